import { messageOf, UsageError } from '#core';
import { readTextFile } from '#files';
import { createHash } from 'node:crypto';
import { mkdir, readdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { bytesOf } from '../message/lines.ts';
import type { Verdict } from '../wire/verdict.ts';
import { isCase, type Case } from './cases.ts';
import type { Finding } from './finding.ts';

/** A finding is two files: the message as it was sent, and how to make it again with new tags and credentials. */

const FORMAT = 1;
const MAX_BYTES = 16 * 1024 * 1024;
export const MAX_CASES = 2000;
const MAX_FINDINGS = 1000;

export interface SavedFinding {
  /** Of the `.json`. */
  readonly path: string;
  readonly verdict: Pick<Verdict, 'fault' | 'cause'>;
  readonly cases: readonly Case[];
  readonly earlier: readonly Case[];
  readonly original: Case | undefined;
  readonly conditions: string | undefined;
  readonly shrunk: boolean;
}

export function messageFileOf(path: string): string {
  return path.replace(/\.json$/i, '.sip');
}

/** One case and one fault have one file, however often they are found. */
export function pathFor(folder: string, name: string, { fault, cause }: Verdict): string {
  const words = (name.match(/\w+(?:\.\w+)*/g) ?? []).join('-').slice(0, 80);
  const hash = createHash('sha256')
    .update(`${name} ${cause === 'life' ? '' : fault} ${cause}`)
    .digest('hex');
  return join(folder, `${words}-${hash.slice(0, 6)}.json`);
}

export async function save(path: string, finding: Finding, about: object, message: string): Promise<void> {
  const { verdict, cases, earlier = [], original, shrunk = false } = finding;
  const { fault, cause } = verdict;
  const head = JSON.stringify({ format: FORMAT, ...about, fault, cause, shrunk, original }, undefined, 2).slice(0, -2);
  const list = (items: readonly Case[]): string =>
    `[${items.map((each) => `\n    ${JSON.stringify(each)}`).join()}\n  ]`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(messageFileOf(path), bytesOf(message));
  // Half a file would stop every later run.
  await writeFile(`${path}.tmp`, `${head},\n  "cases": ${list(cases)},\n  "earlier": ${list(earlier)}\n}\n`);
  await rename(`${path}.tmp`, path);
}

function mistakeIn(data: Record<string, unknown>): string | undefined {
  const { format, fault, cause, cases, earlier = [], original } = data;
  if (typeof format === 'number' && format > FORMAT) return `it has format ${format}. Upgrade Offhook`;
  if (format !== FORMAT || typeof fault !== 'string' || typeof cause !== 'string') return 'it is no finding';
  if (!Array.isArray(cases) || !Array.isArray(earlier) || cases.length === 0) return 'it has no list of cases';
  if (cases.length + earlier.length > MAX_CASES) return `it has more than ${MAX_CASES} cases`;
  for (const [key, list] of Object.entries({ cases, earlier, original: original === undefined ? [] : [original] })) {
    const wrong = list.findIndex((each) => !isCase(each));
    if (wrong >= 0) return `its case ${wrong + 1} in "${key}" is none that this release can send`;
  }
  return undefined;
}

/** `path` may be that of either file. */
export async function load(path: string): Promise<SavedFinding> {
  const own = path.replace(/\.sip$/i, '.json');
  const text = await readTextFile(own, 'finding', { limit: MAX_BYTES });
  let data: Record<string, unknown>;
  try {
    data = (JSON.parse(text) ?? {}) as Record<string, unknown>;
  } catch {
    throw new UsageError(`Cannot replay ${own}: it is not JSON.`);
  }
  const mistake = mistakeIn(data);
  if (mistake !== undefined) throw new UsageError(`Cannot replay ${own}: ${mistake}.`);
  const { fault, cause, cases, earlier = [], original, conditions, shrunk } = data as unknown as SavedFinding & Verdict;
  // Equal cases are one case, many times.
  const [first] = cases;
  const isRepeated = cases.every((each) => JSON.stringify(each) === JSON.stringify(first));
  const listed = isRepeated ? cases.map(() => first as Case) : cases;
  return {
    path: own,
    verdict: { fault, cause },
    cases: listed,
    earlier,
    original,
    conditions,
    shrunk: shrunk === true,
  };
}

export async function loadAll(folder: string): Promise<SavedFinding[]> {
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return [];
    throw new UsageError(`Cannot read the findings in ${folder}: ${messageOf(error)}`);
  });
  const files = names.filter((name) => /\.json$/i.test(name)).toSorted();
  if (files.length > MAX_FINDINGS) throw new UsageError(`${folder} has more than ${MAX_FINDINGS} findings.`);
  const saved: SavedFinding[] = [];
  for (const name of files) saved.push(await load(join(folder, name)));
  return saved;
}

import { randomUUID } from 'node:crypto';
import { mkdir, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { messageOf, printable, UsageError } from '#core';
import { MEBIBYTE, readLines } from './read.ts';

export type Path = readonly (string | number)[];

/** Data that a user wrote and that is not checked yet. */
export interface DataDocument {
  /** Its file, for errors. */
  readonly name: string;
  /** From a file, every scalar is the text as typed, or null: only the schema knows whether `0044` is a number. */
  readonly value: unknown;
  /** The line of the field, or of the nearest field around it. */
  lineOf(path: Path): number | undefined;
}

/** Reads YAML or JSON. A syntax error gives the line but no excerpt, which could hold a password. */
export async function readDocument(path: string, what: string): Promise<DataDocument> {
  const text = await readLines(path, what, { limit: MEBIBYTE });
  const { parseText } = await import('./document-parser.ts');
  return parseText(isJson(path) ? withoutComments(text) : text, path, what);
}

export function inlineDocument(value: unknown, name: string): DataDocument {
  return { name, value, lineOf: () => undefined };
}

/** Writes YAML or JSON, by the extension. A failure leaves an existing file as it was. */
export async function writeDocument(path: string, what: string, value: unknown): Promise<void> {
  const failure = `Cannot write the ${what} ${printable(path)}.`;
  if (!isJson(path) && !/\.ya?ml$/i.test(path)) {
    throw new UsageError(`${failure} Its name must end in .yaml, .yml or .json.`);
  }
  const text = isJson(path) ? `${JSON.stringify(value, undefined, 2)}\n` : await toYaml(value);
  const target = await realpath(path).catch(() => path);
  const draft = `${target}.${randomUUID()}.tmp`;
  try {
    await mkdir(dirname(target), { recursive: true });
    await writeFile(draft, text);
    await rename(draft, target);
  } catch (error) {
    await rm(draft).catch(() => undefined);
    throw new UsageError(`${failure} ${printable(messageOf(error))}`);
  }
}

async function toYaml(value: unknown): Promise<string> {
  const { stringify } = await import('yaml');
  return stringify(value, { defaultStringType: 'QUOTE_DOUBLE', defaultKeyType: 'PLAIN' });
}

function isJson(path: string): boolean {
  return ['.json', '.jsonc'].includes(extname(path).toLowerCase());
}

/** Editors allow comments in JSON. Without them it is YAML, and one parser gives lines for both. */
function withoutComments(json: string): string {
  return json.replace(/"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|(?<![^\s,{}[\]])(?:\/\/.*|\/\*[^]*?(?:\*\/|$))/g, (match) =>
    match.startsWith('/') ? match.replace(/[^\n]/g, ' ') : match,
  );
}

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, printable, printableLines, UsageError, type StreamFigures } from '#core';
import { conformanceOf, type ConformanceRow } from './conformance/table.ts';
import { fuzzOf, summarizeFuzz, type SummaryFuzz } from './fuzz/summary.ts';
import { mediaOf } from './journal/media.ts';
import { summarizeLoad, type SummaryLoad } from './load/summary.ts';
import type { DeviceInfo } from './meta.ts';
import type { Run, TestResult } from './run.ts';
import { groupPairs, partyName } from './text.ts';
import { countWarnings, knownFindingsOf, warningsOf } from './warnings.ts';

export const SUMMARY_FILE = 'summary.json';
export const LOAD_FILE = 'load.json';

type Counts = Readonly<Record<string, number>>;

/** A stream that `party` received in `call`. */
export interface SummaryStream extends StreamFigures {
  readonly party: string;
  readonly call: string;
}

export interface SummaryTest {
  /** The spec's id; empty for any other test. */
  readonly id: string;
  readonly name: string;
  readonly status: TestResult['status'];
  readonly reason: string;
  readonly suite: string;
  readonly file: string;
  /** Milliseconds. */
  readonly duration: number;
  readonly warnings: readonly string[];
  /** An older summary may lack it. */
  readonly media?: readonly SummaryStream[];
  /** Each property that it fuzzed. An older summary may lack it. */
  readonly fuzz?: readonly SummaryFuzz[];
  /** Each load that it ran, if it ran any. */
  readonly load?: readonly SummaryLoad[];
  /** The device that it ran on, where a run has several. */
  readonly device?: string;
  /** The known deviation that it has shown, and the failures and warnings that were `seen`. */
  readonly known?: { readonly rule: string; readonly evidence: string; readonly seen: readonly string[] };
}

/** `summary.json`. Keys may be added within a format; none is removed or changes its meaning. */
export interface Summary {
  readonly format: 1;
  /** An older summary lacks `known`, as it does `conformance`. */
  readonly totals: Readonly<Record<TestResult['status'] | 'warnings', number>>;
  readonly tests: readonly SummaryTest[];
  readonly conformance: readonly ConformanceRow[];
  readonly outputs: Readonly<Record<string, Counts>>;
  readonly counters: Counts;
  readonly load: Readonly<Record<'attempted' | 'succeeded' | 'failed', number>>;
  readonly device: DeviceInfo | null;
  readonly interrupted: boolean;
  /** Present if the run did not start, or no test executed. */
  readonly error?: string;
  /** Present if known deviations name no spec: their ids. */
  readonly strayDeviations?: readonly string[];
}

export function summarize({ results, device, interrupted, error, strayDeviations = [] }: Run): Summary {
  const loads = results.flatMap((test) => test.loads ?? []).map(({ result }) => result);
  const journals = [...results.flatMap(({ journal }) => journal ?? []), ...loads];
  const calls = (key: keyof Summary['load']): number => loads.reduce((sum, load) => sum + load[key], 0);
  const count = (status: TestResult['status']): number => results.filter((result) => result.status === status).length;
  return {
    format: 1,
    totals: {
      passed: count('passed'),
      failed: count('failed'),
      skipped: count('skipped'),
      known: count('known'),
      warnings: results.reduce((sum, result) => sum + countWarnings(result), 0),
    },
    tests: results.map(summarizeTest),
    conformance: conformanceOf(results),
    outputs: merge(
      journals.map(({ outputs }) => outputs),
      addCounts,
    ),
    counters: addCounts(journals.map(({ counters }) => counters)),
    load: { attempted: calls('attempted'), succeeded: calls('succeeded'), failed: calls('failed') },
    device: device === undefined ? null : publicFields(device),
    interrupted,
    ...(error === undefined ? {} : { error: printableLines(error) }),
    ...(strayDeviations.length === 0 ? {} : { strayDeviations }),
  };
}

export async function readSummary(outDir: string): Promise<Summary> {
  const path = join(outDir, SUMMARY_FILE);
  let summary: Partial<Summary> | null;
  try {
    summary = JSON.parse(await readFile(path, 'utf8')) as Partial<Summary> | null;
  } catch (error) {
    throw new UsageError(`Cannot read the summary ${path}: ${messageOf(error)}`, { cause: error });
  }
  if (summary?.format !== 1 || typeof summary.totals?.failed !== 'number' || !Array.isArray(summary.tests)) {
    throw new UsageError(`${path} is not an Offhook summary of format 1.`);
  }
  return summary as Summary;
}

function summarizeTest(result: TestResult): SummaryTest {
  const { spec, name, status, reason, suite, file, duration, device, known, loads = [] } = result;
  return {
    id: spec?.id ?? '',
    name,
    status,
    reason,
    suite,
    file,
    duration: Math.round(duration),
    warnings: warningsOf(result),
    media: streamsOf(result),
    fuzz: fuzzOf(result.journal).map(summarizeFuzz),
    ...(loads.length === 0 ? {} : { load: loads.map(summarizeLoad) }),
    ...(device === undefined ? {} : { device }),
    ...(known && { known: { rule: known.rule, evidence: known.evidence, seen: knownFindingsOf(result) } }),
  };
}

function streamsOf({ journal }: TestResult): SummaryStream[] {
  return mediaOf(journal).flatMap(({ party, label, streams }) =>
    streams.map((stream) => ({
      party: printable(partyName(party)),
      call: printable(label),
      ...stream,
      codec: printable(stream.codec),
    })),
  );
}

/** Field by field, so that a caller who hands over more, such as a whole profile, leaks nothing. */
export function publicFields(device: DeviceInfo): DeviceInfo {
  const { name, role, address, transport, domain, features, embedded, userAgent } = device;
  return {
    name,
    role,
    address,
    transport,
    domain,
    features,
    embedded,
    userAgent,
    others: device.others?.map(publicFields),
  };
}

function addCounts(tables: readonly Counts[]): Counts {
  return merge(tables, (counts) => counts.reduce((sum, count) => sum + count, 0));
}

/** Joins tables by key, in key order. A device chooses some of the keys, hence the Map. */
function merge<Value>(
  tables: readonly Readonly<Record<string, Value>>[],
  combine: (values: Value[]) => Value,
): Record<string, Value> {
  const byKey = groupPairs(tables.flatMap((table) => Object.entries(table)));
  return Object.fromEntries([...byKey.keys()].toSorted().map((key) => [key, combine(byKey.get(key) ?? [])]));
}

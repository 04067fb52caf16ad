// Test workers import this file, so all that only the main process needs is loaded on demand.
import type { Reporter } from 'vitest/node';
import type { ReporterOptions } from './vitest/run-reporter.ts';

export { describeNeeds } from './describe.ts';
export type { DeviceInfo, KnownInfo, SpecInfo } from './meta.ts';
export { packJournal, type PackedJournal } from './packed-journal.ts';
export { readSummary, type Summary } from './summary.ts';
export type { ReporterOptions };

/** The reporters that fill `outDir` and print the terminal summary. They go after Vitest's own. */
export async function createReporters(options: ReporterOptions): Promise<Reporter[]> {
  const { RunReporter } = await import('./vitest/run-reporter.ts');
  return [new RunReporter(options)];
}

/** Removes an earlier run's results, and refuses a folder that cannot be written. */
export async function clearResults(outDir: string): Promise<void> {
  const { OutDir } = await import('./out-dir.ts');
  new OutDir(outDir).clear();
}

/** Replaces earlier results with the reason why this run could not start, so that stale passes never stand. */
export async function writeAbortedRun(outDir: string, reason: string): Promise<void> {
  const { OutDir } = await import('./out-dir.ts');
  const folder = new OutDir(outDir);
  const run = { results: [], device: undefined, interrupted: false, error: reason };
  folder.clear();
  await folder.writeSummary(run);
  await folder.writeJunit(run);
}

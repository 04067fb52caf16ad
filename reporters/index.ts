// Test workers import this file, so all that only the main process needs is loaded on demand.
import type { Reporter } from 'vitest/node';
import type { LoadRun } from '#load';
import type { LoadFile } from './load/file.ts';
import type { LoadOutput } from './load/write.ts';
import type { ReporterOptions } from './vitest/run-reporter.ts';

export { describeNeeds } from './describe.ts';
export type { DeviceInfo, KnownInfo, SpecInfo } from './meta.ts';
export { packJournal, type PackedJournal } from './packed-journal.ts';
export { LOAD_FILE, readSummary, type Summary } from './summary.ts';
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

/** Judges a load that was run without Vitest, fills `outDir` and prints the figures. Returns the exit status. */
export async function writeLoadResults(outDir: string, run: LoadRun, output: LoadOutput): Promise<0 | 1 | 2> {
  return (await import('./load/write.ts')).writeLoadResults(outDir, run, output);
}

/** Reads the text of a `load.json`, and refuses one that is damaged or of a later format. */
export async function parseLoadFile(content: string, path: string): Promise<LoadFile> {
  return (await import('./load/file.ts')).parseLoadFile(content, path);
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

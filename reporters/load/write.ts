import { messageOf, printableLines } from '#core';
import { hasPlannedEnd, judgeLoad, reportOf, resultOf, type LoadRun } from '#load';
import type { DeviceInfo } from '../meta.ts';
import { OutDir } from '../out-dir.ts';
import type { Run, TestResult } from '../run.ts';
import { summarize } from '../summary.ts';
import { renderTerminalSummary, renderVerdict } from '../terminal.ts';
import { alignColumns, plainText } from '../text.ts';
import { renderLoadFile } from './file.ts';

export interface LoadOutput {
  readonly device?: DeviceInfo | undefined;
  /** Takes the text for the terminal. */
  print(text: string): void;
  /** Whether to write `report/index.html`. Default: true. */
  readonly html?: boolean | undefined;
}

/** In the reports, a load that was run without Vitest is one test. */
function asTest(load: LoadRun): TestResult {
  const result = resultOf(load);
  const { passed, text } = judgeLoad(result, load.thresholds);
  const { name, start, duration } = result;
  const reason = plainText(text);
  return {
    project: '',
    file: 'load',
    suite: 'load',
    groups: [],
    title: name,
    name,
    spec: undefined,
    device: undefined,
    known: undefined,
    status: passed ? 'passed' : 'failed',
    reason,
    failures: passed ? [] : [{ name: 'LoadFailure', message: reason, trace: '' }],
    start: Math.floor(start),
    duration,
    retries: 0,
    console: '',
    journal: undefined,
    loads: [reportOf(result)],
  };
}

/** Judges a load, fills the folder and prints the figures. Returns the exit status. */
export async function writeLoadResults(outDir: string, load: LoadRun, output: LoadOutput): Promise<0 | 1 | 2> {
  const { device } = output;
  const print = (lines: readonly string[]): void => output.print(printableLines(lines.join('\n')));
  const test = asTest(load);
  const interrupted = load.interrupted && hasPlannedEnd(load.plan);
  const run: Run = { results: [test], device, interrupted, error: undefined };
  const folder = new OutDir(outDir);
  // One output that cannot be written does not cost the others.
  const write = (path: string, writing: () => Promise<void>): Promise<boolean> =>
    writing().then(
      () => true,
      (error: unknown) => (print([`${path} was not written: ${messageOf(error)}`]), false),
    );
  folder.clear();
  const written = [
    await write(folder.load, () => folder.writeLoad(renderLoadFile({ run: load, device }))),
    await write(folder.summary, () => folder.writeSummary(run)),
    await write(folder.junit, () => folder.writeJunit(run)),
  ];
  const summary = summarize(run);
  const first = test.status === 'failed' ? test.loads?.[0]?.result.firstFailures[0] : undefined;
  print([
    ...renderTerminalSummary(summary),
    ...(first ? ['The first failure', first.text, ''] : []),
    ...renderVerdict(summary),
  ]);
  const hasAllure = await write(folder.allureResults, () => folder.writeAllureResults(run));
  const hasHtml = hasAllure && output.html !== false && (await write(folder.html, () => folder.writeHtml(run)));
  print(alignColumns([['Results', folder.path], ...(hasHtml ? [['Report', folder.html] as const] : [])]));
  if (test.status === 'failed') return 1;
  return hasAllure && !written.includes(false) ? 0 : 2;
}

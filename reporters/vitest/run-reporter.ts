import type { UserConsoleLog } from 'vitest';
import type {
  Reporter,
  SerializedError,
  TestCase,
  TestModule,
  TestRunEndReason,
  TestSpecification,
  Vitest,
} from 'vitest/node';
import { messageOf, printableLines } from '#core';
import { fuzzOf } from '../fuzz/summary.ts';
import type { DeviceInfo } from '../meta.ts';
import { OutDir } from '../out-dir.ts';
import { recordingsIn } from '../packed-journal.ts';
import { RunRecordings } from '../recordings.ts';
import { hasSpecs, type Run, type TestResult } from '../run.ts';
import { readSummary, summarize } from '../summary.ts';
import { renderTerminalSummary, renderVerdict } from '../terminal.ts';
import { alignColumns, plural } from '../text.ts';
import { collectModule, collectUnhandled, type Collection } from './collect.ts';
import { inReportOrder } from './order.ts';
import { leftOutOf } from './selection.ts';

export interface ReporterOptions {
  readonly outDir: string;
  /** Called when the run has ended. It may throw or return nothing if the run never reached the device. */
  device(): DeviceInfo | undefined;
  /** Whether to write `report/index.html`. Default: true. */
  readonly html?: boolean | undefined;
  interrupted(): boolean;
  /** Why the run could not start, if it could not. */
  error?(): string | undefined;
  /** The ids of known deviations that name no spec. It is given the ids of all specs that Vitest has collected. */
  strayDeviations?(collected: ReadonlySet<string>): Promise<readonly string[]>;
}

const COULD_NOT_RUN = 2;
const MAX_PRINTED = 100_000;

/**
 * Writes every output when the run ends. Doing so test by test would stall an embedded device, which shares this
 * process, while other tests are timing it.
 */
export class RunReporter implements Reporter {
  readonly #options: ReporterOptions;
  readonly #folder: OutDir;
  /** The latest results of each file, by module id: a rerun in watch mode replaces only its own. */
  readonly #byModule = new Map<string, TestResult[]>();
  readonly #printed = new Map<string, string>();
  readonly #recordings = new RunRecordings();
  #vitest!: Vitest;
  #specifications: readonly TestSpecification[] = [];
  #start = 0;
  #finishing: Promise<void> | undefined;

  constructor(options: ReporterOptions) {
    this.#options = options;
    this.#folder = new OutDir(options.outDir);
  }

  onInit(vitest: Vitest): void {
    this.#vitest = vitest;
  }

  async onTestRunStart(specifications: readonly TestSpecification[]): Promise<void> {
    if (this.#finishing) await this.#finishing;
    this.#specifications = specifications;
    this.#start = Date.now();
    this.#printed.clear();
    this.#folder.clear();
  }

  onUserConsoleLog({ taskId, content }: UserConsoleLog): void {
    if (taskId === undefined) return;
    const earlier = this.#printed.get(taskId) ?? '';
    if (earlier.length < MAX_PRINTED) this.#printed.set(taskId, earlier + content);
  }

  onTestCaseResult(test: TestCase): void {
    const entries = test.meta().offhookJournal?.entries ?? [];
    this.#recordings.add(test.id, test.result().state === 'failed', recordingsIn(entries));
  }

  onTestRunEnd(
    modules: readonly TestModule[],
    errors: readonly SerializedError[],
    reason: TestRunEndReason,
  ): Promise<void> {
    this.#finishing = this.#finish(this.#collect(modules, errors, reason)).finally(() => (this.#finishing = undefined));
    return this.#finishing;
  }

  #collect(modules: readonly TestModule[], errors: readonly SerializedError[], reason: TestRunEndReason): Run {
    const { config, state } = this.#vitest;
    const cancelled = reason === 'interrupted';
    const bailed = cancelled && state.getCountOfFailedTests() >= (config.bail || Infinity);
    const interrupted = this.#options.interrupted() || (cancelled && !bailed);
    const stopped = interrupted ? 'The run was interrupted.' : bailed ? 'The run was stopped by --bail.' : undefined;
    const collection = { root: config.root, start: this.#start, stopped, printed: this.#printed };
    for (const module of modules) {
      const specification = this.#specifications.find(({ testModule }) => testModule === module);
      this.#byModule.set(module.id, collectModule(module, leftOutOf(this.#vitest, module, specification), collection));
    }
    const strays = this.#fileUnhandled(config.dangerouslyIgnoreUnhandledErrors ? [] : errors, modules, collection);
    // Vitest's list has no deleted file; its order is that of starting, which varies.
    const known = state.getTestModules().toSorted((a, b) => sortKey(a).localeCompare(sortKey(b), 'en'));
    const results = inReportOrder([...known.flatMap(({ id }) => this.#byModule.get(id) ?? []), ...strays]);
    const emptyShard = config.shard !== undefined && this.#specifications.length > 0 && modules.length === 0;
    const error = this.#options.error?.() ?? (emptyShard ? undefined : idleRunError(results));
    return { results, device: this.#device(), interrupted, error };
  }

  /** An error stays with its file until that file runs again. Returns those that have no file. */
  #fileUnhandled(
    errors: readonly SerializedError[],
    modules: readonly TestModule[],
    collection: Collection,
  ): TestResult[] {
    const strays: TestResult[] = [];
    for (const error of errors) {
      const module = modules.find(({ moduleId }) => moduleId === error.VITEST_TEST_PATH);
      const list = (module && this.#byModule.get(module.id)) ?? strays;
      list.push(collectUnhandled(error, module?.moduleId, collection));
    }
    return strays;
  }

  #device(): DeviceInfo | undefined {
    try {
      return this.#options.device();
    } catch {
      return undefined;
    }
  }

  async #strayDeviations(): Promise<readonly string[]> {
    const tests = this.#vitest.state.getTestModules().flatMap(({ children }) => [...children.allTests()]);
    return (
      (await this.#options.strayDeviations?.(new Set(tests.flatMap((test) => test.meta().offhookSpec?.id ?? [])))) ?? []
    );
  }

  async #finish(collected: Run): Promise<void> {
    if (await this.#wasAborted()) return;
    const run = { ...collected, strayDeviations: collected.interrupted ? [] : await this.#strayDeviations() };
    const folder = this.#folder;
    const summary = summarize(run);
    const written = [
      await this.#write('Summary', folder.summary, () => folder.writeSummary(run)),
      await this.#write('JUnit', folder.junit, () => folder.writeJunit(run)),
    ];
    this.#print([...renderTerminalSummary(summary), ...renderVerdict(summary)]);
    if (run.results.length > 0) {
      written.push(await this.#write('Allure', folder.allureResults, () => folder.writeAllureResults(run)));
    }
    if (!this.#vitest.config.watch) setExitCode(run, written.includes(false));
    const pages = this.#options.html === false ? [] : await this.#writePages(run, written[2] === true);
    this.#print([...alignColumns([['Results', folder.path], ...pages]), '']);
  }

  /** Returns the label and the path of each page that was written. */
  async #writePages(run: Run, hasAllureResults: boolean): Promise<[string, string][]> {
    const folder = this.#folder;
    const pages: [string, string][] = [];
    const hasHtml = hasAllureResults && (await this.#write('HTML', folder.html, () => folder.writeHtml(run)));
    if (hasHtml) pages.push(['Report', folder.html]);
    if (
      hasSpecs(run) &&
      (await this.#write('conformance', folder.conformance, () => folder.writeConformance(run, hasHtml)))
    ) {
      pages.push(['By RFC', folder.conformance]);
    }
    return pages;
  }

  /** The folder was cleared when the run began, so a summary in it is that of `writeAbortedRun`, and says more. */
  async #wasAborted(): Promise<boolean> {
    if (this.#specifications.some(({ testModule }) => testModule !== undefined)) return false;
    const summary = await readSummary(this.#folder.path).catch(() => undefined);
    return summary?.error !== undefined;
  }

  /** One output that cannot be written does not cost the others. */
  async #write(what: string, path: string, write: () => Promise<void>): Promise<boolean> {
    try {
      await write();
      return true;
    } catch (error) {
      this.#vitest.logger.error(printableLines(` The ${what} report ${path} was not written: ${messageOf(error)}`));
      return false;
    }
  }

  #print(lines: readonly string[]): void {
    const { logger, config } = this.#vitest;
    const text = lines.map((line) => (line === '' ? '' : ` ${line}`)).join('\n');
    if (isStdoutForMachines(config)) logger.error(text);
    else logger.log(text);
  }
}

/** Text of ours after Vitest's JSON, XML or TAP would spoil it for the program that reads it. */
function isStdoutForMachines({ reporters, outputFile }: Vitest['config']): boolean {
  return reporters.some((reporter) => {
    if (!Array.isArray(reporter)) return false;
    const [name, options] = reporter as [string, { readonly outputFile?: string } | undefined];
    const file = options?.outputFile ?? (typeof outputFile === 'string' ? outputFile : outputFile?.[name]);
    return name.startsWith('tap') || (['json', 'junit'].includes(name) && file === undefined);
  });
}

function sortKey(module: TestModule): string {
  return `${module.project.name} ${module.moduleId}`;
}

function idleRunError(results: readonly TestResult[]): string | undefined {
  // A saved finding that passes must not stand in for the fuzzing that was asked for.
  const fuzzed = results
    .flatMap(({ journal }) => fuzzOf(journal))
    .filter(({ property }) => property !== 'saved findings');
  const hasFailed = results.some(({ status }) => status === 'failed');
  if (!hasFailed && fuzzed.length > 0 && fuzzed.every(({ cases }) => cases === 0))
    return 'No fuzzing case was sent, so this run does not pass.';
  if (results.some(({ status }) => status !== 'skipped')) return undefined;
  const cause = results.length === 0 ? 'none was found or selected' : `${plural(results.length, 'test')} skipped`;
  return `No test was executed (${cause}), so this run does not pass.`;
}

function setExitCode(run: Run, resultsLost: boolean): void {
  if (run.error !== undefined && !run.interrupted) process.exitCode = COULD_NOT_RUN;
  else if (run.results.some(({ status }) => status === 'failed')) process.exitCode ||= 1;
  else if (run.interrupted) process.exitCode = COULD_NOT_RUN;
  else if (resultsLost) process.exitCode ||= COULD_NOT_RUN;
}

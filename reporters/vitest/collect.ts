import type { TestCase, TestModule, TestSuite } from 'vitest/node';
import { printable } from '#core';
import type { KnownInfo } from '../meta.ts';
import { unpackJournal } from '../packed-journal.ts';
import type { Place, TestResult } from '../run.ts';
import { plainText } from '../text.ts';
import { toFailure } from './failures.ts';
import { placeOf, placeOfShipped } from './place.ts';
import { describesOf, rawResultOf, wasReached } from './selection.ts';

export interface Collection {
  readonly root: string;
  /** When the run began; stands in for the start of whatever never started. */
  readonly start: number;
  /** The skip reason of unfinished tests, if the run was stopped on purpose. */
  readonly stopped: string | undefined;
  /** What each test printed, by task id. */
  readonly printed: ReadonlyMap<string, string>;
}

type Verdict = Pick<TestResult, 'status' | 'reason' | 'failures'>;

const VITEST_CANCEL_NOTE = 'The test run was aborted by the user.';
const WORKER_LOST = 'its worker process ended early';

/** The tests of one file, and every failure in it that belongs to no test. */
export function collectModule(
  module: TestModule,
  leftOut: (test: TestCase) => boolean,
  collection: Collection,
): TestResult[] {
  const tests = [...module.children.allTests()];
  const results = tests.filter((test) => !leftOut(test)).map((test) => collectTest(test, collection));
  const failedBlocks = [module, ...module.children.allSuites()].filter((block) => block.errors().length > 0);
  results.push(...failedBlocks.map((block) => collectBlockFailure(block, collection)));
  if (tests.length === 0 && results.length === 0 && ['queued', 'pending'].includes(module.state())) {
    const place = placeIn(module, [], collection);
    results.push(outsideTests(place, place.file, unfinished(true, collection), collection));
  }
  return results;
}

/** `path` is the test file that was running, if Vitest knows it. */
export function collectUnhandled(error: unknown, path: string | undefined, collection: Collection): TestResult {
  const place =
    path === undefined
      ? { project: '', file: 'offhook', suite: 'offhook', groups: [] }
      : placeOf(collection.root, path, '', []);
  return outsideTests(place, 'Unhandled error', failedWith([error], collection), collection);
}

function collectTest(test: TestCase, collection: Collection): TestResult {
  const { offhookSpec: spec, offhookJournal: journal, offhookSource: source, offhookDevice: device } = test.meta();
  const known = knownOf(test);
  const diagnostic = test.diagnostic();
  const waited = test.meta().offhookWaited ?? 0;
  return {
    ...(source === undefined
      ? placeIn(test.module, describesOf(test), collection)
      : placeOfShipped(source, test.module.project.name, describesOf(test))),
    ...verdictOf(test, collection),
    title: printable(test.name, 1000),
    name: printable(spec ? test.name : test.fullName, 1000),
    spec,
    known,
    device: device && printable(device),
    start: diagnostic ? Math.floor(diagnostic.startTime + waited) : (journal?.entries[0]?.time ?? collection.start),
    duration: Math.max(0, (diagnostic?.duration ?? (known && rawResultOf(test)?.duration) ?? 0) - waited),
    retries: diagnostic?.retryCount ?? 0,
    console: plainText(collection.printed.get(test.id) ?? ''),
    journal: journal && unpackJournal(journal),
    loads: test.meta().offhookLoads,
  };
}

function knownOf(test: TestCase): KnownInfo | undefined {
  const known = test.meta().offhookKnown;
  if (!known) return undefined;
  const { rule, evidence, failures, warnings } = known;
  return { rule: printable(rule), evidence: plainText(evidence), failures: failures.map(plainText), warnings };
}

function verdictOf(test: TestCase, collection: Collection): Verdict {
  const result = test.result();
  if (result.state === 'passed') return { status: 'passed', reason: '', failures: [] };
  if (rawResultOf(test)?.note === VITEST_CANCEL_NOTE) return skipped(collection.stopped ?? VITEST_CANCEL_NOTE);
  if (result.state === 'failed') return failedWith(result.errors, collection);
  if (result.state === 'pending') return unfinished(test.diagnostic() !== undefined, collection);
  const verdict = skipped(result.note ? plainText(result.note) : unexplainedSkip(test));
  return test.meta().offhookKnown ? { ...verdict, status: 'known' } : verdict;
}

function unexplainedSkip(test: TestCase): string {
  if (test.options.mode === 'todo') return 'Marked as todo.';
  return wasReached(test) && hasFailedBlock(test.parent) ? 'Not run: its set-up failed.' : 'Skipped in the test file.';
}

function hasFailedBlock(block: TestModule | TestSuite): boolean {
  return block.errors().length > 0 || (block.type === 'suite' && hasFailedBlock(block.parent));
}

function unfinished(started: boolean, collection: Collection): Verdict {
  if (collection.stopped !== undefined) return skipped(collection.stopped);
  if (!started) return skipped(`Not run: ${WORKER_LOST}.`);
  return failedWith([{ message: `Did not finish: ${WORKER_LOST}.` }], collection);
}

function collectBlockFailure(block: TestModule | TestSuite, collection: Collection): TestResult {
  const module = block.type === 'module' ? block : block.module;
  const place = placeIn(module, block.type === 'module' ? [] : [...describesOf(block), block.name], collection);
  const subject = block.type === 'module' ? place.file : printable(block.fullName);
  const name = `${subject} (${block.children.size === 0 ? 'loading' : 'set-up or teardown'})`;
  return outsideTests(place, name, failedWith(block.errors(), collection), collection);
}

function outsideTests(place: Place, name: string, verdict: Verdict, { start }: Collection): TestResult {
  const nothing = { spec: undefined, known: undefined, device: undefined, journal: undefined };
  return { ...place, ...verdict, ...nothing, title: name, name, start, duration: 0, retries: 0, console: '' };
}

function placeIn(module: TestModule, describes: readonly string[], { root }: Collection): Place {
  return placeOf(root, module.moduleId, module.project.name, describes);
}

function failedWith(errors: readonly unknown[], { root }: Collection): Verdict {
  const failures = (errors.length > 0 ? errors : [{}]).map((error) => toFailure(error, root));
  return { status: 'failed', reason: [...new Set(failures.map(({ message }) => message))].join('\n\n'), failures };
}

function skipped(reason: string): Verdict {
  return { status: 'skipped', reason, failures: [] };
}

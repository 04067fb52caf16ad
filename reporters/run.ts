import type { JournalRecord, LogSettings } from '#core';
import type { LoadReport } from '#load';
import type { DeviceInfo, KnownInfo, SpecInfo } from './meta.ts';

/** An error as the reports show it. Its text is free of colour codes and control characters. */
export interface Failure {
  readonly name: string;
  readonly message: string;
  /** Stack frames, one a line. */
  readonly trace: string;
  readonly expected?: string;
  readonly actual?: string;
}

/** Where a test is, in terms that do not depend on where the package is installed. */
export interface Place {
  /** The Vitest project; empty if it has no name. */
  readonly project: string;
  readonly file: string;
  readonly suite: string;
  /** What lies between the suite and the test: the file, then each `describe`. */
  readonly groups: readonly string[];
  /** Of a shipped spec: its suite and the folder in it, such as `sip-core/proxy`. */
  readonly area?: string;
}

/** A test, or a failure that belongs to no test: of a file, of a hook, or an unhandled error. */
export interface TestResult extends Place {
  readonly title: string;
  /** The title after those of its `describe` blocks. A spec needs none to be told apart. */
  readonly name: string;
  readonly spec: SpecInfo | undefined;
  /** The device that it ran on, where a run has several. */
  readonly device: string | undefined;
  /** `known` is a failure or a warning that the profile lists as a known deviation. */
  readonly status: 'passed' | 'failed' | 'skipped' | 'known';
  /** A failed test may have this too, if the entry covers only a part of what went wrong. */
  readonly known: KnownInfo | undefined;
  /** Why it failed, was skipped or is known; empty if it passed. */
  readonly reason: string;
  readonly failures: readonly Failure[];
  readonly start: number;
  readonly duration: number;
  readonly retries: number;
  /** What the test printed. */
  readonly console: string;
  readonly journal: (JournalRecord & { readonly log: LogSettings }) | undefined;
  readonly loads?: readonly LoadReport[] | undefined;
}

/** What every output is written from. */
export interface Run {
  readonly results: readonly TestResult[];
  readonly device: DeviceInfo | undefined;
  readonly interrupted: boolean;
  /** Why the run as a whole cannot pass: it did not start, or no test executed. */
  readonly error: string | undefined;
  /** The ids of known deviations that name no spec. */
  readonly strayDeviations?: readonly string[];
}

/** Only then is there a conformance table. */
export function hasSpecs({ results }: Run): boolean {
  return results.some(({ spec }) => spec !== undefined);
}

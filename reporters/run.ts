import type { JournalRecord, LogSettings } from '#core';
import type { DeviceInfo, SpecInfo } from './meta.ts';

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
}

/** A test, or a failure that belongs to no test: of a file, of a hook, or an unhandled error. */
export interface TestResult extends Place {
  readonly title: string;
  /** The title after those of its `describe` blocks. A spec needs none to be told apart. */
  readonly name: string;
  readonly spec: SpecInfo | undefined;
  readonly status: 'passed' | 'failed' | 'skipped';
  /** Why it failed or was skipped; empty if it passed. */
  readonly reason: string;
  readonly failures: readonly Failure[];
  readonly start: number;
  readonly duration: number;
  readonly retries: number;
  /** What the test printed. */
  readonly console: string;
  readonly journal: (JournalRecord & { readonly log: LogSettings }) | undefined;
}

/** What every output is written from. */
export interface Run {
  readonly results: readonly TestResult[];
  readonly device: DeviceInfo | undefined;
  readonly interrupted: boolean;
  /** Why the run as a whole cannot pass: it did not start, or no test executed. */
  readonly error: string | undefined;
}

import type { Failure } from '../run.ts';

export interface Category {
  readonly name: string;
  /** `failed` is the device's fault; `broken` is a mistake in the test or its set-up. */
  readonly status: 'failed' | 'broken' | 'skipped';
  /** How the status message begins. */
  readonly start: string;
}

const STEP = 'StepFailure: [^\\n]*';
const OTHER: Category = { name: 'Error in the test code', status: 'broken', start: '' };
/** Allure has no status for these. As skipped, they neither pass nor turn the report red. */
const KNOWN: Category = { name: 'Known deviation', status: 'skipped', start: 'Known deviation \\(' };

/** The first that matches counts. */
const CATEGORIES: readonly Category[] = [
  { name: 'Load generator overloaded', status: 'broken', start: '\\w+: The generator did not keep up' },
  { name: 'Load failed', status: 'failed', start: '\\w+: The load failed' },
  { name: 'Password refused', status: 'failed', start: `${STEP}refused the password` },
  { name: 'Malformed message', status: 'failed', start: `${STEP}is malformed` },
  { name: 'Wait timed out', status: 'failed', start: `${STEP} ended on Timeout:` },
  { name: 'Transport failure', status: 'failed', start: `${STEP} ended on Transport Failure:` },
  { name: 'Request rejected', status: 'failed', start: `${STEP} ended on Rejected:` },
  { name: 'Check failed', status: 'failed', start: `(?:AssertionError:|${STEP} ended on False:)` },
  { name: 'Step failed', status: 'failed', start: 'StepFailure:' },
  { name: 'Warning treated as failure', status: 'failed', start: 'WarningFailure:' },
  { name: 'Mistake in the test or profile', status: 'broken', start: 'UsageError:' },
  { name: 'Precondition not met', status: 'broken', start: 'PreconditionError:' },
  { name: 'Test ran out of time', status: 'broken', start: 'Error: (?:Test|Hook) timed out in ' },
  OTHER,
];

/** Allure sorts by the message alone, so that starts with the error's name. */
export function statusMessage(failures: readonly Failure[]): string {
  return [...new Set(failures.map(({ name, message }) => `${name}: ${message}`))].join('\n\n');
}

export function categoryOf(message: string): Category {
  return CATEGORIES.find(({ start }) => new RegExp(`^${start}`).test(message)) ?? OTHER;
}

/** For Allure 3's configuration and for Allure 2's `categories.json`, whose pattern must match the whole message. */
export function categoryRules(): { name: string; matchedStatuses: Category['status'][]; messageRegex: string }[] {
  return [...CATEGORIES, KNOWN].map(({ name, status, start }) => ({
    name,
    matchedStatuses: [status],
    messageRegex: `^${start}[\\s\\S]*`,
  }));
}

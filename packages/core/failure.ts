import { fileURLToPath } from 'node:url';
import type { Journal } from './journal.ts';
import { formatAddress, printable } from './text.ts';

export interface MissDetails {
  readonly expected?: string;
  /** What came instead, nearest miss first. */
  readonly arrived?: readonly string[];
  readonly rule?: string | undefined;
  readonly hint?: string | undefined;
  /** The message that decided it. A test that planned for the output gets it in the result. */
  readonly message?: unknown;
}

/** Thrown by a step's body to end on an output that fails the test unless the test planned for it. */
export class Miss {
  readonly output: string;
  readonly reason: string;
  readonly details: MissDetails;

  constructor(output: string, reason: string, details: MissDetails = {}) {
    this.output = output;
    this.reason = reason;
    this.details = details;
  }
}

/** A step ended on an output that fails the test. */
export class StepFailure extends Error {
  override readonly name: string = 'StepFailure';
}

/** A warning was recorded under `failOnWarning`. */
export class WarningFailure extends Error {
  override readonly name: string = 'WarningFailure';

  static about(warning: string): WarningFailure {
    return new WarningFailure(`failOnWarning is set, and there was a warning. ${warning}`);
  }
}

const LABEL_WIDTH = 10;
const LINE_LIMIT = 600;
const RUNGS_SHOWN = 8;

function labelled(label: string, lines: readonly (string | undefined)[]): string[] {
  return lines
    .filter((line) => line !== undefined)
    .map((line, index) => `  ${(index === 0 ? `${label}:` : '').padEnd(LABEL_WIDTH)}${printable(line, LINE_LIMIT)}`);
}

function lastRungs(journal: Journal): string[] {
  const rungs = journal.recentMessages.slice(-RUNGS_SHOWN);
  const width = Math.max(...rungs.map(({ party }) => party.length));
  return rungs.map((entry) => {
    const seconds = ((entry.time - journal.started) / 1000).toFixed(3);
    const arrow = entry.direction === 'sent' ? '->' : '<-';
    const again = entry.retransmission ? ' (again)' : '';
    return `${seconds} s  ${entry.party.padEnd(width)} ${arrow} ${formatAddress(entry.remote)}  ${entry.label}${again}`;
  });
}

export function describeMiss(who: string, miss: Miss, rule: string | undefined, journal: Journal): string {
  return describeFailure(
    `${who} ended on ${miss.output}: ${miss.reason}`,
    { ...miss.details, rule: miss.details.rule ?? rule },
    journal,
  );
}

export function describeFailure(heading: string, details: MissDetails, journal: Journal): string {
  return [
    printable(heading, LINE_LIMIT),
    ...labelled('Expected', [details.expected]),
    ...labelled('Arrived', details.arrived ?? []),
    ...labelled('Rule', [details.rule]),
    ...labelled('Hint', [details.hint]),
    ...labelled('Ladder', lastRungs(journal)),
  ].join('\n');
}

/** Where a test called a step. */
export interface CallSite {
  stack?: string;
}

export function captureCallSite(): CallSite {
  const site: CallSite = {};
  Error.captureStackTrace(site);
  return site;
}

const OWN_FOLDERS = ['../', '../../fixtures/']
  .map((path) => new URL(path, import.meta.url))
  .flatMap((url) => [url.href, fileURLToPath(url).replaceAll('\\', '/')]);

function isUsersFrame(frame: string): boolean {
  return frame.includes('.test.') || !OWN_FOLDERS.some((folder) => frame.includes(folder));
}

/** Makes `error` point at the user's line instead of at our own code. */
export function pointAt<Thrown extends Error>(site: CallSite | undefined, error: Thrown): Thrown {
  const frames = site?.stack?.split('\n').slice(1).filter(isUsersFrame);
  if (frames?.length) error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n');
  return error;
}

/** As `pointAt`, for an error whose own stack shows nothing of the user's. */
export function pointAtUnlessPointing(site: CallSite | undefined, error: Error): void {
  const frames = error.stack?.split('\n').filter((line) => /^\s+at .*:\d+:\d+\)?$/.test(line)) ?? [];
  const isPointing = frames.some((frame) => isUsersFrame(frame) && !/node:|\/node_modules\/@?vitest/.test(frame));
  if (!isPointing) pointAt(site, error);
}

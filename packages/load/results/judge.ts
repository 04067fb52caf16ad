import { formatCount, formatNumber } from './format.ts';
import { describeOverload } from './health.ts';
import type { LoadResult } from './result.ts';
import { checkThresholds, type Check, type Thresholds } from './thresholds.ts';

const MAX_CAUSES_SHOWN = 5;

export interface Judgement {
  readonly passed: boolean;
  readonly checks: readonly Check[];
  /** Why it did not pass; empty if it did. */
  readonly text: string;
}

/** A result with every threshold that it was held against, for the reports. Plain data. */
export interface LoadReport {
  readonly result: LoadResult;
  readonly checks: readonly Check[];
}

const judged = new WeakMap<LoadResult, readonly Check[]>();

function describeFailures({ failed, attempted, sharedAccounts, causes, firstFailures: [first] }: LoadResult): string[] {
  if (failed === 0) return [];
  const shown = causes.slice(0, MAX_CAUSES_SHOWN);
  return [
    '',
    ...(sharedAccounts > 0
      ? ['Calls shared accounts, which may be why some failed. Give the load more accounts.']
      : []),
    `${formatNumber(failed)} of ${formatCount(attempted, 'call')} failed:`,
    ...shown.map(({ text, count }) => `  ×${formatNumber(count)} ${text}`),
    ...(causes.length > shown.length ? [`  and ${formatCount(causes.length - shown.length, 'rarer cause')}`] : []),
    ...(first ? ['', `The first: ${first.text}`] : []),
  ];
}

/** Holds a result against thresholds, and remembers that it has been. */
export function judgeLoad(result: LoadResult, thresholds: Thresholds = {}): Judgement {
  const checks = checkThresholds(result, thresholds);
  const earlier = (judged.get(result) ?? []).filter(
    (old) => !checks.some(({ name, limit }) => name === old.name && limit === old.limit),
  );
  judged.set(result, [...earlier, ...checks]);
  const reasons = [
    ...result.problems,
    ...checks.flatMap(({ name, met, limit, actual }) =>
      met ? [] : `Expected ${name} to be ${limit}, but got ${actual}.`,
    ),
  ];
  if (reasons.length === 0) return { passed: true, checks, text: '' };
  const [first, ...others] = reasons;
  const lines = [
    ...describeOverload(result.generator),
    `The load failed. ${first}`,
    ...others,
    ...describeFailures(result),
  ];
  return { passed: false, checks, text: lines.join('\n') };
}

export function wasJudged(result: LoadResult): boolean {
  return judged.has(result);
}

export function reportOf(result: LoadResult): LoadReport {
  return { result, checks: judged.get(result) ?? [] };
}

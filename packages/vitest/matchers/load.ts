import { UsageError } from '#core';
import { isLoadResult, judgeLoad, type Thresholds } from '#load';
import { wrongSubject, type MatcherResult } from './result.ts';

export interface LoadMatchers<Result> {
  /** The load ran as planned and is within these limits. No call may fail unless `failed` allows it. */
  toMeet(thresholds?: Thresholds): Result;
}

export const loadMatchers = {
  toMeet(this: { readonly isNot: boolean }, actual: unknown, thresholds?: Thresholds): MatcherResult {
    if (this.isNot)
      throw new UsageError(
        '.not.toMeet() would pass for a run that went wrong in any way. Assert on the figure itself.',
      );
    if (actual instanceof Promise)
      throw new UsageError("toMeet() takes a load's result, not a promise. Await it first.");
    if (!isLoadResult(actual)) throw wrongSubject('toMeet', "a load's result", actual);
    const { passed, text } = judgeLoad(actual, thresholds);
    return { pass: passed, message: () => text };
  },
};

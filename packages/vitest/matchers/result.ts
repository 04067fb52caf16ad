import { UsageError } from '#core';

export interface MatcherResult {
  readonly pass: boolean;
  message(): string;
}

/** `wanted` completes "expected … to", and `instead` says what is so. */
export function verdict(subject: string, wanted: string, pass: boolean, instead: string | undefined): MatcherResult {
  return {
    pass,
    message: (): string => `expected ${subject} ${pass ? 'not ' : ''}to ${wanted}${instead ? `, but ${instead}` : ''}`,
  };
}

/** Thrown, not returned: under `.not`, a matcher on the wrong thing would otherwise pass. */
export function wrongSubject(matcher: string, wanted: string, actual: unknown): UsageError {
  const isChain = typeof (actual as PromiseLike<unknown> | undefined)?.then === 'function';
  const isResult = typeof actual === 'object' && actual !== null && 'output' in actual;
  const got = isChain
    ? 'a chain. Await it first'
    : isResult
      ? "a step's result. Take its message"
      : actual === null || actual === undefined
        ? String(actual)
        : `a ${typeof actual}`;
  return new UsageError(`${matcher}() takes ${wanted}, not ${got}.`);
}

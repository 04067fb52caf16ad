import { UsageError } from '#core';

/** For an error that no line of the test is to blame for, so that Vitest does not show our own code. */
export function withoutFrames(error: Error): Error {
  return Object.assign(error, { stack: `${error.name}: ${error.message}` });
}

export function setUpError(message: string): Error {
  return withoutFrames(new UsageError(message));
}

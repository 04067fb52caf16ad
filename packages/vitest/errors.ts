import { UsageError } from '#core';

/** For an error that no line of the test is to blame for, so that Vitest does not show our own code. */
export function withoutFrames(error: Error): Error {
  return Object.assign(error, { stack: `${error.name}: ${error.message}` });
}

export function setUpError(message: string): Error {
  return withoutFrames(new UsageError(message));
}

/** A custom matcher throws a plain Error, known only by what it carries. It may have been serialised by Vitest. */
export function isFailedExpect(error: { readonly name?: string | undefined }): boolean {
  return error.name === 'AssertionError' || ('actual' in error && 'expected' in error);
}

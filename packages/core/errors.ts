/** A mistake in a test, a profile or a command line. Its message names the cause and the fix. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';
}

/** What a test needs is not there. A shipped spec skips with this reason; any other test fails. */
export class PreconditionError extends Error {
  override readonly name: string = 'PreconditionError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** Returns `value` if it is a whole number in the range, and otherwise refuses it with the range. */
export function inRange(value: number, low: number, high: number, what: string): number {
  if (Number.isInteger(value) && value >= low && value <= high) return value;
  throw new UsageError(`${what} ${String(value)} is out of range: a whole number from ${low} to ${high}.`);
}

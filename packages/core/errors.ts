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

import { UsageError } from './errors.ts';

/** An expression that is evaluated when its step runs; see `expr()`. */
export interface Expression {
  readonly expression: string;
}

/** Milliseconds, a string such as `'2s'`, `'talkTime'` for that setting, a random time between two, an expression, or a named constant. */
export type Duration =
  | number
  | string
  | Expression
  | { readonly random: readonly [number | string | Expression, number | string | Expression] }
  | { readonly constant: string };

export interface DurationScope {
  readonly constants: Readonly<Record<string, number | string>>;
  evaluate(expression: string): unknown;
  random(): number;
}

const MAX_DURATION = 24 * 3_600_000;
const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };

/** Milliseconds of a fixed duration. `what` names it in the error. */
export function parseDuration(value: unknown, what = 'duration'): number {
  let milliseconds = value;
  if (typeof value === 'string') {
    const match = /^(-?\d+(?:\.\d+)?) ?(ms|s|min|m|h)?$/.exec(value.trim().toLowerCase());
    milliseconds = match && Number(match[1]) * (UNITS[match[2] ?? 'ms'] ?? 1);
  }
  if (typeof milliseconds !== 'number' || Number.isNaN(milliseconds)) {
    throw new UsageError(
      `${what} ${JSON.stringify(value)} is not a duration. Write milliseconds, '500ms', '2s' or '1min'.`,
    );
  }
  if (milliseconds < 0 || milliseconds > MAX_DURATION) {
    throw new UsageError(`${what} ${String(value)} is out of range: 0 to ${MAX_DURATION} ms (24 hours).`);
  }
  return milliseconds;
}

export function resolveDuration(value: Duration, scope: DurationScope, what: string): number {
  if (typeof value !== 'object' || value === null) return parseDuration(value, what);
  if ('expression' in value) return parseDuration(scope.evaluate(value.expression), what);
  if ('constant' in value) {
    if (Object.hasOwn(scope.constants, value.constant)) return parseDuration(scope.constants[value.constant], what);
    const known = Object.keys(scope.constants).join(', ') || 'none';
    throw new UsageError(
      `${what} names the constant ${value.constant}, which the settings lack (they have: ${known}).`,
    );
  }
  if (!Array.isArray(value.random)) return parseDuration(value, what);
  const low = resolveDuration(value.random[0], scope, what);
  const high = resolveDuration(value.random[1], scope, what);
  if (low > high) throw new UsageError(`${what} is random between ${low} and ${high} ms; put the smaller first.`);
  return low + scope.random() * (high - low);
}

export function formatDuration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${Number((milliseconds / 1000).toFixed(2))} s`;
}

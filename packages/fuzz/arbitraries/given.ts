import { checkNames, printable, UsageError, type OptionNames } from '#core';
import fc from 'fast-check';

/** A value that pins a part, or an arbitrary that replaces it. */
export type Given<Value> = Value | fc.Arbitrary<Value>;

/** What an option must hold. */
export interface Kind {
  readonly description: string;
  fits(value: unknown): boolean;
}

export const TEXT: Kind = { description: 'a string', fits: (value) => typeof value === 'string' };
export const WORD: Kind = {
  description: 'a string with no whitespace',
  fits: (value) => typeof value === 'string' && /^\S+$/.test(value),
};
export const PORT: Kind = wholeNumber(0, 65_535);

export function wholeNumber(lowest: number, highest: number): Kind {
  return {
    description: `a whole number from ${lowest} to ${highest}`,
    fits: (value) => Number.isInteger(value) && Number(value) >= lowest && Number(value) <= highest,
  };
}

export function orNothing({ description, fits }: Kind): Kind {
  return { description, fits: (value) => value === undefined || fits(value) };
}

// By its shape, since a project may have a copy of fast-check of its own.
function isArbitrary(value: unknown): value is fc.Arbitrary<unknown> {
  return typeof (value as Partial<fc.Arbitrary<unknown>> | undefined)?.generate === 'function';
}

export function checkOptions(owner: string, options: unknown, known?: OptionNames): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options) || isArbitrary(options))
    throw new UsageError(`${owner} takes a plain object, such as { name: value }.`);
  if (known) checkNames(owner, options, known);
}

/** A plain value is checked now, and an arbitrary's values as they come. */
export function arbitraryOf<Value>(given: Given<Value>, kind: Kind, what: string): fc.Arbitrary<Value> {
  function checked(value: unknown): Value {
    if (kind.fits(value)) return value as Value;
    throw new UsageError(`${what} must be ${kind.description}, not ${printable(fc.stringify(value), 60)}.`);
  }
  return isArbitrary(given) ? given.map(checked) : fc.constant(checked(given));
}

export function ifGiven<Value>(
  given: Given<Value> | undefined,
  kind: Kind,
  what: string,
): fc.Arbitrary<Value> | undefined {
  return given === undefined ? undefined : arbitraryOf<Value>(given, kind, what);
}

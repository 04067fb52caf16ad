import { printable, UsageError } from '#core';

export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Not compared with Object.prototype, since a test may run in a realm of its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Refuses a Map, a Headers and the like, which would pass for an empty table. */
export function entriesOf<Item>(table: Readonly<Record<string, Item>> | undefined, what: string): [string, Item][] {
  if (table === undefined || isPlainObject(table)) return Object.entries<Item>(table ?? {});
  throw new UsageError(`${what} must be a plain object.`);
}

/** Vitest does not check types, and a misspelt condition that was passed over would be a false pass. */
export function checkKeys(given: object, known: readonly string[], what: string): void {
  const unknown = entriesOf(given as Record<string, unknown>, what).find(([key]) => !known.includes(key));
  if (unknown) throw new UsageError(`There is no "${printable(unknown[0], 60)}" in ${what}. Use ${known.join(', ')}.`);
}

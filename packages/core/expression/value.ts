import { printable } from '../text.ts';
import { Fault } from './fault.ts';

export type Value = string | number | boolean | readonly Value[];

/** Finds a variable by its name without the `$`. */
export type Lookup = (name: string) => Value | undefined;

const MAX_SIZE = 1_000_000;
const MAX_ARRAY_DEPTH = 32;

// No leading zero and no plus sign: those mark a phone number, which arithmetic would silently change.
const PLAIN_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
export const ANY_DECIMAL = /^[+-]?\d+(?:\.\d+)?$/;

export function isArray(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

/** A value as it goes into a message. The items of an array are joined by a comma and a space. */
export function formatValue(value: Value): string {
  if (isArray(value)) return value.map(formatValue).join(', ');
  const text = String(value);
  if (typeof value !== 'number' || !text.includes('e')) return text;
  return value.toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 15 });
}

export function describeValue(value: Value): string {
  if (isArray(value)) return `an array of ${value.length}`;
  if (typeof value === 'string') return `the text '${printable(value, 40)}'`;
  return `the ${typeof value} ${formatValue(value)}`;
}

export function exactNumber(value: number): number {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value === 0 ? 0 : value;
  throw new Fault(`a number is too large to be exact (the limit is ${Number.MAX_SAFE_INTEGER}). Keep it as text.`);
}

export function toNumber(value: Value): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'string' && PLAIN_NUMBER.test(value)) return exactNumber(Number(value));
  if (typeof value === 'string' && ANY_DECIMAL.test(value)) {
    throw new Fault(
      `${describeValue(value)} would lose its leading ${value.startsWith('+') ? '+' : 'zero'} as a number. ` +
        'Compare it with quoted text, or convert it with number().',
    );
  }
  throw new Fault(`expected a number, but got ${describeValue(value)}.`);
}

export function toInteger(value: Value): number {
  const number = toNumber(value);
  if (Number.isInteger(number)) return number;
  throw new Fault(`expected a whole number, but got ${describeValue(value)}.`);
}

export function toText(value: Value): string {
  if (isArray(value)) throw new Fault(`expected text, but got ${describeValue(value)}. Pick an item, or use join().`);
  return formatValue(value);
}

export function toBoolean(value: Value): boolean {
  if (typeof value === 'boolean') return value;
  throw new Fault(`expected true or false, but got ${describeValue(value)}. Compare it with == or !=.`);
}

export function toArray(value: Value): readonly Value[] {
  if (isArray(value)) return value;
  throw new Fault(`expected an array, but got ${describeValue(value)}.`);
}

export function checkSize(size: number): void {
  if (size > MAX_SIZE) throw new Fault(`a value is too large: the limit is ${MAX_SIZE} characters and items.`);
}

/** Refuses what is no value, and what a loop has grown past the limits. */
export function checkValue(value: unknown): Value {
  measure(value, 0);
  return value as Value;
}

function measure(value: unknown, depth: number): number {
  if (typeof value === 'boolean' || Number.isFinite(value)) return 0;
  if (typeof value === 'string') {
    checkSize(value.length);
    return value.length;
  }
  if (!Array.isArray(value)) throw new Fault('a value must be text, a finite number, a boolean or an array of those.');
  if (depth >= MAX_ARRAY_DEPTH) throw new Fault(`arrays are nested more than ${MAX_ARRAY_DEPTH} deep.`);
  let size = 0;
  for (const item of value) {
    size += 1 + measure(item, depth + 1);
    checkSize(size);
  }
  return size;
}

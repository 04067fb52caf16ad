import { Fault } from './fault.ts';
import { equal } from './operators.ts';
import {
  ANY_DECIMAL,
  checkSize,
  describeValue,
  exactNumber,
  formatValue,
  isArray,
  toArray,
  toInteger,
  toNumber,
  toText,
  type Value,
} from './value.ts';

export interface BuiltIn {
  /** Their names, for errors. A `?` marks an optional one. */
  readonly parameters: readonly string[];
  apply(...values: Value[]): Value;
}

export const FUNCTIONS: ReadonlyMap<string, BuiltIn> = new Map<string, BuiltIn>([
  ['length', { parameters: ['value'], apply: (value) => (isArray(value) ? value : [...toText(value)]).length }],
  ['number', { parameters: ['text'], apply: number }],
  ['string', { parameters: ['value'], apply: formatValue }],
  ['substring', { parameters: ['text', 'start', 'end?'], apply: substring }],
  ['contains', { parameters: ['whole', 'part'], apply: contains }],
  ['startsWith', { parameters: ['text', 'part'], apply: (text, part) => toText(text).startsWith(toText(part)) }],
  ['endsWith', { parameters: ['text', 'part'], apply: (text, part) => toText(text).endsWith(toText(part)) }],
  ['upper', { parameters: ['text'], apply: (text) => toText(text).toUpperCase() }],
  ['lower', { parameters: ['text'], apply: (text) => toText(text).toLowerCase() }],
  ['trim', { parameters: ['text'], apply: (text) => toText(text).trim() }],
  ['pad', { parameters: ['digits', 'width'], apply: pad }],
  ['split', { parameters: ['text', 'separator'], apply: split }],
  ['join', { parameters: ['array', 'separator'], apply: join }],
  ['abs', { parameters: ['number'], apply: (value) => Math.abs(toNumber(value)) }],
  ['floor', { parameters: ['number'], apply: (value) => exactNumber(Math.floor(toNumber(value))) }],
  ['round', { parameters: ['number'], apply: (value) => exactNumber(Math.round(toNumber(value))) }],
  ['min', { parameters: ['a', 'b'], apply: (left, right) => Math.min(toNumber(left), toNumber(right)) }],
  ['max', { parameters: ['a', 'b'], apply: (left, right) => Math.max(toNumber(left), toNumber(right)) }],
]);

function number(value: Value): number {
  if (typeof value === 'string' && ANY_DECIMAL.test(value.trim())) return exactNumber(Number(value));
  return toNumber(value);
}

function substring(text: Value, start: Value, end?: Value): string {
  return [...toText(text)].slice(toInteger(start), end === undefined ? undefined : toInteger(end)).join('');
}

function contains(whole: Value, part: Value): boolean {
  return isArray(whole) ? whole.some((item) => equal(item, part)) : toText(whole).includes(toText(part));
}

function pad(value: Value, width: Value): string {
  const digits = toText(value);
  if (!/^\d+$/.test(digits)) throw new Fault(`expected only digits, but got ${describeValue(value)}.`);
  checkSize(toInteger(width));
  return digits.padStart(toInteger(width), '0');
}

function split(text: Value, separator: Value): string[] {
  return separator === '' ? [...toText(text)] : toText(text).split(toText(separator));
}

function join(array: Value, separator: Value): string {
  const items = toArray(array).map(toText);
  checkSize((items.length - 1) * toText(separator).length);
  return items.join(toText(separator));
}

import { Fault } from './fault.ts';
import { checkValue, describeValue, exactNumber, isArray, toInteger, toNumber, toText, type Value } from './value.ts';

export type Operation = (left: Value, right: Value) => Value;

const SIGNIFICANT_DIGITS = 15;

/** The operators that always evaluate both sides. */
export const OPERATIONS: ReadonlyMap<string, Operation> = new Map<string, Operation>([
  ['==', equal],
  ['!=', (left, right) => !equal(left, right)],
  ['<', (left, right) => toNumber(left) < toNumber(right)],
  ['<=', (left, right) => toNumber(left) <= toNumber(right)],
  ['>', (left, right) => toNumber(left) > toNumber(right)],
  ['>=', (left, right) => toNumber(left) >= toNumber(right)],
  ['~', concatenate],
  ['+', add],
  ['-', (left, right) => sum(toNumber(left), -toNumber(right))],
  ['*', (left, right) => rounded(toNumber(left) * toNumber(right))],
  ['/', (left, right) => rounded(toNumber(left) / divisor(toNumber(right)))],
  ['%', (left, right) => exactNumber(toInteger(left) % divisor(toInteger(right)))],
]);

export const ADDING_TEXT = '+ adds numbers and never joins text. Write ~ to join, or number() around one side to add.';

export function equal(left: Value, right: Value): boolean {
  if (isArray(left) && isArray(right)) {
    return left.length === right.length && left.every((item, index) => equal(item, right[index] as Value));
  }
  if (typeof left === typeof right) return left === right;
  if ([left, right].every((side) => typeof side === 'number' || typeof side === 'string')) {
    return toNumber(left) === toNumber(right);
  }
  throw new Fault(`cannot compare ${describeValue(left)} with ${describeValue(right)}.`);
}

function concatenate(left: Value, right: Value): Value {
  return checkValue(isArray(left) && isArray(right) ? [...left, ...right] : toText(left) + toText(right));
}

function add(left: Value, right: Value): number {
  // '9' + '1001' may mean 1010 or '91001', and a guess would be wrong without a sign of it.
  if (typeof left === 'string' && typeof right === 'string') throw new Fault(ADDING_TEXT);
  return sum(toNumber(left), toNumber(right));
}

function divisor(value: number): number {
  if (value === 0) throw new Fault('division by zero.');
  return value;
}

/** Drops the noise of binary fractions, so that 0.1 * 3 == 0.3. */
function rounded(value: number): number {
  return exactNumber(Number.isInteger(value) ? value : Number(value.toPrecision(SIGNIFICANT_DIGITS)));
}

/** The noise in a sum is as large as that of its larger operand, however small the result is. */
function sum(left: number, right: number): number {
  const total = left + right;
  if (Number.isInteger(total)) return exactNumber(total);
  const wholeDigits = Math.floor(Math.log10(Math.max(Math.abs(left), Math.abs(right), Math.abs(total)))) + 1;
  return exactNumber(Number(total.toFixed(Math.min(100, Math.max(1, SIGNIFICANT_DIGITS - wholeDigits)))));
}

import type { Expression } from './duration.ts';
import { UsageError } from './errors.ts';
import { printable } from './text.ts';
import { isExpression } from './variables.ts';

/** The field must be there, with any value. */
export const ANY: unique symbol = Symbol('ANY');
/** The field must not be there. */
export const NOT_ALLOWED: unique symbol = Symbol('NOT_ALLOWED');

/** What a value must be: this text exactly, a match for a pattern, or whatever a function accepts. */
export type Condition =
  | string
  | number
  | RegExp
  | Expression
  | typeof ANY
  | typeof NOT_ALLOWED
  | ((value: string) => boolean);

export type StatusClass = `${1 | 2 | 3 | 4 | 5 | 6}xx`;

/** A status code, a class such as `'4xx'`, or a list of either. */
export type Statuses = number | StatusClass | readonly (number | StatusClass)[];

export function statusList(statuses: Statuses): readonly (number | StatusClass)[] {
  const list = typeof statuses === 'object' ? statuses : [statuses];
  if (list.length > 0 && list.every((status) => /^[1-6](?:\d\d|xx)$/.test(String(status)))) return list;
  throw new UsageError(
    `${JSON.stringify(statuses)} is no status. Write a code from 100 to 699, or a class such as '4xx'.`,
  );
}

export function hasStatus(status: number, statuses: Statuses): boolean {
  if (statuses === '2xx') return status >= 200 && status < 300;
  return statusList(statuses).some(
    (wanted) => String(wanted) === String(status) || wanted === `${Math.floor(status / 100)}xx`,
  );
}

export function describeStatuses(statuses: Statuses): string {
  return statusList(statuses).join(' or ');
}

/** Hides the secrets in a value that a failure shows. */
export type Mask = (value: string) => string;

const unmasked: Mask = (value) => value;

export function describeCondition(condition: Condition, mask: Mask = unmasked): string {
  if (typeof condition === 'function') return `accepted by ${condition.name || 'the given function'}`;
  if (condition instanceof RegExp) return `matching /${mask(condition.source)}/${condition.flags}`;
  return isExpression(condition) ? condition.expression : `"${mask(String(condition))}"`;
}

/** The promise of an async function would pass for true. */
function accepts(field: string, test: (value: string) => unknown, value: string): boolean {
  const answer = test(value);
  if (!(answer instanceof Promise)) return Boolean(answer);
  answer.catch(() => {});
  throw new UsageError(`The function for ${field} is async. It must return true or false at once.`);
}

function satisfies(field: string, value: string, condition: Condition): boolean {
  if (typeof condition === 'function') return accepts(field, condition, value);
  if (isExpression(condition)) throw new UsageError('expr() needs a party, so it works only in a step.');
  // search() ignores lastIndex, so a pattern with the g flag gives the same answer every time.
  return condition instanceof RegExp ? value.search(condition) >= 0 : value === String(condition);
}

/** Says how `values` fall short of the condition, if they do. One value that satisfies it is enough. */
export function difference(
  field: string,
  values: readonly string[],
  condition: Condition,
  mask: Mask = unmasked,
): string | undefined {
  const shown = (): string => [...new Set(values)].map((value) => `"${printable(mask(value), 200)}"`).join(', ');
  if (condition === NOT_ALLOWED) return values.length > 0 ? `${field} is there: ${shown()}` : undefined;
  if (values.length === 0) return `${field} is missing`;
  if (condition === ANY || values.some((value) => satisfies(field, value, condition))) return undefined;
  return `${field} is ${shown()}, not ${describeCondition(condition, mask)}`;
}

/** A condition that may be left out, for `ANY`. One that is there but undefined is a value that the test failed to get. */
export function conditionOrAny(given: readonly [condition?: Condition]): Condition {
  if (given.length === 0) return ANY;
  if (given[0] !== undefined && given[0] !== null) return given[0];
  throw new UsageError(`The condition is ${String(given[0])}. To accept any value, leave it out.`);
}

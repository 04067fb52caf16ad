import {
  ANY,
  describeCondition,
  difference,
  formatValue,
  isExpression,
  NOT_ALLOWED,
  printable,
  UsageError,
  type Condition,
  type Variables,
} from '#core';
import { isSecretName, MASK, type Masker } from '../message/mask.ts';

const SHOWN_VALUES = 4;

/** What conditions need from their party. */
export interface Judge {
  readonly variables: Variables;
  readonly masker: Masker;
}

/** A condition on one part of a message. It judges by the real values, and shows only masked ones. */
export class FieldCondition {
  readonly #field: string;
  readonly #condition: Condition;
  readonly #mask: (value: string) => string;

  /** `field` is the part as a failure names it. */
  constructor(field: string, condition: Condition, judge: Judge, mask?: (value: string) => string) {
    this.#field = field;
    this.#condition = checked(field, condition, judge.variables);
    this.#mask = mask ?? ((value): string => (isSecretName(field) ? MASK : judge.masker.excerpt(value)));
  }

  /** One value that satisfies it is enough. `alternatives` count as values too, but are not shown. */
  differences(values: readonly string[], alternatives: readonly string[] = []): string[] {
    const field = this.#field;
    if (this.#holds(values)) return [];
    if (values.length === 0) return [`${field} is missing`];
    if (alternatives.length > 0 && this.#holds(alternatives)) return [];
    const shown = showValues(values, (value) => `"${printable(this.#mask(value), 200)}"`);
    return [
      this.#condition === NOT_ALLOWED ? `${field} is there: ${shown}` : `${field} is ${shown}, not ${this.#wanted()}`,
    ];
  }

  toString(): string {
    if (this.#condition === NOT_ALLOWED) return `without ${this.#field}`;
    return this.#condition === ANY ? `with ${this.#field}` : `with ${this.#field} ${this.#wanted()}`;
  }

  #holds(values: readonly string[]): boolean {
    return difference(this.#field, values, this.#condition) === undefined;
  }

  #wanted(): string {
    return describeCondition(this.#condition, this.#mask);
  }
}

export function showValues<Item>(values: readonly Item[], show: (value: Item) => string): string {
  const more = values.length > SHOWN_VALUES ? ` and ${values.length - SHOWN_VALUES} more` : '';
  return values.slice(0, SHOWN_VALUES).map(show).join(', ') + more;
}

function checked(field: string, condition: Condition, variables: Variables): Condition {
  if (isExpression(condition)) return formatValue(variables.resolve(condition));
  if (typeof condition === 'function') return condition;
  const isText = ['string', 'number', 'boolean'].includes(typeof condition);
  if (isText || condition instanceof RegExp || condition === ANY || condition === NOT_ALLOWED) return condition;
  throw new UsageError(
    `The condition on ${field} is ${condition === undefined ? 'undefined' : 'of no known kind'}. ` +
      'Give text, a number, a pattern, a function, expr(), ANY or NOT_ALLOWED.',
  );
}

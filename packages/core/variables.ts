import type { Expression } from './duration.ts';
import { UsageError } from './errors.ts';
import { evaluate, interpolate, type Value } from './expression/index.ts';

const NAME = /^[A-Za-z_]\w*$/;
const PREDEFINED_PREFIX = 'VOIP_';

/** Marks text as an expression, evaluated when its step runs: `expr('$count + 1')`. */
export function expr(expression: string): Expression {
  return { expression };
}

export function isExpression(value: unknown): value is Expression {
  return typeof value === 'object' && value !== null && 'expression' in value;
}

function bare(name: string): string {
  return name.startsWith('$') ? name.slice(1) : name;
}

interface VariableOwner {
  predefinedVariables(): Readonly<Record<string, Value>>;
}

/** One party's variables. Those that begin with `VOIP_` are predefined and read-only. */
export class Variables {
  readonly #owner: VariableOwner;
  #values: Map<string, Value> | undefined;

  constructor(owner: VariableOwner) {
    this.#owner = owner;
  }

  get(name: string): Value | undefined {
    const key = bare(name);
    return key.startsWith(PREDEFINED_PREFIX) ? this.#owner.predefinedVariables()[key] : this.#values?.get(key);
  }

  set(name: string, value: Value): void {
    const key = bare(name);
    if (!NAME.test(key)) throw new UsageError(`"${name}" is no variable name. Use letters, digits and _.`);
    if (key.startsWith(PREDEFINED_PREFIX)) {
      throw new UsageError(`$${key} cannot be set: names that begin with ${PREDEFINED_PREFIX} are read-only.`);
    }
    (this.#values ??= new Map()).set(key, value);
  }

  all(): [string, Value][] {
    return [...Object.entries(this.#owner.predefinedVariables()), ...(this.#values ?? [])];
  }

  evaluate(expression: string): Value {
    return evaluate(expression, (name) => this.get(name));
  }

  /** The same variables, but for one that has another value in a certain place. */
  lookingUp(name: string, value: () => Value): Pick<Variables, 'interpolate'> {
    const lookup = (wanted: string): Value | undefined => (bare(wanted) === name ? value() : this.get(wanted));
    return { interpolate: (text, options) => interpolate(text, lookup, options) };
  }

  /** Evaluates an expression that must be true or false. */
  holds(condition: string): boolean {
    const value = this.evaluate(condition);
    if (typeof value === 'boolean') return value;
    throw new UsageError(`"${condition}" is neither true nor false. Compare it with something.`);
  }

  resolve(value: Value | Expression): Value {
    return isExpression(value) ? this.evaluate(value.expression) : value;
  }

  interpolate(text: string, options?: Parameters<typeof interpolate>[2]): string {
    return interpolate(text, (name) => this.get(name), options);
  }
}

// Collections and copies for what is made once or more in each call of a load.

/** The one empty list, for state that most parties never use. */
export const NOTHING: readonly never[] = [];

/** The options of a step that was given none. */
export const NO_OPTIONS: Readonly<Record<never, never>> = Object.freeze({});

/** A longer copy with no room to spare, where `push` would reserve sixteen places. The oldest item goes past `limit`. */
export function appended<Item>(list: readonly Item[], item: Item, limit = Infinity): readonly Item[] {
  if (list.length === 0) return [item];
  if (list.length === 1 && limit > 1) return [list[0] as Item, item];
  return (list.length < limit ? list : list.slice(1)).toSpliced(list.length, 0, item);
}

/** A set of a few things, at a fifth of a `Set`'s size: a load holds several for each call. */
export class SmallSet<Item> {
  #items: readonly Item[] = NOTHING;

  /** In the order added. Later changes leave this list as it is. */
  get items(): readonly Item[] {
    return this.#items;
  }

  get size(): number {
    return this.#items.length;
  }

  has(item: Item): boolean {
    return this.#items.includes(item);
  }

  add(item: Item): void {
    if (!this.has(item)) this.#items = appended(this.#items, item);
  }

  delete(item: Item): void {
    const place = this.#items.indexOf(item);
    if (place >= 0) this.#items = this.#items.length === 1 ? NOTHING : this.#items.toSpliced(place, 1);
  }

  clear(): void {
    this.#items = NOTHING;
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.#items.values();
  }
}

/** A map that mostly has one entry, and makes a `Map` only for more. */
export class SmallMap<Value> {
  #key: string | undefined;
  #value: Value | undefined;
  #all: Map<string, Value> | undefined;

  get size(): number {
    return this.#all?.size ?? (this.#key === undefined ? 0 : 1);
  }

  get(key: string): Value | undefined {
    return key === this.#key ? this.#value : this.#all?.get(key);
  }

  set(key: string, value: Value): void {
    if (this.#key !== undefined && this.#key !== key) {
      this.#all = new Map<string, Value>().set(this.#key, this.#value as Value);
      this.#key = this.#value = undefined;
    }
    if (this.#all) return void this.#all.set(key, value);
    this.#key = key;
    this.#value = value;
  }

  delete(key: string): void {
    if (key === this.#key) this.#key = this.#value = undefined;
    else this.#all?.delete(key);
  }

  clear(): void {
    this.#key = this.#value = this.#all = undefined;
  }

  keys(): Iterable<string> {
    return this.#all?.keys() ?? (this.#key === undefined ? NOTHING : [this.#key]);
  }

  values(): Iterable<Value> {
    return this.#all?.values() ?? (this.#key === undefined ? NOTHING : [this.#value as Value]);
  }
}

/** A pure function of up to three values that answers at once if it is asked the same as last time. */
export function rememberingLast<Result, First, Second = void, Third = void>(
  work: (first: First, second: Second, third: Third) => Result,
): (first: First, second: Second, third: Third) => Result {
  let last: { first: First; second: Second; third: Third; result: Result } | undefined;
  return (first, second, third) => {
    if (!last || last.first !== first || last.second !== second || last.third !== third)
      last = { first, second, third, result: work(first, second, third) };
    return last.result;
  };
}

/** As `{ ...base, ...changes }`. For that, Node 20 makes a new hidden class each time that a property is added. */
export function amended<Base extends object>(base: Base, changes: Partial<Base>): Base {
  return Object.assign({}, base, changes);
}

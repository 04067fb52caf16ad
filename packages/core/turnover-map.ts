/**
 * A map whose values come and go by the thousand each second.
 * A `Map` leaves its outgrown tables in V8's old generation, where they keep whatever they once held alive until the
 * next full collection. Every call of a load would be copied twice for that, so the `Map` here holds only numbers.
 */
export class TurnoverMap<Key extends string | number, Value> {
  readonly #places = new Map<Key, number>();
  readonly #values: (Value | undefined)[] = [];
  readonly #free: number[] = [];

  get size(): number {
    return this.#places.size;
  }

  get(key: Key): Value | undefined {
    const place = this.#places.get(key);
    return place === undefined ? undefined : this.#values[place];
  }

  set(key: Key, value: Value): void {
    const place = this.#places.get(key) ?? this.#free.pop() ?? this.#values.length;
    this.#places.set(key, place);
    this.#values[place] = value;
  }

  delete(key: Key): boolean {
    const place = this.#places.get(key);
    if (place === undefined) return false;
    this.#values[place] = undefined;
    this.#free.push(place);
    return this.#places.delete(key);
  }

  /** Oldest first, as a `Map`'s. */
  keys(): IterableIterator<Key> {
    return this.#places.keys();
  }

  *values(): IterableIterator<Value> {
    for (const place of this.#places.values()) yield this.#values[place] as Value;
  }
}

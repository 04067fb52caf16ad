/** Named numbers that a test counts with. They are added up over the run in its reports. */
export class Counters {
  readonly #values = new Map<string, number>();

  /** A counter that nothing has touched is 0. */
  get(name: string): number {
    return this.#values.get(name) ?? 0;
  }

  increment(name: string, by = 1): void {
    this.#values.set(name, this.get(name) + by);
  }

  decrement(name: string, by = 1): void {
    this.increment(name, -by);
  }

  reset(name: string): void {
    this.#values.set(name, 0);
  }

  all(): Record<string, number> {
    return Object.fromEntries(this.#values);
  }
}

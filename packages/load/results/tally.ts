import { hideCredentials, Counters, printable } from '#core';

/** Counts by name. A device chooses some of the names, so they are never looked up on an object. */
export type Counts = Readonly<Record<string, number>>;

/** Holds what a table has no room for. */
export const OTHER = '(other)';
const MAX_NAME = 300;
/** For causes, warnings and faults. */
export const MAX_TEXTS = 100;
/** For counters, and for the outputs of all steps together. */
export const MAX_NAMES = 1000;

export function safeName(name: string): string {
  return printable(hideCredentials(name), MAX_NAME);
}

export function compareText(first: string, second: string): number {
  return first < second ? -1 : Number(first > second);
}

export function mostFirst(counts: Iterable<readonly [string, number]>): (readonly [string, number])[] {
  return [...counts].toSorted(([a, first], [b, second]) => second - first || compareText(a, b));
}

/** Adds up equal names. Past `limit` of them, the rarest become `OTHER`. */
export function addUp(entries: Iterable<readonly [string, number]>, limit: number): Counts {
  const sums = new Map<string, number>();
  for (const [name, count] of entries) sums.set(name, (sums.get(name) ?? 0) + count);
  if (sums.size > limit) {
    for (const [name, count] of mostFirst([...sums].filter(([each]) => each !== OTHER)).slice(limit)) {
      sums.delete(name);
      sums.set(OTHER, (sums.get(OTHER) ?? 0) + count);
    }
  }
  return Object.fromEntries([...sums].toSorted(([a], [b]) => compareText(a, b)));
}

export function total(counts: Counts): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0);
}

/** Counters with a limit on their names. Scenarios can read them, so `take` leaves their values standing. */
export class Tally extends Counters {
  readonly #cells = new Map<string, { value: number; taken: number }>();
  readonly #limit: number;

  constructor(limit: number) {
    super();
    this.#limit = limit;
  }

  override get(name: string): number {
    return this.#cells.get(name)?.value ?? 0;
  }

  override increment(name: string, by = 1): void {
    const cell = this.#cells.get(name);
    if (cell) cell.value += by;
    else if (this.#cells.size < this.#limit || name === OTHER) this.#cells.set(name, { value: by, taken: 0 });
    else this.increment(OTHER, by);
  }

  override reset(name: string): void {
    const cell = this.#cells.get(name);
    if (cell) cell.value = 0;
  }

  override all(): Record<string, number> {
    return Object.fromEntries([...this.#cells].map(([name, { value }]) => [name, value]));
  }

  /** What has changed since the last time, under names that are safe to print. */
  take(): Counts {
    const changes: [string, number][] = [];
    for (const [name, cell] of this.#cells) {
      const change = cell.value - cell.taken;
      // JSON has no NaN, which a scenario could add.
      if (change !== 0 && Number.isFinite(change)) changes.push([safeName(name), change]);
      cell.taken = cell.value;
    }
    return addUp(changes, this.#limit);
  }

  /** As `take`, and makes room for other names. */
  drain(): Counts {
    const counts = this.take();
    this.#cells.clear();
    return counts;
  }
}

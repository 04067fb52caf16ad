import type { FuzzCoverage } from '#core';
import fc from 'fast-check';
import type { Trial } from '../wire/trial.ts';

/** Yields smaller cases, and is told of each whether it still shows the fault. */
export type Shrinking<Case> = Generator<Case, void, boolean>;

/** A way to make cases and to try them. A case is plain data, which names no port, tag or nonce. */
export interface Property<Case> {
  /** Finds out what the device allows, for one case or for all. */
  prepare(note: (text: string) => void, only?: Case): Promise<void>;
  /** The same for every seed. */
  planned(): Iterable<Case>;
  random(seed: number, count: number): Iterable<Case>;
  /** What `only`, `skip` and a known deviation's `match` are held against. */
  nameOf(each: Case): string;
  /** What is done in it, if its name does not say it all. */
  describe?(each: Case): string;
  /** Cases of one kin are likely to meet the same bug. */
  kinOf(each: Case): string;
  /** The subject whose valid message shows whether the device still serves. */
  controlOf(each: Case): string;
  run(each: Case, trial: Trial): Promise<void>;
  shrink(each: Case): Shrinking<Case>;
  /** Is told of each case that was sent. */
  cover(each: Case, trial: Trial): void;
  coverage(): FuzzCoverage[];
}

const BATCH = 500;

/** In batches, so that millions of cases take no memory. */
export function* sampled<Value>(arbitrary: fc.Arbitrary<Value>, seed: number, count: number): Generator<Value> {
  for (let done = 0; done < count; done += BATCH) {
    const batchSeed = (seed + 7919 * done) % 2 ** 31;
    yield* fc.sample(arbitrary, { seed: batchSeed, numRuns: Math.min(BATCH, count - done), unbiased: true });
  }
}

/** Counts cases in a table whose cells are declared first, so that one which is never reached shows as 0. */
export class Tally {
  readonly #title: string;
  readonly #columns: readonly string[];
  readonly #rows = new Map<string, (number | null)[]>();

  constructor(title: string, columns: readonly string[]) {
    this.#title = title;
    this.#columns = columns;
  }

  add(row: string, column: string, count: number): void {
    const counts = this.#rows.get(row) ?? this.#columns.map(() => null);
    const index = this.#columns.indexOf(column);
    counts[index] = (counts[index] ?? 0) + count;
    this.#rows.set(row, counts);
  }

  table(): FuzzCoverage {
    const rows = [...this.#rows].map(([name, counts]) => ({ name, counts }));
    return { title: this.#title, columns: this.#columns, rows };
  }
}

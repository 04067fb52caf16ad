import { createRequire } from 'node:module';
import type { JsHistogram } from 'hdr-histogram-js';

/** Samples are kept as whole thousandths, so that their sums do not depend on the order of adding. */
export const SCALE = 1000;
/** A week, for a time. Anything longer counts as this. */
export const HIGHEST = 7 * 24 * 3_600_000 * SCALE;
const SIGNIFICANT_DIGITS = 3;

/** An HDR histogram without its empty buckets, in thousandths. */
export interface Distribution {
  readonly count: number;
  readonly sum: number;
  readonly min: number;
  readonly max: number;
  /** The highest value of each bucket and then its count, in rising order. */
  readonly buckets: readonly number[];
}

/** `min`, `mean` and `max` are exact. A percentile is at most 0.1% too high. */
export interface Statistics {
  readonly count: number;
  readonly min: number;
  readonly mean: number;
  readonly p50: number;
  readonly p90: number;
  readonly p95: number;
  readonly p99: number;
  readonly p999: number;
  readonly max: number;
}

let layout: JsHistogram | undefined;

/** Says which bucket a value is in. The package's entry point would also load WebAssembly and a compressor. */
function bucketLayout(): JsHistogram {
  if (layout) return layout;
  const module = createRequire(import.meta.url)('hdr-histogram-js/dist/Int8Histogram.js') as {
    default: new (lowest: number, highest: number, digits: number) => JsHistogram;
  };
  return (layout = new module.default(1, HIGHEST, SIGNIFICANT_DIGITS));
}

export function toThousandths(value: number): number {
  return value > 0 ? Math.min(Math.round(value * SCALE), HIGHEST) : 0;
}

/** Gathers samples. It remembers the buckets in use, so that `take` need not walk all 30,000. */
export class Sampler {
  readonly #layout = bucketLayout();
  readonly #counts = new Uint32Array(this.#layout.countsArrayLength);
  readonly #used = new Uint16Array(this.#layout.countsArrayLength);
  #usedCount = 0;
  #sum = 0;
  #min = Infinity;
  #max = 0;

  add(thousandths: number): void {
    const index = this.#layout.countsArrayIndex(thousandths);
    if (this.#counts[index]!++ === 0) this.#used[this.#usedCount++] = index;
    this.#sum += thousandths;
    if (thousandths < this.#min) this.#min = thousandths;
    if (thousandths > this.#max) this.#max = thousandths;
  }

  take(): Distribution | undefined {
    if (this.#usedCount === 0) return undefined;
    const buckets: number[] = [];
    let count = 0;
    for (const index of this.#used.subarray(0, this.#usedCount).toSorted()) {
      buckets.push(this.#layout.valueFromIndex(index + 1) - 1, this.#counts[index]!);
      count += this.#counts[index]!;
      this.#counts[index] = 0;
    }
    const taken = { count, sum: this.#sum, min: this.#min, max: this.#max, buckets };
    this.#usedCount = this.#sum = this.#max = 0;
    this.#min = Infinity;
    return taken;
  }
}

export function mergeDistributions(first: Distribution, second: Distribution): Distribution {
  const [left, right] = [first.buckets, second.buckets];
  const buckets: number[] = [];
  for (let l = 0, r = 0; l < left.length || r < right.length;) {
    const value = Math.min(left[l] ?? Infinity, right[r] ?? Infinity);
    let count = 0;
    if (left[l] === value) count += left[(l += 2) - 1]!;
    if (right[r] === value) count += right[(r += 2) - 1]!;
    buckets.push(value, count);
  }
  return {
    count: first.count + second.count,
    sum: first.sum + second.sum,
    min: Math.min(first.min, second.min),
    max: Math.max(first.max, second.max),
    buckets,
  };
}

export function statisticsOf({ count, sum, min, max, buckets }: Distribution): Statistics {
  const at = (perMille: number): number => {
    let rank = Math.ceil((count * perMille) / 1000);
    let index = 0;
    while ((rank -= buckets[index + 1]!) > 0) index += 2;
    return Math.min(buckets[index]!, max) / SCALE;
  };
  const percentiles = { p50: at(500), p90: at(900), p95: at(950), p99: at(990), p999: at(999) };
  return { count, min: min / SCALE, mean: sum / count / SCALE, ...percentiles, max: max / SCALE };
}

import { NARROWBAND, rmsOf } from '../audio/samples.ts';
import { applyWindow, hannResponse, hannWindow } from './hann.ts';
import { KEYS, type KeySet } from './keys.ts';

/** 20 ms: short enough to fit several times in a 40 ms key, long enough to part frequencies 120 Hz apart. */
export const KEY_WINDOW = 160;

/** The key that one window is most like. */
export interface Reading {
  readonly key: string;
  readonly power: number;
  /** The share of the power that is in the key's two frequencies. */
  readonly purity: number;
  /** Whether both frequencies and the twist are within the limits. */
  readonly withinLimits: boolean;
}

interface Limits {
  /** Hz. */
  frequencyError(nominal: number): number;
  /** The level of the higher frequency over that of the lower, in dB. */
  readonly twist: readonly [number, number];
}

// Each limit has some room for the error of measuring.
const R2_LIMITS: Limits = { frequencyError: () => 20, twist: [-9, 9] };
const LIMITS: Readonly<Record<KeySet, Limits>> = {
  // ITU-T Q.24 Annex A: take 1.5%, refuse 3.5%; twist from -8 to +4 dB.
  dtmf: { frequencyError: (nominal) => nominal * 0.025, twist: [-10, 6] },
  // ITU-T Q.323: take 1.5% and 10 Hz, and 6 dB of twist.
  r1: { frequencyError: (nominal) => nominal * 0.015 + 15, twist: [-8, 8] },
  // ITU-T Q.455: take 10 Hz, and 7 dB of twist.
  r2Forward: R2_LIMITS,
  r2Backward: R2_LIMITS,
};

const LEAST_POWER = rmsOf(-48) ** 2;
const LEAST_SHARE = 0.3;
/** Within the limits of twist and tuning, the lower frequency of a key that fills half the power shows more than this. */
const LEAST_LOW_SHARE = 0.025;
const BIN = NARROWBAND / KEY_WINDOW;
const WEIGHTS = hannWindow(KEY_WINDOW);
/** Turns a windowed sample into one weighted by the window's slope. */
const SLOPES = WEIGHTS.map((weight, index) => Math.sin((2 * Math.PI * (index + 0.5)) / KEY_WINDOW) / (2 * weight));

const meters: Partial<Record<KeySet, KeyMeter>> = {};

/** Measures windows of audio against one set of keys. It remembers nothing of them, so one serves every stream. */
export class KeyMeter {
  readonly #limits: Limits;
  readonly #frequencies: readonly number[];
  readonly #keys: readonly { readonly key: string; readonly low: number; readonly high: number }[];
  /** So many of the frequencies, which rise, are the lower one of some key. */
  readonly #lows: number;
  readonly #coefficients: Float64Array;
  readonly #powers: Float64Array;
  readonly #windowed = new Float64Array(KEY_WINDOW);

  private constructor(set: KeySet) {
    const frequencies = [...new Set([...KEYS[set].values()].flat())].toSorted((a, b) => a - b);
    this.#limits = LIMITS[set];
    this.#frequencies = frequencies;
    this.#keys = [...KEYS[set]].map(([key, [low, high]]) => ({
      key,
      low: frequencies.indexOf(low),
      high: frequencies.indexOf(high),
    }));
    this.#lows = 1 + Math.max(...this.#keys.map(({ low }) => low));
    this.#coefficients = Float64Array.from(frequencies, (each) => 2 * Math.cos((2 * Math.PI * each) / NARROWBAND));
    this.#powers = new Float64Array(frequencies.length);
  }

  static of(set: KeySet): KeyMeter {
    return (meters[set] ??= new KeyMeter(set));
  }

  /** Undefined if the window is like no key. */
  read(window: Int16Array): Reading | undefined {
    const power = applyWindow(window, 0, WEIGHTS, this.#windowed);
    if (power < LEAST_POWER) return undefined;
    const powers = this.#powers;
    let measured = 0;
    let strongestLow = 0;
    for (; measured < this.#lows; measured += 2) {
      this.#measureTwo(measured);
      strongestLow = Math.max(strongestLow, powers[measured]!, powers[measured + 1]!);
    }
    if (strongestLow < LEAST_LOW_SHARE * power) return undefined;
    for (; measured < powers.length; measured += 2) this.#measureTwo(measured);
    let best = this.#keys[0]!;
    for (const each of this.#keys) {
      if (powers[each.low]! + powers[each.high]! > powers[best.low]! + powers[best.high]!) best = each;
    }
    if (powers[best.low]! + powers[best.high]! < LEAST_SHARE * power) return undefined;

    const low = this.#inspect(best.low);
    const high = this.#inspect(best.high);
    const twist = 10 * Math.log10(high.power / low.power);
    const withinLimits = low.inTune && high.inTune && twist >= this.#limits.twist[0] && twist <= this.#limits.twist[1];
    return { key: best.key, power, purity: (low.power + high.power) / power, withinLimits };
  }

  /** Goertzel's filter. Two at once take no longer than one, since each step waits for the last. */
  #measureTwo(first: number): void {
    const windowed = this.#windowed;
    const a = this.#coefficients[first]!;
    const b = this.#coefficients[first + 1]!;
    let lastA = 0;
    let olderA = 0;
    let lastB = 0;
    let olderB = 0;
    for (let index = 0; index < KEY_WINDOW; index += 2) {
      olderA = windowed[index]! - olderA + a * lastA;
      olderB = windowed[index]! - olderB + b * lastB;
      lastA = windowed[index + 1]! - lastA + a * olderA;
      lastB = windowed[index + 1]! - lastB + b * olderB;
    }
    const scale = 8 / KEY_WINDOW ** 2;
    this.#powers[first] = scale * (lastA * lastA + olderA * olderA - a * lastA * olderA);
    this.#powers[first + 1] = scale * (lastB * lastB + olderB * olderB - b * lastB * olderB);
  }

  /** Frequency reassignment: the spectrum under the window's slope, over that under the window, gives the error. */
  #inspect(frequency: number): { readonly power: number; readonly inTune: boolean } {
    const windowed = this.#windowed;
    const coefficient = this.#coefficients[frequency]!;
    let last = 0;
    let older = 0;
    let lastSloped = 0;
    let olderSloped = 0;
    for (let index = 0; index < KEY_WINDOW; index += 2) {
      older = windowed[index]! - older + coefficient * last;
      olderSloped = windowed[index]! * SLOPES[index]! - olderSloped + coefficient * lastSloped;
      last = windowed[index + 1]! - last + coefficient * older;
      lastSloped = windowed[index + 1]! * SLOPES[index + 1]! - lastSloped + coefficient * olderSloped;
    }
    const cross = Math.sqrt(1 - coefficient ** 2 / 4) * (olderSloped * last - lastSloped * older);
    const bins = Math.abs(cross / (last * last + older * older - coefficient * last * older));
    const inTune = bins * BIN <= this.#limits.frequencyError(this.#frequencies[frequency]!);
    return { power: this.#powers[frequency]! / (inTune ? hannResponse(bins) ** 2 : 1), inTune };
  }
}

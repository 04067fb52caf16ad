import { KEY_WINDOW, KeyMeter, type Reading } from './key-meter.ts';
import type { KeySet } from './keys.ts';

/** `start` and `end` count samples from the first push. */
export interface DetectedKey {
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

/** A key that may be sounding. Its places are the middles of windows. */
interface Press {
  readonly key: string;
  readonly first: number;
  last: number;
  power: number;
  clearWindows: number;
  pureWindows: number;
  reported?: boolean;
}

/** 5 ms. */
const HOP = 40;
/** A window is this pure only if the key fills its middle 8 ms, so 40 ms of key give 6 such windows and 23 ms give 4. */
const CLEAR = 0.85;
const CLEAR_WINDOWS = 5;
/** Noise 15 dB down leaves 0.97. Speech seldom comes so near. */
const PURE = 0.95;
const PURE_WINDOWS = 4;
/** A key that is proven goes on through worse, such as a concealed packet, but not into its own echo. */
const HELD = 0.5;
const ECHO = 10 ** (-15 / 10);
/** Between windows: a break of 20 ms is bridged, and one of 35 ms parts two keys. */
const LONGEST_BREAK = 7 * HOP;
/** From a key's start to the middle of its first clear window, on average. */
const LEAD = 50;

/** Finds keys in 8,000 Hz audio that comes in chunks of any size. A key is reported when it ends. */
export class KeyDetector {
  readonly #meter: KeyMeter;
  readonly #onKey: (key: DetectedKey) => void;
  readonly #window = new Int16Array(KEY_WINDOW);
  #filled = KEY_WINDOW - HOP;
  #position = 0;
  #resumedAt = 0;
  #press: Press | undefined;

  constructor(set: KeySet, onKey: (key: DetectedKey) => void) {
    this.#meter = KeyMeter.of(set);
    this.#onKey = onKey;
  }

  push(samples: Int16Array): void {
    for (let index = 0; index < samples.length; index++) {
      this.#window[this.#filled++] = samples[index]!;
      this.#position++;
      if (this.#filled === KEY_WINDOW) this.#advance(this.#position - KEY_WINDOW / 2);
    }
  }

  /** The input has paused: reports the key in progress. */
  flush(): void {
    const firstMiddle = this.#position - this.#filled + KEY_WINDOW / 2;
    for (let middle = firstMiddle; middle <= this.#position; middle += HOP) {
      this.#window.fill(0, this.#filled);
      this.#advance(middle);
    }
    this.#release();
    this.#window.fill(0);
    this.#filled = KEY_WINDOW - HOP;
    this.#resumedAt = this.#position;
  }

  /** The input may have paused: reports the key in progress, and will not again if it goes on. */
  reportPending(): void {
    if (this.#press) this.#report(this.#press);
  }

  #advance(middle: number): void {
    const reading = this.#meter.read(this.#window);
    this.#window.copyWithin(0, HOP);
    this.#filled = KEY_WINDOW - HOP;
    if (reading) this.#take(reading, middle);
    if (this.#press && middle - this.#press.last >= LONGEST_BREAK) this.#release();
  }

  #take({ key, power, purity, withinLimits }: Reading, middle: number): void {
    const clear = withinLimits && purity >= CLEAR;
    if (clear && this.#press?.key !== key) {
      this.#release();
      this.#press = { key, first: middle, last: middle, power, clearWindows: 0, pureWindows: 0 };
    }
    const press = this.#press;
    if (press?.key !== key || power < press.power * ECHO) return;
    if (clear || (withinLimits && purity >= HELD && isProven(press))) press.last = middle;
    if (!clear) return;
    press.power = Math.max(press.power, power);
    press.clearWindows++;
    if (purity >= PURE) press.pureWindows++;
  }

  #release(): void {
    const press = this.#press;
    this.#press = undefined;
    if (press) this.#report(press);
  }

  #report(press: Press): void {
    if (press.reported || !isProven(press)) return;
    press.reported = true;
    const start = Math.max(this.#resumedAt, press.first - LEAD);
    this.#onKey({ key: press.key, start, end: Math.min(this.#position, press.last + HOP / 2) });
  }
}

function isProven({ clearWindows, pureWindows }: Press): boolean {
  return clearWindows >= CLEAR_WINDOWS && pureWindows >= PURE_WINDOWS;
}

export function keysIn(samples: Int16Array, set: KeySet): DetectedKey[] {
  const keys: DetectedKey[] = [];
  const detector = new KeyDetector(set, (key) => keys.push(key));
  detector.push(samples);
  detector.flush();
  return keys;
}

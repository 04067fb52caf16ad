export interface Timer {
  cancel(): void;
}

export interface Clock {
  /** Milliseconds since 1970, with a fraction. Never runs backwards. */
  now(): number;
  /** The action comes after what has reached the sockets by then, however long the process was held up. */
  after(milliseconds: number, action: () => void): Timer;
}

// Taken now, so that a test's fake timers cannot freeze a live call.
const { setTimeout, clearTimeout, setImmediate, clearImmediate } = globalThis;
const { timeOrigin } = performance;
const elapsed = performance.now.bind(performance);
const LONGEST_TIMER = 2 ** 31 - 1;

class SystemTimer implements Timer {
  readonly #handle: NodeJS.Timeout;
  #due: NodeJS.Immediate | undefined;

  constructor(milliseconds: number, action: () => void) {
    // Node reads its sockets between timers and immediates.
    const afterReading = (): void => void (this.#due = setImmediate(action));
    // It fires a longer timer at once, and a device may well grant an expiry of years.
    this.#handle = setTimeout(afterReading, Math.min(milliseconds, LONGEST_TIMER));
  }

  cancel(): void {
    clearTimeout(this.#handle);
    clearImmediate(this.#due);
  }
}

export const systemClock: Clock = {
  now: (): number => timeOrigin + elapsed(),
  after: (milliseconds, action): Timer => new SystemTimer(milliseconds, action),
};

export interface Timer {
  cancel(): void;
}

export interface Clock {
  /** Milliseconds since 1970, with a fraction. Never runs backwards. */
  now(): number;
  after(milliseconds: number, action: () => void): Timer;
}

// Taken now, so that a test's fake timers cannot freeze a live call.
const { setTimeout, clearTimeout } = globalThis;
const { timeOrigin } = performance;
const elapsed = performance.now.bind(performance);
const LONGEST_TIMER = 2 ** 31 - 1;

class SystemTimer implements Timer {
  readonly #handle: NodeJS.Timeout;

  constructor(milliseconds: number, action: () => void) {
    // Node fires a longer timer at once, and a device may well grant an expiry of years.
    this.#handle = setTimeout(action, Math.min(milliseconds, LONGEST_TIMER));
  }

  cancel(): void {
    clearTimeout(this.#handle);
  }
}

export const systemClock: Clock = {
  now: (): number => timeOrigin + elapsed(),
  after: (milliseconds, action): Timer => new SystemTimer(milliseconds, action),
};

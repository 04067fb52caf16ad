import type { Clock, Timer } from './clock.ts';

export interface Backoff {
  readonly first: number;
  /** The interval doubles up to this. */
  readonly longest: number;
  /** No repeat is sent this long after the start. */
  readonly giveUpAfter: number;
}

/** Repeats a message with exponential back-off, for any protocol that runs over datagrams. */
export class Retransmitter {
  /** While set, `stop` has no effect: a test can ask for a message to be repeated past its answer. */
  held = false;
  readonly #clock: Clock;
  readonly #backoff: Backoff;
  readonly #resend: () => void;
  #interval: number;
  #elapsed = 0;
  #timer: Timer | undefined;

  constructor(clock: Clock, backoff: Backoff, resend: () => void) {
    this.#clock = clock;
    this.#backoff = backoff;
    this.#resend = resend;
    this.#interval = backoff.first;
    this.#schedule();
  }

  /** Goes on at the longest interval after the next repeat. */
  slowDown(): void {
    this.#interval = this.#backoff.longest;
  }

  /** Goes on from where `stop` left off, and ignores `stop` from now on. */
  hold(): void {
    this.held = true;
    if (!this.#timer) this.#schedule();
  }

  stop(): void {
    if (!this.held) this.cancel();
  }

  cancel(): void {
    this.held = false;
    this.#timer?.cancel();
    this.#timer = undefined;
  }

  #schedule(): void {
    const interval = this.#interval;
    this.#timer = undefined;
    if (this.#elapsed + interval >= this.#backoff.giveUpAfter) return;
    this.#timer = this.#clock.after(interval, () => {
      this.#elapsed += interval;
      this.#interval = Math.min(this.#interval * 2, this.#backoff.longest);
      this.#schedule();
      this.#resend();
    });
  }
}

import type { Clock, Timer } from '#core';
import { sendingTogether } from './outbox.ts';

export const TICK = 10;

export interface Paced {
  /** `time` is on the grid of ticks. After a stall it is several ticks on, and this is still called only once. */
  tick(time: number): void;
}

const pacers = new WeakMap<Clock, Pacer>();

/** The one timer behind all streams. Each tick is aimed at a fixed grid, so lateness never adds up. */
export class Pacer {
  readonly #clock: Clock;
  readonly #paced = new Set<Paced>();
  #next = 0;
  #timer: Timer | undefined;

  private constructor(clock: Clock) {
    this.#clock = clock;
  }

  static of(clock: Clock): Pacer {
    let pacer = pacers.get(clock);
    if (!pacer) pacers.set(clock, (pacer = new Pacer(clock)));
    return pacer;
  }

  add(paced: Paced): void {
    this.#paced.add(paced);
    if (this.#timer) return;
    this.#next = Math.floor(this.#clock.now());
    this.#schedule();
  }

  remove(paced: Paced): void {
    this.#paced.delete(paced);
    if (this.#paced.size > 0) return;
    this.#timer?.cancel();
    this.#timer = undefined;
  }

  #schedule(): void {
    this.#next += TICK;
    this.#timer = this.#clock.after(Math.max(0, Math.ceil(this.#next - this.#clock.now())), () => this.#tick());
  }

  #tick(): void {
    this.#next += Math.max(0, Math.floor((this.#clock.now() - this.#next) / TICK)) * TICK;
    const time = this.#next;
    this.#schedule();
    sendingTogether(() => {
      for (const paced of this.#paced) paced.tick(time);
    });
  }
}

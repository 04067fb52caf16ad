import type { Clock } from '#core';
import type { SipMessage } from '../message/index.ts';
import type { Flow } from '../transport/flow.ts';

/** They are kept for 32 to 40 s, which covers 64 times the usual T1, or for less if more come than this. */
const GENERATION_TIME = 8000;
const GENERATIONS = 5;
const GENERATION_SIZE = 100_000;

/** What to send when a message comes again. One character stands for each byte, since a Buffer would pin its pool. */
export interface Echo {
  readonly text: string;
  readonly flow: Flow;
}

export function echoOf(message: SipMessage, flow: Flow): Echo {
  return { text: message.bytes.toString('latin1'), flow };
}

/**
 * What is left of the transactions of parties that have gone. Under load, keeping each call whole until its timers run
 * out would take a hundred times the memory. `null` says that a repeat is only absorbed.
 */
export class Remains {
  readonly #clock: Clock;
  /** Newest first. */
  #generations: Map<string, Echo | null>[] = [];
  #begun = -Infinity;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  keep(key: string, echo: Echo | null): void {
    const now = this.#clock.now();
    let [newest] = this.#generations;
    if (!newest || now - this.#begun > GENERATION_TIME || newest.size >= GENERATION_SIZE) {
      this.#generations = [(newest = new Map()), ...this.#generations].slice(0, GENERATIONS);
      this.#begun = now;
    }
    newest.set(key, echo);
  }

  get(key: string): Echo | null | undefined {
    for (const generation of this.#generations) {
      const echo = generation.get(key);
      if (echo !== undefined) return echo;
    }
    return undefined;
  }
}

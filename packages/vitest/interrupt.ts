import { constants } from 'node:os';
import type { Vitest } from 'vitest/node';

/** npm passes on the Ctrl-C that the terminal has sent us already, so a second signal this soon is the same one. */
const ECHO_WINDOW = 1000;
const KILLED_BY_SIGNAL = 128;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

type Signal = (typeof SIGNALS)[number];

/** The one that has the signals. Watch mode makes another whenever the config is edited. */
let current: Interruption | undefined;

/** Turns Ctrl-C and SIGTERM into a cancelled run, so that calls are ended and reports written. */
export class Interruption {
  running = false;
  readonly #vitest: Vitest;
  readonly #listeners: (() => void)[] = [];
  #at: number | undefined;

  constructor(vitest: Vitest) {
    this.#vitest = vitest;
    if (current) current.#release();
    // oxlint-disable-next-line typescript/no-this-alias -- a process has one set of signals
    current = this;
    for (const signal of SIGNALS) {
      // Vitest's own listener exits at once.
      for (const listener of process.listeners(signal)) if (listener.name === 'onExit') process.off(signal, listener);
      process.on(signal, this.#onSignal);
    }
    vitest.onClose(() => (this.happened ? undefined : this.#release()));
  }

  get happened(): boolean {
    return this.#at !== undefined;
  }

  onInterrupt(listener: () => void): void {
    this.#listeners.push(listener);
  }

  readonly #onSignal = (signal: Signal): void => {
    if (this.#at === undefined && this.running) return void this.#cancel();
    if (this.#at !== undefined && performance.now() - this.#at < ECHO_WINDOW) return;
    process.exit(KILLED_BY_SIGNAL + constants.signals[signal]);
  };

  #release(): void {
    for (const signal of SIGNALS) process.off(signal, this.#onSignal);
  }

  async #cancel(): Promise<void> {
    const vitest = this.#vitest;
    this.#at = performance.now();
    vitest.logger.log('\n Interrupted: ending the calls and writing the results. Press Ctrl-C again to quit at once.');
    for (const listener of this.#listeners) listener();
    await vitest.cancelCurrentRun('keyboard-input');
    if (vitest.config.watch) await vitest.exit();
  }
}

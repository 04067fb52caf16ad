import { constants } from 'node:os';
import type { Vitest } from 'vitest/node';

/** npm passes on the Ctrl-C that the terminal has sent us already, so a second signal this soon is the same one. */
const ECHO_WINDOW = 1000;
const KILLED_BY_SIGNAL = 128;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** How long Vitest may take to close after an interrupted run. It waits for ever for a worker that the signal killed. */
const CLOSING_TIME = 3000;

/**
 * A Node option for workers. The terminal sends Ctrl-C to forked ones too, and they must live on to end their calls. A
 * set-up file would come too late. What a test forks in its turn does not inherit it.
 */
export const OUTLIVE_CTRL_C: string = `--import=data:text/javascript,${encodeURIComponent(
  "process.on('SIGINT', () => {}); process.execArgv = process.execArgv.filter((option) => !option.includes('SIGINT'));",
)}`;

/** How Vitest takes the death of a worker that the signal met in its first milliseconds. */
function isWorkerLost({ message, code }: { readonly message: string; readonly code?: unknown }): boolean {
  return (
    /^(?:\[vitest-pool\]: Worker|Worker exited unexpectedly)/.test(message) ||
    code === 'ERR_IPC_CHANNEL_CLOSED' ||
    code === 'EPIPE'
  );
}

function bearLostWorkers({ state }: Vitest): void {
  const { onUnhandledError } = state;
  state.onUnhandledError = (error): boolean | void => (isWorkerLost(error) ? false : onUnhandledError?.(error));
  process.on('uncaughtException', (error) => {
    if (!isWorkerLost(error)) throw error;
  });
}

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
    bearLostWorkers(vitest);
    void vitest.cancelCurrentRun('keyboard-input');
    await vitest.waitForTestRunEnd();
    setTimeout(() => process.exit(), CLOSING_TIME).unref();
    if (vitest.config.watch) await vitest.exit();
  }
}

import type { Vitest } from 'vitest/node';

/** npm passes on the Ctrl-C that the terminal has sent us already, so a second signal this soon is the same one. */
const ECHO_WINDOW = 1000;
const KILLED_BY_SIGINT = 130;

/** Turns Ctrl-C into a cancelled run, so that calls are ended and reports written. Vitest alone would exit at once. */
export class Interruption {
  running = false;
  #at: number | undefined;

  get happened(): boolean {
    return this.#at !== undefined;
  }

  watch(vitest: Vitest): void {
    const displaced = process.listeners('SIGINT');
    const onSignal = (): void => {
      if (this.#at === undefined && this.running) return void this.#cancel(vitest);
      if (this.#at === undefined || performance.now() - this.#at > ECHO_WINDOW) process.exit(KILLED_BY_SIGINT);
    };
    process.removeAllListeners('SIGINT').on('SIGINT', onSignal);
    vitest.onClose(() => {
      if (this.happened) return;
      process.off('SIGINT', onSignal);
      for (const listener of displaced) if (listener.name !== 'onExit') process.on('SIGINT', listener);
    });
  }

  async #cancel(vitest: Vitest): Promise<void> {
    this.#at = performance.now();
    vitest.logger.log('\n Interrupted: ending the calls and writing the results. Press Ctrl-C again to quit at once.');
    await vitest.cancelCurrentRun('keyboard-input');
    if (vitest.config.watch) await vitest.exit();
  }
}

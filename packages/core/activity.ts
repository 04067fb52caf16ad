import type { Actor } from './actor.ts';
import { formatDuration } from './duration.ts';

const LONG_WAIT = 1000;

function never(): undefined {}

/** A piece of a party's work that can wait for things until a deadline: a step, or something done unasked. */
export class Activity {
  readonly actor: Actor;
  readonly timeout: number;
  /** Goes on after the test has failed, as teardown and a call's own upkeep must. */
  readonly outlivesFailure: boolean;
  readonly #deadline: number;
  #lastLook: 'ahead' | 'under way' | 'over' = 'ahead';

  constructor(actor: Actor, timeout: number, outlivesFailure: boolean) {
    this.actor = actor;
    this.timeout = timeout;
    this.outlivesFailure = outlivesFailure;
    this.#deadline = actor.session.clock.now() + timeout;
  }

  /** For a failure message: `within 2 s`. */
  get within(): string {
    return `within ${formatDuration(this.timeout)}`;
  }

  throwIfStopped(): void {
    this.actor.throwIfStopped(this.outlivesFailure);
  }

  /**
   * The first value other than undefined that `poll` gives, or undefined at the deadline.
   * It is asked now, and whenever something changes for the party.
   */
  until<Found>(poll: () => Found | undefined): Promise<Found | undefined> {
    return this.#wait(poll, this.#timeLeft());
  }

  /** The promise's value, or undefined at the deadline. */
  async race<Found>(promise: Promise<Found>): Promise<Found | undefined> {
    let settled = false;
    const wake = (): void => {
      settled = true;
      this.actor.changed();
    };
    promise.then(wake, wake);
    return (await this.until(() => settled || undefined)) ? promise : undefined;
  }

  /** Waits for a time, whatever the deadline, or until `done`. */
  sleep(milliseconds: number, done?: () => boolean): Promise<unknown> {
    if (!(milliseconds > 0)) return Promise.resolve();
    if (milliseconds >= LONG_WAIT) this.actor.rest();
    return this.#wait(done ? (): true | undefined => done() || undefined : never, milliseconds);
  }

  /** A stall can use up the time while messages lie unread, so the sockets get one more turn. Only one: a flood never ends. */
  #timeLeft(): number {
    const { clock } = this.actor.session;
    const left = this.#deadline - clock.now();
    if (left > 0 || this.timeout <= 0 || this.#lastLook === 'over') return left;
    if (this.#lastLook === 'ahead') clock.after(0, () => (this.#lastLook = 'over'));
    this.#lastLook = 'under way';
    return 1;
  }

  #wait<Found>(poll: () => Found | undefined, milliseconds: number): Promise<Found | undefined> {
    try {
      this.throwIfStopped();
      const already = poll();
      if (already !== undefined || milliseconds <= 0) return Promise.resolve(already);
    } catch (error) {
      return Promise.reject(error);
    }
    const { watchers, session } = this.actor;
    return new Promise((resolve, reject) => {
      const watcher = (): void => {
        try {
          this.throwIfStopped();
          const found = poll();
          if (found === undefined) return;
          resolve(found);
        } catch (error) {
          reject(error);
        }
        watchers.delete(watcher);
        timer.cancel();
      };
      const timer = session.clock.after(milliseconds, () => {
        watchers.delete(watcher);
        resolve(undefined);
      });
      watchers.add(watcher);
    });
  }
}

import type { Actor } from './actor.ts';
import type { Timer } from './clock.ts';
import { OK, type Done } from './done.ts';
import { formatDuration } from './duration.ts';

/** Before a wait of this length, a party lets go of what it can work out again. */
export const LONG_WAIT = 1000;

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
    return this.#wait(poll, this.#timeLeft(), undefined);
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
  sleep(milliseconds: number, done?: () => boolean): Promise<Done> {
    if (!(milliseconds > 0)) return Promise.resolve(OK);
    if (milliseconds >= LONG_WAIT) this.actor.rest();
    return this.#wait(done ? (): Done | undefined => (done() ? OK : undefined) : never, milliseconds, OK);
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

  #wait<Found, Late>(poll: () => Found | undefined, milliseconds: number, late: Late): Promise<Found | Late> {
    try {
      this.throwIfStopped();
      const already = poll();
      if (already !== undefined || milliseconds <= 0) return Promise.resolve(already === undefined ? late : already);
    } catch (error) {
      return Promise.reject(error);
    }
    return new Promise((resolve, reject) => new Wait(this, poll, late, resolve, reject).begin(milliseconds));
  }
}

class Wait<Found, Late> {
  readonly #activity: Activity;
  readonly #poll: () => Found | undefined;
  readonly #late: Late;
  readonly #resolve: (outcome: Found | Late) => void;
  readonly #reject: (error: unknown) => void;
  readonly #watcher: () => void = this.#look.bind(this);
  #timer: Timer | undefined;

  constructor(
    activity: Activity,
    poll: () => Found | undefined,
    late: Late,
    resolve: (outcome: Found | Late) => void,
    reject: (error: unknown) => void,
  ) {
    this.#activity = activity;
    this.#poll = poll;
    this.#late = late;
    this.#resolve = resolve;
    this.#reject = reject;
  }

  begin(milliseconds: number): void {
    const { watchers, session } = this.#activity.actor;
    this.#timer = session.clock.after(milliseconds, this.#runOut.bind(this));
    watchers.add(this.#watcher);
  }

  #look(): void {
    try {
      this.#activity.throwIfStopped();
      const found = this.#poll();
      if (found === undefined) return;
      this.#resolve(found);
    } catch (error) {
      this.#reject(error);
    }
    this.#end();
  }

  #runOut(): void {
    this.#resolve(this.#late);
    this.#end();
  }

  #end(): void {
    this.#activity.actor.watchers.delete(this.#watcher);
    this.#timer?.cancel();
  }
}

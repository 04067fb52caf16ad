import type { Actor } from './actor.ts';
import { UsageError } from './errors.ts';
import type { Session } from './session.ts';
import { appended, NOTHING } from './small.ts';

/** How long ending the calls may take, and then again removing the bindings. */
const RELEASE_TIME = 4000;
/** What a party gets when those before it have used that up. With none, the device would be blamed unheard. */
const LEAST_TIME = 500;

interface Barrier {
  arrived: number;
  open: boolean;
}

/** Parties that know one another by name: the endpoints of a test, or the channels of one scenario run. */
export class Cast {
  readonly session: Session;
  #actors: readonly Actor[] = NOTHING;
  #barriers: Map<string, Barrier> | undefined;
  #undoings: readonly { readonly actor: Actor; readonly undo: () => Promise<void> }[] = NOTHING;
  #released: Promise<void> | undefined;

  constructor(session: Session) {
    this.session = session;
    session.casts.add(this);
  }

  get actors(): readonly Actor[] {
    return this.#actors;
  }

  get(name: string): Actor | undefined {
    return this.#actors.find((actor) => actor.name === name);
  }

  add(actor: Actor): void {
    if (this.#released || this.session.closed)
      throw new UsageError(`${actor.name} was opened after its test had ended. Add an await.`);
    if (this.get(actor.name)) throw new UsageError(`There is already a party called ${actor.name}.`);
    this.#actors = appended(this.#actors, actor);
  }

  /** Joins a barrier, which opens when `parties` have joined and can then be used again. */
  arrive(name: string, parties: number): Barrier {
    this.#barriers ??= new Map();
    const barrier = this.#barriers.get(name) ?? { arrived: 0, open: false };
    this.#barriers.set(name, barrier);
    barrier.arrived += 1;
    if (barrier.arrived < parties) return barrier;
    barrier.open = true;
    this.#barriers.delete(name);
    for (const actor of this.actors) actor.changed();
    return barrier;
  }

  /** Has teardown run `undo` once the calls have ended, while the party can still make one. The latest goes first. */
  undoAfterCalls(actor: Actor, undo: () => Promise<void>): void {
    this.#undoings = [{ actor, undo }, ...this.#undoings];
  }

  /** Ends calls, removes bindings and closes ports. Never rejects. */
  release(): Promise<void> {
    return (this.#released ??= this.#release());
  }

  async #endCalls(actors: readonly Actor[]): Promise<void> {
    // One party at a time, so that the two ends of a call do not hang up across each other.
    const { clock } = this.session;
    const deadline = clock.now() + RELEASE_TIME;
    for (const actor of actors)
      await actor.tidy((activity) => actor.endCalls(activity), Math.max(deadline - clock.now(), LEAST_TIME));
  }

  async #tidyUp(actors: readonly Actor[]): Promise<void> {
    await this.#endCalls(actors);
    for (const { actor, undo } of this.#undoings) {
      actor.releasing = false;
      await undo().catch((thrown: unknown) => actor.fault('teardown', thrown));
      actor.beginRelease();
      await this.#endCalls([actor]);
    }
    await Promise.all(actors.map((actor) => actor.tidy((activity) => actor.signOff(activity), RELEASE_TIME)));
  }

  async #release(): Promise<void> {
    const actors = this.#actors;
    for (const actor of actors) actor.beginRelease();
    if (this.#undoings.length > 0 || !actors.every(({ isTidy }) => isTidy)) await this.#tidyUp(actors);
    for (const actor of actors) actor.stopActivities();
    for (const closing of actors.map((actor) => actor.close().catch(() => {}))) await closing;
    this.session.casts.delete(this);
  }
}

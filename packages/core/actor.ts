import { Activity } from './activity.ts';
import type { Cast } from './cast.ts';
import { parseDuration, resolveDuration, type Duration } from './duration.ts';
import type { LogCategory } from './entries.ts';
import { asError, messageOf } from './errors.ts';
import type { Value } from './expression/index.ts';
import { describeMiss, Miss, pointAt, StepFailure, type CallSite } from './failure.ts';
import type { Session } from './session.ts';
import { SmallSet } from './small.ts';
import { Variables } from './variables.ts';

const SOON = Promise.resolve();

function itself(this: Actor): Actor {
  return this;
}

/** The state behind a party. A protocol extends it; the steps that users call are on `Party`. */
export class Actor {
  readonly name: string;
  readonly cast: Cast;
  readonly session: Session;
  readonly self: () => Actor = itself.bind(this);
  /** Waits in progress. */
  readonly watchers: SmallSet<() => void> = new SmallSet();
  /** When the party's own clock was started. */
  started: number;
  /** Teardown has begun. */
  releasing = false;
  /** Set when the party is closed. */
  stopped: Error | undefined;
  /** The step called last: the nearest line to blame for what goes wrong between steps. */
  lastSite: CallSite | undefined;
  errorHandler: ((failure: Error) => unknown) | undefined;
  #variables: Variables | undefined;

  constructor(name: string, cast: Cast) {
    this.name = name;
    this.cast = cast;
    this.session = cast.session;
    this.started = this.session.clock.now();
  }

  get variables(): Variables {
    return (this.#variables ??= new Variables(this));
  }

  /** Text that a log must not show. */
  get secrets(): readonly string[] {
    return [];
  }

  /** Lets every wait of this party look again. */
  changed(): void {
    const { watchers } = this;
    const { items } = watchers;
    for (const watcher of items) if (watchers.items === items || watchers.has(watcher)) watcher();
  }

  /** As `changed`, from the middle of handling a message, where no wait may see the state yet. */
  changedSoon(): void {
    if (this.watchers.size > 0) void SOON.then(() => this.changed());
  }

  throwIfStopped(outlivesFailure: boolean): void {
    const reason = this.stopped ?? (outlivesFailure ? undefined : this.session.stopped);
    if (reason) throw reason;
  }

  milliseconds(duration: Duration, what: string): number {
    const { settings, random } = this.session;
    if (typeof duration === 'number') return parseDuration(duration, what);
    if (duration === 'talkTime') return settings.media.talkTime;
    const evaluate = (expression: string): Value => this.variables.evaluate(expression);
    return resolveDuration(duration, { constants: settings.constants, random, evaluate }, what);
  }

  log(category: LogCategory, text: string): void {
    this.session.journal.log(this.name, category, text);
  }

  warn(text: string): void {
    this.session.journal.warn(this.name, text);
  }

  count(counter: string): void {
    this.session.journal.counters.increment(counter);
  }

  /** Fails the test for something that went wrong outside any step. In teardown it is only a warning. */
  fault(what: string, thrown: unknown): void {
    if (this.stopped) return;
    if (this.releasing) return this.warn(`${what}: ${thrown instanceof Miss ? thrown.reason : messageOf(thrown)}`);
    const { session } = this;
    const error =
      thrown instanceof Miss
        ? pointAt(
            this.lastSite,
            new StepFailure(describeMiss(`${this.name} ${what}`, thrown, session.rule, session.journal)),
          )
        : asError(thrown);
    this.log('errors', error.message);
    session.fail(error);
  }

  /** Runs something that the party does unasked, such as a refresh. */
  background(what: string, timeout: number, work: (activity: Activity) => Promise<unknown>): void {
    work(new Activity(this, timeout, true)).catch((thrown: unknown) => this.fault(what, thrown));
  }

  async tidy(work: (activity: Activity) => Promise<void>, timeout: number): Promise<void> {
    try {
      await work(new Activity(this, timeout, true));
    } catch (thrown) {
      this.fault('teardown', thrown);
    }
  }

  stopActivities(): void {
    this.stopped = this.session.stopped ?? new Error(`${this.name} is closed.`);
    this.changed();
  }

  /** Called on every party before any of them ends a call, since each may have to answer the others. */
  beginRelease(): void {
    this.releasing = true;
  }

  /** A long wait begins, so the party may let go of whatever it can work out again. */
  rest(): void {}

  /** Whether the first two parts of teardown have nothing to do. */
  get isTidy(): boolean {
    return false;
  }

  /** Teardown, first part. */
  async endCalls(_activity: Activity): Promise<void> {}

  /** Teardown, second part: undo what the device remembers of this party. */
  async signOff(_activity: Activity): Promise<void> {}

  /** Teardown, last part: close ports and cancel timers. */
  async close(): Promise<void> {}

  predefinedVariables(): Record<string, Value> {
    return { VOIP_ChannelName: this.name };
  }
}

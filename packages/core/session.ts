import type { Cast } from './cast.ts';
import { systemClock, type Clock } from './clock.ts';
import { asError, PreconditionError, UsageError } from './errors.ts';
import { captureCallSite, pointAt, pointAtUnlessPointing, WarningFailure, type CallSite } from './failure.ts';
import { Journal } from './journal.ts';
import type { Ledger } from './ledger.ts';
import { DEFAULT_SETTINGS, type Settings } from './settings.ts';
import { appended, NOTHING, SmallSet } from './small.ts';

export interface SessionOptions {
  readonly settings?: Settings;
  readonly clock?: Clock;
  readonly random?: () => number;
  /** Keep every step and message. Off, only counters and outputs are kept. */
  readonly detail?: boolean;
  /** Capture where each step was called, so that a failure points at the user's line. */
  readonly stacks?: boolean;
  /** Makes it one call of a load run. */
  readonly ledger?: Ledger;
}

const MAX_FAILURES = 100;
const ENDED = 'The test has ended.';
/** Making an error costs as much as a step does, so sessions that keep no stacks share this one. */
const ENDED_SOMEWHERE = new Error(ENDED);

/** Something that a test has started and must see to its end. */
export interface Unfinished {
  readonly title: string;
  readonly site: CallSite | undefined;
  readonly awaited: boolean;
}

/** One test, or one call of a load run: its journal, its parties and its verdict. */
export class Session {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly random: () => number;
  readonly stacks: boolean;
  readonly journal: Journal;
  readonly casts: SmallSet<Cast> = new SmallSet();
  /** Steps that nobody has awaited yet, or that are still running. */
  readonly loose: SmallSet<Unfinished> = new SmallSet();
  /** Why the test fails. The first is its verdict. What comes of stopping it is left out. */
  readonly failures: SmallSet<Error> = new SmallSet();
  /** Cited by failures that have no rule of their own. */
  rule: string | undefined;
  /** Why no further step may start. */
  stopped: Error | undefined;
  closed = false;
  /** It was closed before its steps had ended, and not for a failure of theirs. */
  cutShort = false;
  /** Under load, tells the audio of this call from that of the others. Absent unless both its ends are ours. */
  callNumber: number | undefined;
  #steps = 0;
  #handlers: readonly Promise<unknown>[] = NOTHING;

  constructor(options: SessionOptions = {}) {
    this.settings = options.settings ?? DEFAULT_SETTINGS;
    this.clock = options.clock ?? systemClock;
    this.random = options.random ?? Math.random;
    this.stacks = options.stacks ?? true;
    this.journal = new Journal(this.clock, options.detail, options.ledger);
  }

  get failed(): boolean {
    return this.failures.size > 0;
  }

  nextStepId(): number {
    return ++this.#steps;
  }

  /** Fails the test when it ends, and lets it go on until then. */
  markFailed(error: Error): void {
    if (this.failures.size < (this.stopped ? 1 : MAX_FAILURES)) this.failures.add(error);
  }

  /** Fails the test and stops every party's steps. */
  fail(error: Error): void {
    this.markFailed(error);
    this.stop(error);
  }

  stop(reason: Error): void {
    if (this.stopped) return;
    this.stopped = reason;
    for (const cast of this.casts.items) for (const actor of cast.actors) actor.changed();
  }

  /** Holds work that is no step, such as opening parties, to a step's rules: it must be awaited, and it must not fail. */
  track<Result>(title: string, work: () => Promise<Result>): Promise<Result> {
    const unfinished = { title, site: this.stacks ? captureCallSite() : undefined, awaited: false };
    this.loose.add(unfinished);
    const tracked: Promise<Result> = work()
      .finally(() => this.loose.delete(unfinished))
      .catch((thrown: unknown) => {
        const error = asError(thrown);
        pointAtUnlessPointing(unfinished.site, error);
        // Whether a missing precondition fails the test or skips it is for the test to say.
        if (error instanceof PreconditionError) throw error;
        if (!this.stopped) this.fail(error);
        tracked.catch(() => {});
        throw error;
      });
    return tracked;
  }

  /** Makes teardown wait for an error handler. */
  awaitBeforeClose(handler: Promise<unknown>): void {
    this.#handlers = appended(this.#handlers, handler);
  }

  /**
   * Tears everything down and returns why the test fails, if it does.
   * `cutShort` says that the test's function did not run to its end, so steps left over are no fault of their own.
   */
  async close(cutShort = false): Promise<Error | undefined> {
    if (!cutShort && !this.stopped) this.#failLooseSteps();
    this.closed = true;
    this.cutShort = cutShort && !this.failed;
    this.stop(this.stacks ? new Error(ENDED) : ENDED_SOMEWHERE);
    if (this.#handlers.length > 0) await Promise.allSettled(this.#handlers);
    for (const releasing of this.casts.items.map((cast) => cast.release())) await releasing;
    const warning = this.journal.firstWarning;
    if (warning !== undefined && this.settings.failOnWarning) this.markFailed(WarningFailure.about(warning));
    return this.failures.items[0];
  }

  #failLooseSteps(): void {
    const link = this.loose.items[0];
    if (!link) return;
    const problem = link.awaited ? 'was still running when the test ended' : 'was never awaited';
    this.markFailed(pointAt(link.site, new UsageError(`${link.title} ${problem}. Put await in front of it.`)));
  }
}

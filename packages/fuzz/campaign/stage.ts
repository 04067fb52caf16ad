import { formatDuration, UsageError } from '#core';
import { Baselines } from '../properties/baselines.ts';
import { Equivalence } from '../properties/equivalence.ts';
import { Generated } from '../properties/generated.ts';
import type { Property } from '../properties/property.ts';
import { Robustness } from '../properties/robustness.ts';
import { Sequences } from '../properties/sequences.ts';
import type { Rig } from '../wire/rig.ts';
import { tidy } from '../wire/tidy.ts';
import type { Trial } from '../wire/trial.ts';
import { Death, NOT_APPLICABLE, Unserved, Withheld, type Verdict } from '../wire/verdict.ts';
import type { Case, PropertyName } from './cases.ts';

/** A timer is not worth setting for less, so cases may run this far ahead of their rate. */
const BURST = 2;
const RETRY_INTERVAL = 200;
const LINGER_INTERVAL = 20;
/** A call that we never heard of may keep a phone busy while its 200 times out, and then its BYE (RFC 3261 §13.3.1.4). */
const BUSY_T1S = 2 * 64;
const BUSY_MARGIN = 2000;

export interface Manner {
  /** How long to wait for the answer to an odd message. Without it, one that is late is judged when it comes. */
  readonly patience?: number;
  /** How long to go on probing afterwards, for a death that takes its time. */
  readonly linger?: number;
}

export interface Outcome {
  readonly trial: Trial;
  readonly death?: Verdict;
  /** How long the device was still alive after the trial. */
  readonly lingered: number;
  /** Why the case's own message was not sent. */
  readonly unsent?: Unserved | Withheld;
  /** The device was past serving before this case came. */
  readonly innocent?: boolean;
}

/** Runs trials one at a time, at the rate that is allowed, and restarts the device. */
export class Stage {
  readonly rig: Rig;
  readonly baselines: Baselines;
  /** Trials a second. */
  rate = Infinity;
  readonly #properties: Record<PropertyName, Property<Case>>;
  #due = 0;

  constructor(rig: Rig) {
    this.rig = rig;
    this.baselines = new Baselines(rig, async (play) => {
      const { death, unsent } = await this.attempt(play);
      if (death) throw new Death(death.fault, death.detail);
      if (unsent) throw unsent;
    });
    this.#properties = {
      equivalence: new Equivalence(rig, this.baselines),
      robustness: new Robustness(rig, this.baselines),
      sequences: new Sequences(rig, this.baselines),
      requests: new Generated(rig, this.baselines),
    };
  }

  /** Makes a property the one that runs and shrinks its cases. */
  use(name: PropertyName, property: Property<Case>): void {
    this.#properties[name] = property;
  }

  propertyOf({ property }: Pick<Case, 'property'>): Property<Case> {
    return this.#properties[property];
  }

  /** One trial: what `play` does, the end of its calls, and a look at the device's health. */
  async attempt(play: (trial: Trial) => Promise<void>, { patience, linger = 0 }: Manner = {}): Promise<Outcome> {
    const { rig } = this;
    await this.#pace();
    const trial = rig.newTrial(patience);
    let unsent: Outcome['unsent'];
    let lingered = 0;
    try {
      try {
        await rig.register(trial);
        await play(trial);
      } catch (error) {
        if (!(error instanceof Unserved || error instanceof Withheld)) throw error;
        unsent = error;
      }
      await tidy(rig, trial);
      await rig.waits.forHealth(trial);
      trial.stopRecording();
      while (lingered < linger) {
        await rig.waits.pause(LINGER_INTERVAL);
        lingered += LINGER_INTERVAL;
        await rig.waits.forLife(trial);
        await rig.waits.forHealth(trial);
      }
      trial.close();
      return { trial, lingered, ...(unsent && { unsent }) };
    } catch (error) {
      if (!(error instanceof Death)) throw error;
      rig.isDown = true;
      trial.close();
      return { trial, lingered, death: error.verdict, innocent: !trial.hasBegun };
    }
  }

  /** Runs a case. If it found the device busy, that is waited out and the case is run again. */
  async perform(each: Case, manner: Manner = {}): Promise<Outcome> {
    const property = this.propertyOf(each);
    const run = (): Promise<Outcome> => this.attempt((trial) => property.run(each, trial), manner);
    const outcome = await run();
    // It has no credentials to spoil until a valid message has drawn a challenge.
    const isUnserved = outcome.unsent instanceof Unserved || outcome.unsent?.message === NOT_APPLICABLE;
    if (outcome.death || !(isUnserved || outcome.trial.foundBusy)) return outcome;
    const { death, lingered } = await this.control(property.controlOf(each));
    if (death) return { ...outcome, death, innocent: true };
    return isUnserved || lingered > 0 ? run() : outcome;
  }

  /** Waits until a subject's valid message is served as at first. Its outcome says for how long. */
  async control(subject: string): Promise<Outcome> {
    const { rig } = this;
    const { clock } = rig.session;
    const limit = BUSY_T1S * rig.target.t1 + BUSY_MARGIN;
    const deadline = clock.now() + limit;
    for (let tries = 0; ; tries += 1) {
      const outcome = await this.attempt((trial) => this.baselines.control(subject, trial));
      if (!(outcome.unsent instanceof Unserved)) return { ...outcome, lingered: tries * RETRY_INTERVAL };
      if (tries > 2 && clock.now() > deadline) {
        rig.isDown = true;
        const detail = `${outcome.unsent.message} That has lasted ${formatDuration(limit)}.`;
        return { ...outcome, death: new Death('stopped serving', detail).verdict };
      }
      await rig.waits.pause(RETRY_INTERVAL);
    }
  }

  /** Runs the profile's hook, and waits until the device answers and registers again. */
  async restart(): Promise<void> {
    const { rig } = this;
    const { restart } = rig.target;
    if (!restart) throw new UsageError('The profile has no fuzz.restart.');
    const { clock, journal } = rig.session;
    journal.counters.increment('fuzz.restarts');
    await restart.run();
    for (const deadline = clock.now() + restart.timeout; ; await rig.waits.pause(RETRY_INTERVAL)) {
      await rig.open();
      rig.isDown = false;
      const { death, unsent } = await this.attempt((trial) => rig.waits.forLife(trial));
      if (!death && !unsent) return;
      rig.isDown = true;
      if (clock.now() > deadline) {
        const why = death?.detail ?? unsent?.message;
        throw new UsageError(`The device is not back ${formatDuration(restart.timeout)} after its restart. ${why}`);
      }
    }
  }

  async #pace(): Promise<void> {
    const now = this.rig.session.clock.now();
    const due = Math.max(this.#due, now - BURST);
    this.#due = due + 1000 / this.rate;
    if (due - now >= BURST) await this.rig.waits.pause(due - now);
  }
}

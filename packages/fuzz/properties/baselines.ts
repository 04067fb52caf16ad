import { UsageError } from '#core';
import { chosen, type Line } from '../message/lines.ts';
import { UNCHANGED, type Change } from '../wire/change.ts';
import type { Exchange } from '../wire/exchange.ts';
import type { Rig } from '../wire/rig.ts';
import type { Trial } from '../wire/trial.ts';
import { NOT_APPLICABLE, Unserved, Withheld } from '../wire/verdict.ts';
import { INSIDE } from './dialog-subjects.ts';
import { OUTSIDE, type Subject } from './subjects.ts';

export const SUBJECTS: readonly Subject[] = [...OUTSIDE, ...INSIDE];

const INVITE = OUTSIDE[0] as Subject;
const BUSY: ReadonlySet<number | undefined> = new Set([480, 486, 503, 600]);

/** A device that says so may say it to everything, and a case would then show nothing. */
export function isBusy(status: number | undefined, usual: number): boolean {
  return BUSY.has(status) && status !== usual;
}

/** How the device takes a subject's valid message. */
export interface Baseline {
  readonly subject: Subject;
  readonly status: number;
  /** All that the message may have, credentials too. */
  readonly lines: readonly Line[];
}

/** Plays the valid message as a trial of its own. */
export type Measure = (play: (trial: Trial) => Promise<void>) => Promise<void>;

export function subjectNamed(name: string): Subject | undefined {
  return SUBJECTS.find((subject) => subject.name === name);
}

/** What is usual for this device, found out once for each subject. */
export class Baselines {
  readonly #rig: Rig;
  readonly #measure: Measure;
  /** Or why the subject cannot be used. */
  readonly #known = new Map<Subject, Baseline | string>();

  constructor(rig: Rig, measure: Measure) {
    this.#rig = rig;
    this.#measure = measure;
  }

  /** Those of the subjects that the device allows. Of the others it tells `note` why not. */
  async usable(subjects: readonly Subject[], note: (text: string) => void): Promise<Baseline[]> {
    const usable: Baseline[] = [];
    // It shows whether the password is taken, and whether calls are answered.
    if (!this.#known.has(INVITE)) await this.#learn(INVITE);
    for (const subject of subjects.filter(({ roles }) => roles?.includes(this.#rig.target.role) ?? true)) {
      const found = this.#known.get(subject) ?? (await this.#learn(subject));
      if (typeof found === 'string') note(`${subject.name} was left out. ${found}`);
      else usable.push(found);
      if (typeof found !== 'string' && found.status >= 300)
        note(`A valid ${subject.name} gets ${found.status}, so its cases may not reach far.`);
    }
    return usable;
  }

  /** Of a subject that `usable` has been asked about. */
  of(name: string): Baseline {
    const found = this.#known.get(subjectNamed(name) as Subject);
    if (typeof found === 'object') return found;
    throw new Withheld(NOT_APPLICABLE);
  }

  statusOf(name: string): number | undefined {
    const found = this.#known.get(subjectNamed(name) as Subject);
    return typeof found === 'object' ? found.status : undefined;
  }

  /** Plays a subject with a change. */
  async play(name: string, trial: Trial, change: Change): Promise<Exchange | undefined> {
    const { subject, status } = this.of(name);
    const exchange = await subject.play({ rig: this.#rig, trial, change, onlyRings: status < 200 });
    trial.status = exchange?.status;
    trial.foundBusy = isBusy(trial.status, status);
    return exchange;
  }

  /** Throws unless the valid message is still answered as it was. */
  async control(name: string, trial: Trial): Promise<void> {
    const { status } = this.of(name);
    const now = (await this.play(name, trial, UNCHANGED))?.status;
    if (now !== status) throw new Unserved(`A valid ${name} gets ${now ?? 'no answer'}, and at first got ${status}.`);
  }

  async #learn(subject: Subject): Promise<Baseline | string> {
    const isInVain = subject.needsAnswer === true && (this.statusOf('INVITE') ?? 200) < 200;
    const found = isInVain ? 'A call only rings. Make the phone answer by itself.' : await this.#find(subject);
    this.#known.set(subject, found);
    const status = this.statusOf(subject.name);
    if (subject === INVITE && (status ?? 400) >= 300)
      this.#rig.warn(
        `A valid INVITE to ${this.#rig.answering} gets ${status ?? 'no answer'}, so no case reaches a call.`,
      );
    return found;
  }

  /** Twice, since the first time shows the challenge, and whether the call only rings. */
  async #find(subject: Subject): Promise<Baseline | string> {
    let found: Baseline | undefined;
    const play = async (trial: Trial): Promise<void> => {
      const rig = this.#rig;
      const onlyRings = (found?.status ?? 200) < 200;
      const { status } = (await subject.play({ rig, trial, change: UNCHANGED, onlyRings })) ?? {};
      if (status === undefined || status === 100 || !trial.specimen) throw new Unserved('A valid one gets no answer.');
      found = { subject, status, lines: trial.specimen.lines };
    };
    try {
      await this.#measure(play);
      await this.#measure(play);
    } catch (error) {
      if (error instanceof Unserved) return error.message;
      throw error;
    }
    return this.#checked(found as Baseline);
  }

  /** Cases that all stop at a challenge would pass, and show nothing. */
  #checked(baseline: Baseline): Baseline {
    const { subject, status, lines } = baseline;
    const { user } = this.#rig.caller.account;
    if (subject === INVITE && BUSY.has(status))
      throw new UsageError(
        `A valid INVITE to ${this.#rig.answering} gets ${status}. A busy device would show nothing.`,
      );
    const isSigned = chosen(lines).some(({ name }) => name.endsWith('Authorization'));
    const isRefused =
      status === 401 || status === 407 || (status === 403 && isSigned && this.#rig.target.role === 'ua');
    if (!isRefused || subject !== INVITE) return baseline;
    throw new UsageError(
      isSigned
        ? `The device refused the password of ${user}, so no case would get past authentication.`
        : `The device asks for credentials, and the profile has no password for ${user}. Add accounts to it.`,
    );
  }
}

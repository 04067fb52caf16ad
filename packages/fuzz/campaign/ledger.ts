import { messageOf } from '#core';
import type { Verdict } from '../wire/verdict.ts';
import type { Case } from './cases.ts';
import { describe, headlineOf, type Described } from './describe.ts';
import { isFatal, type Finding } from './finding.ts';
import { messageFileOf, pathFor, save } from './saved.ts';
import type { Stage } from './stage.ts';

export interface LedgerOptions {
  readonly seed: number;
  /** Where findings are saved. */
  readonly folder: string;
  /** The command that sends a saved finding again. */
  replayCommand(path: string): string;
  /** Whether the profile lists a finding with this headline as a known deviation. */
  isKnown(headline: string): boolean;
  /** The same, for any spec. */
  isListed?(headline: string): boolean;
}

export interface Entry extends Described {
  readonly known: boolean;
  readonly isFatal: boolean;
}

/** What one call of the fuzzer has found. Many cases meet one bug, and the first of them stands for it. */
export class Ledger {
  readonly entries: Entry[] = [];
  readonly #stage: Stage;
  readonly #options: LedgerOptions;
  readonly #seen = new Set<string>();
  readonly #deadly = new Set<string>();

  constructor(stage: Stage, options: LedgerOptions) {
    this.#stage = stage;
    this.#options = options;
  }

  isKnown(each: Case, verdict: Verdict): boolean {
    return this.#options.isKnown(headlineOf({ ...verdict, name: this.#stage.propertyOf(each).nameOf(each) }));
  }

  /** Another spec reports it as known, so its saved file need not fail this one. */
  isKnownElsewhere({ cases, verdict }: Finding): boolean {
    const last = cases.at(-1) as Case;
    const headline = headlineOf({ ...verdict, name: this.#stage.propertyOf(last).nameOf(last) });
    return !isFatal(verdict) && !this.isKnown(last, verdict) && this.#options.isListed?.(headline) === true;
  }

  has(each: Case, verdict: Verdict): boolean {
    return this.#seen.has(this.#signatureOf(each, verdict));
  }

  /** Whether a case of its kin has killed the device. */
  isDeadly(each: Case): boolean {
    return this.#deadly.has(this.#kinOf(each));
  }

  /** What must be the same for a replay that finds nothing to mean anything. */
  conditionsOf(each: Case): string {
    const { rig, baselines } = this.#stage;
    const subject = this.#stage.propertyOf(each).controlOf(each);
    return `over ${rig.caller.port.transport} where a valid ${subject} gets ${baselines.statusOf(subject) ?? 'nothing'}`;
  }

  /** Writes a finding's files without entering it, so that a run that is cut short does not lose it. */
  async save(finding: Finding, path?: string): Promise<string> {
    const { seed, folder } = this.#options;
    const { name, message } = describe(this.#stage, finding);
    const conditions = this.conditionsOf(finding.cases.at(-1) as Case);
    const own = path ?? pathFor(folder, name, finding.verdict);
    await save(own, finding, { name, device: this.#stage.rig.target.name, seed, conditions }, message);
    return own;
  }

  /** `first` is the case that it was found by, and `path` its file if it has one. With `isSaved`, that stays as it is. */
  async enter(finding: Finding, first: Case, path?: string, isSaved = false): Promise<void> {
    const { verdict } = finding;
    const last = finding.cases.at(-1) as Case;
    const isNew = !this.has(last, verdict);
    // One that has shrunk to a known deviation says nothing of the others with its cause.
    const standsFor = isFatal(verdict) || this.isKnown(last, verdict) ? [last] : [first, last];
    for (const each of standsFor) this.#seen.add(this.#signatureOf(each, verdict));
    if (isFatal(verdict)) this.#deadly.add(this.#kinOf(last));
    if (!isNew) return;
    const described = { ...describe(this.#stage, finding), isFatal: isFatal(verdict) };
    if (this.isKnown(last, verdict)) return void this.entries.push({ ...described, known: true });
    try {
      const own = isSaved && path !== undefined ? path : await this.save(finding, path);
      this.entries.push({
        ...described,
        known: false,
        file: messageFileOf(own),
        replay: this.#options.replayCommand(own),
      });
    } catch (error) {
      const remark = `${described.remark ?? ''} It could not be saved: ${messageOf(error)}`.trim();
      this.entries.push({ ...described, known: false, remark });
    }
  }

  #kinOf(each: Case): string {
    return `${each.property} ${this.#stage.propertyOf(each).kinOf(each)}`;
  }

  /** A known deviation in one message must not stand for the same fault in another. */
  #signatureOf(each: Case, verdict: Verdict): string {
    const { fault, cause } = verdict;
    const isByCase = isFatal(verdict) || cause === '';
    return `${this.isKnown(each, verdict)} ${fault} ${cause} ${isByCase ? this.#kinOf(each) : ''}`;
  }
}

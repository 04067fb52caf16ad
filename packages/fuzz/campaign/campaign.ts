import type { Property } from '../properties/property.ts';
import type { Trial } from '../wire/trial.ts';
import { Withheld, type Verdict } from '../wire/verdict.ts';
import type { Case } from './cases.ts';
import { Inquiry } from './inquiry.ts';
import type { Ledger } from './ledger.ts';
import { replay } from './replay.ts';
import type { SavedFinding } from './saved.ts';
import type { Stage } from './stage.ts';

/** Cases that are kept as suspects of a death. */
const HISTORY = 1000;
const CONTROL_INTERVAL = 250;
/** After the last case, for answers and deaths that come late. */
const SETTLE = 300;
/** Past either, the run stops: there is enough to mend. */
const MAX_FINDINGS = 25;
const MAX_DEATHS = 5;
const DEADLY = 'resemble one that brought the device down';
const FILTERED = 'are left out by only or skip';

export interface CampaignOptions {
  readonly seed: number;
  readonly runs: number;
  readonly shrinkTime: number;
  wants(name: string): boolean;
}

/** The run of one property, or of the saved findings. */
export class Campaign {
  cases = 0;
  readonly #stage: Stage;
  readonly #ledger: Ledger;
  readonly #options: CampaignOptions;
  readonly #inquiry: Inquiry;
  readonly #unsent = new Map<string, number>();
  #history: Case[] = [];
  #lastTrial: Trial | undefined;
  #deaths = 0;

  constructor(stage: Stage, ledger: Ledger, options: CampaignOptions) {
    this.#stage = stage;
    this.#ledger = ledger;
    this.#options = options;
    this.#inquiry = new Inquiry(stage, ledger, options.shrinkTime);
  }

  get notes(): Set<string> {
    return this.#inquiry.notes;
  }

  /** Why it did not get to its end, other than for a finding. */
  get error(): Error | undefined {
    return this.#inquiry.error;
  }

  async run(property: Property<Case>): Promise<void> {
    const { seed, runs } = this.#options;
    await property.prepare((text) => this.notes.add(text));
    let previous: string | undefined;
    for (const cases of [(): Iterable<Case> => property.planned(), (): Iterable<Case> => property.random(seed, runs)]) {
      for (const each of cases()) {
        if (!this.#options.wants(property.nameOf(each))) {
          this.#leaveOut(FILTERED);
          continue;
        }
        if (previous !== undefined && this.cases % CONTROL_INTERVAL === 0) await this.#control(previous);
        if (!(await this.#mayGoOn())) return this.#conclude();
        previous = property.controlOf(each);
        await this.#try(property, each);
      }
    }
    if (previous !== undefined) await this.#settle(previous);
    await this.#mayGoOn();
    this.#conclude();
  }

  async replay(findings: readonly SavedFinding[]): Promise<void> {
    for (const saved of findings) {
      if (!(await this.#mayGoOn())) return;
      if (await replay(saved, this.#stage, this.#ledger, this.#inquiry)) this.cases += 1;
    }
    await this.#mayGoOn();
  }

  async #try(property: Property<Case>, each: Case): Promise<void> {
    if (this.#ledger.isDeadly(each)) return this.#leaveOut(DEADLY);
    const outcome = await this.#stage.perform(each);
    const { trial, death, unsent, innocent } = outcome;
    if (unsent && !death) return this.#leaveOut(unsent instanceof Withheld ? unsent.message : 'could not be set up');
    if (!innocent) this.#count(property, each, trial);
    if (death) return this.#mourn(death, trial);
    trial.onLateVerdict = (verdict): void => void this.#inquiry.suspicions.push([each, verdict]);
    this.#inquiry.suspicions.push(...trial.verdicts.map((verdict) => [each, verdict] as const));
    await this.#inquiry.followUp(trial);
  }

  #count(property: Property<Case>, each: Case, trial: Trial): void {
    const { counters } = this.#stage.rig.session.journal;
    this.cases += 1;
    counters.increment(`fuzz.cases.${each.property}`);
    counters.increment(`fuzz.answers.${trial.status === undefined ? 'none' : `${String(trial.status)[0]}xx`}`);
    property.cover(each, trial);
    this.#lastTrial = trial;
    if (this.#history.push(each) >= 2 * HISTORY) this.#history = this.#history.slice(-HISTORY);
  }

  #leaveOut(reason: string): void {
    this.#unsent.set(reason, (this.#unsent.get(reason) ?? 0) + 1);
  }

  async #control(subject: string): Promise<void> {
    if (this.#stage.rig.isDown) return;
    const outcome = await this.#stage.control(subject);
    if (outcome.death) await this.#mourn(outcome.death, outcome.trial);
  }

  async #settle(subject: string): Promise<void> {
    if (this.#stage.rig.isDown) return;
    const outcome = await this.#stage.attempt(async () => {}, { linger: SETTLE });
    if (outcome.death) await this.#mourn(outcome.death, outcome.trial);
    await this.#inquiry.followUp(outcome.trial);
    for (const name of new Set([subject, 'INVITE'])) await this.#control(name);
  }

  #mourn(death: Verdict, trial: Trial): Promise<void> {
    this.#deaths += 1;
    return this.#inquiry.mourn(death, this.#history.splice(0).slice(-HISTORY), this.#lastTrial ?? trial);
  }

  /** Restarts a device that is down, where that can be done. */
  async #mayGoOn(): Promise<boolean> {
    const { rig } = this.#stage;
    if (this.error) return false;
    if (rig.isDown && rig.target.restart) await this.#stage.restart();
    const fresh = this.#ledger.entries.filter(({ known }) => !known).length;
    const isFull = fresh >= MAX_FINDINGS || this.#deaths >= MAX_DEATHS;
    if (rig.isDown) this.notes.add('It stopped when the device went down, and the rest was not tried.');
    else if (isFull) this.notes.add('It stopped for the number of findings, and the rest was not tried.');
    return !rig.isDown && !isFull;
  }

  #conclude(): void {
    for (const [reason, count] of this.#unsent) {
      const text = `Not sent: ${count} of the cases, which ${reason}.`;
      if (reason === 'could not be set up' || (count > this.cases && reason !== FILTERED && reason !== DEADLY))
        this.#stage.rig.warn(text);
      else this.notes.add(text);
    }
  }
}

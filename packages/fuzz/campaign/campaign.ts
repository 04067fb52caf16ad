import { asError, printable, UsageError } from '#core';
import { rm } from 'node:fs/promises';
import type { Property } from '../properties/property.ts';
import type { Trial } from '../wire/trial.ts';
import { Withheld, type Verdict } from '../wire/verdict.ts';
import type { Case } from './cases.ts';
import { headlineOf } from './describe.ts';
import { isFatal, type Finding } from './finding.ts';
import { Investigation } from './investigation.ts';
import type { Ledger } from './ledger.ts';
import { messageFileOf, type SavedFinding } from './saved.ts';
import type { Outcome, Stage } from './stage.ts';

/** Cases that are kept as suspects of a death. */
const HISTORY = 1000;
const CONTROL_INTERVAL = 250;
/** After the last case, for answers and deaths that come late. */
const SETTLE = 300;
/** Past either, the run stops: there is enough to mend. */
const MAX_FINDINGS = 25;
const MAX_DEATHS = 5;
/** How often a case's like is tried again after it could not be confirmed. */
const MAX_DOUBTS = 3;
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
  readonly notes = new Set<string>();
  /** Why it did not get to its end, other than for a finding. */
  error: Error | undefined;
  readonly #stage: Stage;
  readonly #ledger: Ledger;
  readonly #options: CampaignOptions;
  readonly #late: (readonly [Case, Verdict])[] = [];
  readonly #unsent = new Map<string, number>();
  readonly #doubts = new Map<string, number>();
  #history: Case[] = [];
  #lastTrial: Trial | undefined;
  #deaths = 0;

  constructor(stage: Stage, ledger: Ledger, options: CampaignOptions) {
    this.#stage = stage;
    this.#ledger = ledger;
    this.#options = options;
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
      await this.#replay(saved);
    }
    await this.#mayGoOn();
  }

  async #try(property: Property<Case>, each: Case): Promise<void> {
    if (this.#ledger.isDeadly(each)) return this.#leaveOut(DEADLY);
    const outcome = await this.#stage.perform(each);
    const { trial, death, unsent, innocent } = outcome;
    if (unsent && !death) return this.#leaveOut(unsent instanceof Withheld ? unsent.message : 'could not be set up');
    if (!innocent) this.#count(property, each, trial);
    if (death) return this.#mourn(outcome);
    trial.onLateVerdict = (verdict): void => void this.#late.push([each, verdict]);
    this.#late.push(...trial.verdicts.map((verdict) => [each, verdict] as const));
    await this.#followUp(trial);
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
    if (outcome.death) await this.#mourn(outcome);
  }

  async #settle(subject: string): Promise<void> {
    if (this.#stage.rig.isDown) return;
    const outcome = await this.#stage.attempt(async () => {}, { linger: SETTLE });
    if (outcome.death) await this.#mourn(outcome);
    await this.#followUp(outcome.trial);
    for (const name of new Set([subject, 'INVITE'])) await this.#control(name);
  }

  /** Confirms, shrinks and enters the faults that the device has survived. */
  async #followUp(trial: Trial): Promise<void> {
    const ledger = this.#ledger;
    for (let next = this.#late.shift(); next; next = this.#late.shift()) {
      const [each, verdict] = next;
      if (ledger.has(each, verdict)) continue;
      const seen = { cases: [each], verdict, trial };
      // Where the device has answered nothing, a known deviation too must be seen twice.
      if (ledger.isKnown(each, verdict) && verdict.cause !== '') await ledger.enter(seen, each);
      else await this.#investigate(each, seen);
    }
  }

  async #investigate(each: Case, seen: Finding): Promise<void> {
    const { verdict } = seen;
    const investigation = new Investigation(this.#stage, verdict, this.#options.shrinkTime);
    const found = await investigation.confirm(each);
    if (found) {
      const isKnown = this.#ledger.isKnown(each, found.verdict);
      await this.#ledger.enter(isKnown ? found : await this.#guarded(found, () => investigation.shrink(found)), each);
    } else if (verdict.cause !== '') await this.#doubt(each, seen);
    else if (verdict.fault === 'stalled') this.notes.add('The device stalled, and not when that case was sent again.');
    await this.#enterAccidents(investigation);
  }

  /** What the device has done is evidence even if it does not do so again. */
  async #doubt(each: Case, seen: Finding): Promise<void> {
    const { fault, cause } = seen.verdict;
    const doubts = (this.#doubts.get(fault + cause) ?? 0) + 1;
    this.#doubts.set(fault + cause, doubts);
    const headline = headlineOf({ ...seen.verdict, name: this.#stage.propertyOf(each).nameOf(each) });
    if (doubts === 1) this.#stage.rig.warn(`${printable(headline)} It did not do so when the case was sent again.`);
    const remark = `It did this ${MAX_DOUBTS} times, and never when the case was sent again.`;
    if (doubts === MAX_DOUBTS) await this.#ledger.enter({ ...seen, remark }, each);
  }

  async #mourn({ death, trial }: Outcome): Promise<void> {
    const suspects = this.#history.splice(0).slice(-HISTORY);
    const last = suspects.at(-1);
    const verdict = death as Verdict;
    this.#deaths += 1;
    if (!last) throw new UsageError(`The device ${verdict.fault} before any case was sent. ${verdict.detail}`);
    const seen = { cases: [last], verdict, trial: this.#lastTrial ?? trial, earlier: suspects.slice(0, -1) };
    if (this.#ledger.isKnown(last, verdict)) return this.#ledger.enter(seen, last);
    const doubt = 'This was the last case, but an earlier one may have done it. The replay tries those too.';
    if (!this.#stage.rig.target.restart)
      return this.#ledger.enter(
        { ...seen, remark: `${doubt} With fuzz.restart in the profile, it would be shrunk.` },
        last,
      );
    const draft = await this.#ledger.save(seen).catch(() => undefined);
    const investigation = new Investigation(this.#stage, verdict, this.#options.shrinkTime);
    const finding = await this.#guarded({ ...seen, remark: doubt }, async () => {
      const found = await investigation.locate(suspects);
      const remark = 'It did not happen again after a restart, with this case or with those before it.';
      return found ? this.#guarded(found, () => investigation.shrink(found)) : { ...seen, remark };
    });
    if (draft !== undefined) await Promise.all([draft, messageFileOf(draft)].map((path) => rm(path, { force: true })));
    await this.#ledger.enter(finding, last);
    await this.#enterAccidents(investigation);
  }

  async #replay(saved: SavedFinding): Promise<void> {
    const { path, cases, earlier, original, shrunk } = saved;
    const stage = this.#stage;
    const last = cases.at(-1) as Case;
    const verdict = { ...saved.verdict, detail: '', rule: '' };
    for (const each of [...earlier, ...cases]) await stage.propertyOf(each).prepare(() => {}, each);
    const investigation = new Investigation(stage, verdict, this.#options.shrinkTime);
    const isOpen = earlier.length > 0 && isFatal(verdict);
    let found = await (isOpen ? investigation.locate([...earlier, ...cases]) : investigation.recurs(cases));
    const isAsSaved = found !== undefined && !isOpen;
    if (!found && (original || verdict.cause === 'service')) found = await investigation.recursAlone(original ?? last);
    const now = this.#ledger.conditionsOf(last);
    const isAlike = saved.conditions === undefined || saved.conditions === now;
    if (!investigation.hasSent) stage.rig.warn(`${path} was not replayed: its case does not apply to this device.`);
    else if (found || isAlike) this.cases += 1;
    else
      stage.rig.warn(
        printable(`${path} shows nothing: it was found ${saved.conditions}, and is now sent ${now}.`, 1000),
      );
    if (found && this.#ledger.isKnownElsewhere(found))
      return void this.notes.add(`${path} is a known deviation now, and can be deleted.`);
    const isSaved = isAsSaved && (shrunk || (stage.rig.isDown && !stage.rig.target.restart));
    const located = found;
    if (located && !isSaved) found = await this.#guarded(located, () => investigation.shrink(located));
    if (found) await this.#ledger.enter(found, last, path, isSaved);
    await this.#enterAccidents(investigation);
    // A device may be mended into another fault.
    const { latest } = investigation;
    if (found || !latest || stage.rig.isDown) return;
    this.#late.push(...latest.trial.verdicts.map((other) => [latest.cases.at(-1) as Case, other] as const));
    await this.#followUp(latest.trial);
  }

  async #enterAccidents({ accidents }: Investigation): Promise<void> {
    for (const accident of accidents) await this.#ledger.enter(accident, accident.cases.at(-1) as Case);
  }

  /** A restart that fails, or a test that is stopped, must not lose what has been found. */
  async #guarded(found: Finding, refine: () => Promise<Finding>): Promise<Finding> {
    try {
      return await refine();
    } catch (error) {
      this.error ??= asError(error);
      return found;
    }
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

import { asError, printable, UsageError } from '#core';
import { rm } from 'node:fs/promises';
import type { Trial } from '../wire/trial.ts';
import type { Verdict } from '../wire/verdict.ts';
import type { Case } from './cases.ts';
import { headlineOf } from './describe.ts';
import type { Finding } from './finding.ts';
import { Investigation } from './investigation.ts';
import type { Ledger } from './ledger.ts';
import { messageFileOf } from './saved.ts';
import type { Stage } from './stage.ts';

/** A fault that never recurs when its case is sent again is a finding once it has been seen this often. */
const MAX_DOUBTS = 3;

/** Takes what trials hold against the device, and makes findings of it. */
export class Inquiry {
  /** Verdicts that have yet to be followed up. */
  readonly suspicions: (readonly [Case, Verdict])[] = [];
  readonly notes = new Set<string>();
  /** What has broken off an investigation. */
  error: Error | undefined;
  readonly #stage: Stage;
  readonly #ledger: Ledger;
  readonly #shrinkTime: number;
  readonly #doubts = new Map<string, number>();

  constructor(stage: Stage, ledger: Ledger, shrinkTime: number) {
    this.#stage = stage;
    this.#ledger = ledger;
    this.#shrinkTime = shrinkTime;
  }

  investigationOf(verdict: Verdict): Investigation {
    return new Investigation(this.#stage, verdict, this.#shrinkTime);
  }

  /** Confirms, shrinks and enters the faults that the device has survived. */
  async followUp(trial: Trial): Promise<void> {
    const ledger = this.#ledger;
    for (let next = this.suspicions.shift(); next; next = this.suspicions.shift()) {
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
    const investigation = this.investigationOf(verdict);
    const found = await investigation.confirm(each);
    if (found) {
      const isKnown = this.#ledger.isKnown(each, found.verdict);
      await this.#ledger.enter(isKnown ? found : await this.guarded(found, () => investigation.shrink(found)), each);
    } else if (verdict.cause !== '') await this.#doubt(each, seen);
    else if (verdict.fault === 'stalled') this.notes.add('The device stalled, and not when that case was sent again.');
    await this.enterAccidents(investigation);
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

  /** `trial` is that of the last suspect. */
  async mourn(verdict: Verdict, suspects: readonly Case[], trial: Trial): Promise<void> {
    const last = suspects.at(-1);
    if (!last) throw new UsageError(`The device ${verdict.fault} before any case was sent. ${verdict.detail}`);
    const seen = { cases: [last], verdict, trial, earlier: suspects.slice(0, -1) };
    if (this.#ledger.isKnown(last, verdict)) return this.#ledger.enter(seen, last);
    const doubt = 'This was the last case, but an earlier one may have done it. The replay tries those too.';
    if (!this.#stage.rig.target.restart)
      return this.#ledger.enter(
        { ...seen, remark: `${doubt} With fuzz.restart in the profile, it would be shrunk.` },
        last,
      );
    const draft = await this.#ledger.save(seen).catch(() => undefined);
    const investigation = this.investigationOf(verdict);
    const finding = await this.guarded({ ...seen, remark: doubt }, async () => {
      const found = await investigation.locate(suspects);
      const remark = 'It did not happen again after a restart, with this case or with those before it.';
      return found ? this.guarded(found, () => investigation.shrink(found)) : { ...seen, remark };
    });
    if (draft !== undefined) await Promise.all([draft, messageFileOf(draft)].map((path) => rm(path, { force: true })));
    await this.#ledger.enter(finding, last);
    await this.enterAccidents(investigation);
  }

  async enterAccidents({ accidents }: Investigation): Promise<void> {
    for (const accident of accidents) await this.#ledger.enter(accident, accident.cases.at(-1) as Case);
  }

  /** A restart that fails, or a test that is stopped, must not lose what has been found. */
  async guarded(found: Finding, refine: () => Promise<Finding>): Promise<Finding> {
    try {
      return await refine();
    } catch (error) {
      this.error ??= asError(error);
      return found;
    }
  }
}

import { fewest } from '../properties/shrinking.ts';
import type { Verdict } from '../wire/verdict.ts';
import type { Case } from './cases.ts';
import { isEvident, isFatal, isSame, type Finding } from './finding.ts';
import type { Outcome, Stage } from './stage.ts';

/** How long a death is waited for after the case that is suspected most, and after each of the others. */
const LINGER = 400;
const BRIEF_LINGER = 100;
/** How long the answer to an odd message is waited for, once it is known not to come later. */
const PATIENCE = 300;
const SUSPECTS_ALONE = 100;
/** How often a case is sent to see whether it uses something up. */
const MOST_REPEATS = 300;

/** Finds out which case brings one fault about, and how small it can be. It sends nothing to a device that is down. */
export class Investigation {
  /** Deaths that it met and was not looking for. */
  readonly accidents: Finding[] = [];
  /** What was last sent, and its trial. */
  latest: Pick<Finding, 'cases' | 'trial'> | undefined;
  /** False while every case has been withheld. */
  hasSent = false;
  readonly #stage: Stage;
  readonly #verdict: Verdict;
  readonly #deadline: number;
  #linger: number;
  #patience: number;

  constructor(stage: Stage, verdict: Verdict, time: number) {
    this.#stage = stage;
    this.#verdict = verdict;
    this.#deadline = stage.rig.session.clock.now() + time;
    this.#linger = isFatal(verdict) ? LINGER : 0;
    this.#patience = isEvident(verdict) ? stage.rig.target.probeTimeout : PATIENCE;
  }

  /** Sends the cases again, the last one patiently, and gives the finding if the fault is there again. */
  async recurs(cases: readonly Case[], linger: number = this.#linger): Promise<Finding | undefined> {
    const stage = this.#stage;
    if (!this.#canGoOn) return undefined;
    // What earlier tries have used up would be counted to these cases.
    const mayBeWorn = this.#verdict.cause === 'service' && cases.length > 1 && stage.rig.target.restart !== undefined;
    if (stage.rig.isDown || mayBeWorn) await stage.restart();
    let last: { readonly outcome: Outcome; readonly count: number } | undefined;
    let end: Outcome | undefined;
    const { clock } = stage.rig.session;
    const started = clock.now();
    for (const [index, each] of cases.entries()) {
      end = await stage.perform(each, index === cases.length - 1 ? { patience: this.#patience, linger } : {});
      this.hasSent ||= end.trial.hasBegun;
      if (!end.innocent) last = { outcome: end, count: index + 1 };
      if (end.death) break;
    }
    if (!last || !end) return undefined;
    if (!end.death && this.#verdict.cause === 'service') end = await this.#control(cases);
    const { death } = end;
    const found = { cases: cases.slice(0, last.count), trial: last.outcome.trial };
    if (death && !isSame(death, this.#verdict)) this.accidents.push({ ...found, verdict: death });
    const verdict = [death, ...found.trial.verdicts].find((each) => each && isSame(each, this.#verdict));
    if (verdict?.cause === 'life') this.#linger = Math.min(LINGER, 2 * last.outcome.lingered + 40);
    if (verdict && isEvident(verdict)) this.#patience = Math.min(this.#patience, PATIENCE + clock.now() - started);
    this.latest = found;
    return verdict && { ...found, verdict };
  }

  /** As `recurs`. A case that uses something up is sent until that is gone. */
  async recursAlone(each: Case): Promise<Finding | undefined> {
    const once = await this.recurs([each]);
    if (once || this.#verdict.cause !== 'service') return once;
    return this.recurs(Array.from({ length: MOST_REPEATS }, () => each));
  }

  /** For a fault that the device survives. The valid message goes first, to show that nothing else has changed. */
  async confirm(each: Case): Promise<Finding | undefined> {
    this.#stage.rig.caller.forgetChallenges();
    const { death, trial } = await this.#control([each]);
    if (death) this.accidents.push({ cases: [each], verdict: death, trial });
    const found = death ? undefined : await this.recurs([each]);
    return found && !isEvident(this.#verdict) ? this.recurs([each]) : found;
  }

  /** For a death. It may come of the last case, of one a little earlier, of one case many times, or of them all. */
  async locate(suspects: readonly Case[]): Promise<Finding | undefined> {
    const latest = suspects.slice(-SUSPECTS_ALONE).toReversed();
    const [last] = latest;
    if (!last) return undefined;
    let found = await this.recursAlone(last);
    for (const each of latest.slice(1)) found ??= await this.recurs([each], BRIEF_LINGER);
    return found ?? (suspects.length > 1 ? this.recurs(suspects) : undefined);
  }

  async shrink(finding: Finding): Promise<Finding> {
    let best = finding;
    const candidates = this.#smaller(finding.cases);
    let next = candidates.next();
    while (!next.done && this.#canGoOn && this.#stage.rig.session.clock.now() < this.#deadline) {
      const found = await this.recurs(next.value);
      best = found ?? best;
      next = candidates.next(found !== undefined);
    }
    const original = best === finding ? undefined : finding.cases.at(-1);
    if (next.done) return { ...best, original, shrunk: true };
    // The last one tried may be the check that leaves the mutation out.
    const isWhole = best.cases.every((each) => each.property !== 'robustness' || each.edit);
    const remark = this.#canGoOn ? 'Shrinking ran out of time (fuzz.shrinkTime).' : finding.remark;
    return { ...(isWhole ? best : finding), original, remark };
  }

  get #canGoOn(): boolean {
    const { isDown, target } = this.#stage.rig;
    return !isDown || target.restart !== undefined;
  }

  #control(cases: readonly Case[]): Promise<Outcome> {
    const last = cases.at(-1) as Case;
    return this.#stage.control(this.#stage.propertyOf(last).controlOf(last));
  }

  *#smaller(cases: readonly Case[]): Generator<readonly Case[], void, boolean> {
    const last = cases.at(-1) as Case;
    const isRepeated = cases.every((each) => each === last);
    if (!isRepeated) return void (yield* fewest(cases.length, 2, (count) => cases.slice(-count)));
    const shrinking = this.#stage.propertyOf(last).shrink(last);
    for (let next = shrinking.next(); !next.done;) {
      const candidate = next.value;
      next = shrinking.next(yield cases.map(() => candidate));
    }
  }
}

import { Cast, PreconditionError, printable, printableLines, StepFailure, UsageError, type Session } from '#core';
import type fc from 'fast-check';
import { Equivalence } from '../properties/equivalence.ts';
import { Generated } from '../properties/generated.ts';
import type { Property } from '../properties/property.ts';
import { Robustness } from '../properties/robustness.ts';
import { Sequences } from '../properties/sequences.ts';
import { Rig } from '../wire/rig.ts';
import type { Target } from '../wire/target.ts';
import { Death } from '../wire/verdict.ts';
import { Campaign, type CampaignOptions } from './campaign.ts';
import type { Case, PropertyName } from './cases.ts';
import { failureTextOf, headlineOf } from './describe.ts';
import { Ledger, type LedgerOptions } from './ledger.ts';
import type { SavedFinding } from './saved.ts';
import { Stage } from './stage.ts';

export interface Plan extends CampaignOptions, LedgerOptions {
  readonly rate: number;
  /** They run first. */
  readonly saved: readonly SavedFinding[];
  readonly properties: readonly PropertyName[];
  /** For robustness: only the cases inside a dialog, or only those outside. */
  readonly inDialog?: boolean | undefined;
  /** For requests. */
  readonly arbitrary?: fc.Arbitrary<unknown> | undefined;
}

const SIDES = ['robustness outside a dialog', 'robustness in a dialog'];

/** Fuzzes one device for one test, and gives that test its verdict. */
export class Fuzzer {
  readonly #session: Session;
  readonly #rig: Rig;
  readonly #stage: Stage;
  #opened: Promise<void> | undefined;

  constructor(session: Session, target: Target) {
    this.#session = session;
    this.#rig = new Rig(new Cast(session), target);
    this.#stage = new Stage(this.#rig);
  }

  get isDown(): boolean {
    return this.#rig.isDown;
  }

  /** Throws the first finding that fails the test, and marks it as failed by the others too. */
  async run(plan: Plan): Promise<void> {
    const stage = this.#stage;
    stage.rate = plan.rate;
    await (this.#opened ??= this.#open());
    const ledger = new Ledger(stage, plan);
    let cases = 0;
    const notes: string[] = [];
    try {
      for (const name of plan.saved.length > 0 ? (['saved findings', ...plan.properties] as const) : plan.properties) {
        if (this.isDown) break;
        const campaign = new Campaign(stage, ledger, plan);
        await this.#runOne(name, campaign, ledger, plan);
        if (name !== 'saved findings' || plan.properties.length === 0) cases += campaign.cases;
        notes.push(...campaign.notes);
      }
    } catch (error) {
      const first = this.#fail(ledger, plan);
      const own =
        error instanceof Death
          ? new StepFailure(`The device ${error.verdict.fault} at a valid message. ${error.message}`)
          : error;
      if (!first || error === this.#session.stopped) throw own;
      this.#session.markFailed(own as Error);
      first.message += `\n  Stopped:  ${printableLines((own as Error).message)}`;
      throw first;
    }
    const first = this.#fail(ledger, plan);
    if (first) throw first;
    if (cases === 0)
      throw new PreconditionError(printable(['No case could be sent.', ...notes.toReversed()].join(' '), 1000));
  }

  async #open(): Promise<void> {
    const rig = this.#rig;
    await rig.open();
    const { death, unsent } = await this.#stage.attempt((trial) => rig.waits.forLife(trial));
    const why = death?.detail ?? unsent?.message;
    if (why !== undefined)
      throw new UsageError(`${rig.target.name} cannot be fuzzed: it is not well at the start. ${why}`);
  }

  #propertyFor(name: PropertyName, { inDialog, arbitrary }: Plan): Property<Case> {
    const [rig, { baselines }] = [this.#rig, this.#stage];
    if (name === 'equivalence') return new Equivalence(rig, baselines);
    if (name === 'robustness') return new Robustness(rig, baselines, inDialog);
    return name === 'sequences' ? new Sequences(rig, baselines) : new Generated(rig, baselines, arbitrary);
  }

  async #runOne(name: PropertyName | 'saved findings', campaign: Campaign, ledger: Ledger, plan: Plan): Promise<void> {
    const { journal, clock } = this.#session;
    const [time, before] = [clock.now(), ledger.entries.length];
    let property: Property<Case> | undefined;
    if (name !== 'saved findings') {
      this.#stage.use(name, this.#propertyFor(name, plan));
      property = this.#stage.propertyOf({ property: name });
    }
    try {
      await (property ? campaign.run(property) : campaign.replay(plan.saved));
      if (campaign.error) throw campaign.error;
    } finally {
      const entries = ledger.entries.slice(before);
      for (const { messages } of entries) for (const message of messages) journal.add(message);
      journal.add({
        kind: 'fuzz',
        time,
        party: this.#rig.name,
        property: name === 'robustness' && plan.inDialog !== undefined ? (SIDES[Number(plan.inDialog)] ?? name) : name,
        seed: plan.seed,
        cases: campaign.cases,
        duration: clock.now() - time,
        notes: [...campaign.notes],
        coverage: property?.coverage() ?? [],
        findings: entries.map(({ change: _c, remark: _r, messages: _m, isFatal: _f, ...finding }) => finding),
      });
    }
  }

  #fail({ entries }: Ledger, { seed }: Plan): StepFailure | undefined {
    for (const entry of entries.filter(({ level }) => level === 'SHOULD'))
      this.#session.journal.warn(this.#rig.target.name, `${printable(headlineOf(entry))} (${entry.rule})`);
    const failing = entries
      .filter(({ level }) => level === 'MUST')
      .toSorted((a, b) => Number(a.known) - Number(b.known) || Number(b.isFatal) - Number(a.isFatal));
    const failures = failing.map((entry, index) => {
      const others = index === 0 ? failing.slice(1).filter(({ known }) => !known) : [];
      return new StepFailure(failureTextOf(entry, seed, others));
    });
    for (const failure of failures) this.#session.markFailed(failure);
    return failures[0];
  }
}

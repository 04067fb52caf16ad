import type { FuzzCoverage } from '#core';
import fc from 'fast-check';
import { Call } from '../wire/call.ts';
import type { Rig } from '../wire/rig.ts';
import type { Trial } from '../wire/trial.ts';
import { isBusy, subjectNamed, type Baselines } from './baselines.ts';
import { COMMANDS, MOVES, OPENINGS, PHASES, RARE_MOVES, type Model, type Real } from './commands.ts';
import { sampled, Tally, type Property, type Shrinking } from './property.ts';
import { needed } from './shrinking.ts';
import type { Subject } from './subjects.ts';

export interface SequenceCase {
  readonly property: 'sequences';
  readonly commands: readonly string[];
}

const MOST_COMMANDS = 12;
const CONTROL = 'INVITE';

/** The situations that every pair of requests meets, each with the subject whose valid message needs the same. */
const SITUATIONS: readonly (readonly [needs: string, ...commands: string[]])[] = [
  ['INVITE'],
  ['INVITE', 'INVITE in haste'],
  ['BYE', 'INVITE'],
  ['BYE', 'INVITE', 'ACK'],
  ['BYE', 'INVITE', 'ACK', 're-INVITE'],
  ['BYE', 'INVITE', 'ACK', 'BYE'],
  ['ACK', 'INVITE without offer'],
  ['CANCEL', 'INVITE that rings'],
  ['CANCEL', 'INVITE that rings', 'CANCEL'],
  ['PRACK', 'INVITE with 100rel'],
  ['PRACK', 'INVITE with 100rel', 'PRACK'],
];

function sequenceOf(commands: readonly unknown[]): SequenceCase {
  return { property: 'sequences', commands: commands.map(String) };
}

/** No order of a call's requests does the device harm. */
export class Sequences implements Property<SequenceCase> {
  readonly #rig: Rig;
  readonly #baselines: Baselines;
  readonly #tally = new Tally('Commands and the phases that they met', PHASES);
  readonly #met = new WeakMap<Trial, Model['met']>();
  #situations: string[][] = [];

  constructor(rig: Rig, baselines: Baselines) {
    this.#rig = rig;
    this.#baselines = baselines;
  }

  async prepare(note: (text: string) => void, only?: SequenceCase): Promise<void> {
    const names = only ? [CONTROL] : [...new Set(SITUATIONS.map(([needs]) => needs))];
    const usable = await this.#baselines.usable(
      names.map((name) => subjectNamed(name) as Subject),
      note,
    );
    if (only) return;
    const isUsable = (name: string): boolean => usable.some(({ subject }) => subject.name === name);
    this.#situations = SITUATIONS.filter(([needs]) => isUsable(CONTROL) && isUsable(needs)).map(([, ...rest]) => rest);
    for (const { name } of MOVES) for (const phase of PHASES) this.#tally.add(name, phase, 0);
  }

  *planned(): Iterable<SequenceCase> {
    const hasCallee = this.#rig.target.role !== 'ua';
    const moves = [...MOVES, ...RARE_MOVES.filter(({ name }) => hasCallee || !name.startsWith('callee'))];
    for (const situation of this.#situations) for (const move of moves) yield sequenceOf([...situation, move]);
    for (const situation of this.#situations)
      for (const first of MOVES) for (const second of MOVES) yield sequenceOf([...situation, first, second]);
  }

  random(seed: number, count: number): Iterable<SequenceCase> {
    const openings = OPENINGS.filter(({ name }) => this.#situations.some(([first]) => first === name));
    if (openings.length === 0) return [];
    const choices = [...MOVES, ...MOVES, ...RARE_MOVES].map((command) => fc.constant(command));
    const moves = fc.commands<Model, Real, false>(choices, { maxCommands: MOST_COMMANDS, size: 'max' });
    const cases = fc.tuple(fc.constantFrom(...openings), moves).map(([first, rest]) => sequenceOf([first, ...rest]));
    return sampled(cases, seed, count);
  }

  nameOf({ commands }: SequenceCase): string {
    return commands.join(' > ');
  }

  kinOf({ commands }: SequenceCase): string {
    return commands.join();
  }

  controlOf(): string {
    return CONTROL;
  }

  async run({ commands }: SequenceCase, trial: Trial): Promise<void> {
    const rig = this.#rig;
    const model: Model = { phase: 'no call', acknowledged: new Set(), hasCallee: rig.target.role !== 'ua', met: [] };
    const real: Real = { rig, trial, call: new Call(rig, trial, rig.answering) };
    const { status } = this.#baselines.of(CONTROL);
    this.#met.set(trial, model.met);
    trial.hasBegun = true;
    await fc.asyncModelRun(
      () => ({ model, real }),
      commands.flatMap((name) => COMMANDS.get(name) ?? []),
    );
    trial.status = real.call.invite?.status;
    trial.foundBusy = isBusy(trial.status, status) && !commands.includes('callee hangs up');
  }

  *shrink({ commands }: SequenceCase): Shrinking<SequenceCase> {
    yield* needed(commands, sequenceOf, 1);
  }

  cover(_: SequenceCase, trial: Trial): void {
    for (const [phase, command] of this.#met.get(trial) ?? []) this.#tally.add(command, phase, 1);
  }

  coverage(): FuzzCoverage[] {
    return [this.#tally.table()];
  }
}

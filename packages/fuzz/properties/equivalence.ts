import type { FuzzCoverage } from '#core';
import fc from 'fast-check';
import { chosen, START, write } from '../message/lines.ts';
import { respelt, SPELLINGS, type Respelling } from '../message/respellings.ts';
import type { Rig } from '../wire/rig.ts';
import type { Trial } from '../wire/trial.ts';
import { SUBJECTS, type Baseline, type Baselines } from './baselines.ts';
import { sampled, Tally, type Property, type Shrinking } from './property.ts';
import { needed } from './shrinking.ts';

export interface SpellingCase {
  readonly property: 'equivalence';
  readonly subject: string;
  readonly respellings: readonly Respelling[];
}

/** Those whose answer shows whether they were understood. */
const RESPELT = ['INVITE', 'OPTIONS', 'REGISTER', 'MESSAGE', 're-INVITE', 'BYE', 'CANCEL'];
const MOST_AT_ONCE = 12;
const RULES: Readonly<Record<string, string>> = {
  'escaped user': 'RFC 3261 §19.1.4',
  'scheme case': 'RFC 3261 §19.1.4',
  'awkward name': 'RFC 3261 §25.1',
  'unquoted name': 'RFC 3261 §25.1',
  'quoted pair': 'RFC 3261 §25.1',
  'no brackets': 'RFC 3261 §20.10',
  'leading zeros': 'RFC 3261 §25.1',
  'spaced delimiters': 'RFC 3261 §25.1',
  'compact name': 'RFC 3261 §7.3.3',
  segmented: 'RFC 3261 §18.3',
};

function nameOf({ line, spelling }: Respelling): string {
  return `${line} ${spelling}`;
}

/** A valid message that is spelt in another legal way gets the same answer. */
export class Equivalence implements Property<SpellingCase> {
  readonly #rig: Rig;
  readonly #baselines: Baselines;
  readonly #tally = new Tally('Lines and spellings', SPELLINGS);
  readonly #choices = new Map<string, Respelling[]>();
  /** What the device misreads by itself would hide what it misreads in company. */
  readonly #misread = new Set<string>();

  constructor(rig: Rig, baselines: Baselines) {
    this.#rig = rig;
    this.#baselines = baselines;
  }

  async prepare(note: (text: string) => void, only?: SpellingCase): Promise<void> {
    const subjects = SUBJECTS.filter(({ name }) => (only ? [only.subject] : RESPELT).includes(name));
    const usable = await this.#baselines.usable(subjects, note);
    if (only) return;
    if (!this.#rig.caller.port.isStream) note('Segmentation is tried only over TCP and TLS.');
    for (const baseline of usable) {
      const { name } = baseline.subject;
      const choices = this.#choicesOf(baseline);
      this.#choices.set(name, choices);
      for (const { line, spelling } of choices) this.#tally.add(`${name} ${line}`, spelling, 0);
    }
  }

  *planned(): Iterable<SpellingCase> {
    for (const [subject, choices] of this.#choices)
      for (const choice of choices) yield { property: 'equivalence', subject, respellings: [choice] };
  }

  *random(seed: number, count: number): Iterable<SpellingCase> {
    const cases = [...this.#choices].flatMap(([subject, all]) => {
      const choices = all.filter((choice) => !this.#misread.has(nameOf(choice)));
      if (choices.length < 2) return [];
      const some = fc.subarray(choices, { minLength: 2, maxLength: Math.min(MOST_AT_ONCE, choices.length) });
      return some.map((respellings): SpellingCase => ({ property: 'equivalence', subject, respellings }));
    });
    if (cases.length > 0) yield* sampled(fc.oneof(...cases), seed, count);
  }

  nameOf(each: SpellingCase): string {
    return `${each.subject} ${each.respellings.map(nameOf).join(', ')}`;
  }

  kinOf({ respellings }: SpellingCase): string {
    return respellings.map(({ spelling }) => spelling).join();
  }

  controlOf({ subject }: SpellingCase): string {
    return subject;
  }

  async run(each: SpellingCase, trial: Trial): Promise<void> {
    const { subject, respellings } = each;
    const { status } = this.#baselines.of(subject);
    await this.#baselines.play(subject, trial, { manner: 'legal', write: (lines) => respelt(lines, respellings) });
    // A phone that is left to ring may say 180 one time, and 183 the next.
    if (trial.status === status || (status < 200 && (trial.status ?? 0) > 100 && (trial.status ?? 0) < 200)) return;
    const [{ spelling } = { spelling: '' }] = respellings;
    trial.blame({
      fault: 'answered differently',
      detail: `It gets ${trial.status ?? 'no answer'}, where the usual spelling gets ${status}.`,
      rule: RULES[spelling] ?? 'RFC 3261 §7.3.1',
      cause: '',
    });
  }

  *shrink(each: SpellingCase): Shrinking<SpellingCase> {
    yield* needed(each.respellings, (respellings) => ({ ...each, respellings }), 1);
  }

  cover(each: SpellingCase, { verdicts }: Trial): void {
    for (const { line, spelling } of each.respellings) this.#tally.add(`${each.subject} ${line}`, spelling, 1);
    if (verdicts.length > 0 && each.respellings.length === 1)
      this.#misread.add(nameOf(each.respellings[0] as Respelling));
  }

  coverage(): FuzzCoverage[] {
    return [this.#tally.table()];
  }

  /** In a call, the Request-URI and the route are the device's own words, and a CANCEL must repeat its INVITE's. */
  #choicesOf({ subject, lines: all }: Baseline): Respelling[] {
    const lines = chosen(all);
    const valid = write(lines);
    return lines
      .flatMap(({ name }) => SPELLINGS.map((spelling) => ({ line: name, spelling })))
      .filter((choice) => {
        if (choice.spelling === 'segmented') return this.#rig.caller.port.isStream;
        if (subject.inDialog && choice.line === START) return false;
        if (
          subject.name === 'CANCEL' &&
          !/(?:compact|case) name$|colon$|^folded (?:value|by)|^moved/.test(choice.spelling)
        )
          return false;
        return respelt(lines, [choice]).text !== valid;
      });
  }
}

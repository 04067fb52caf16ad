import type { FuzzCoverage } from '#core';
import fc from 'fast-check';
import { applyEdit, describeEdit, type Edit } from '../message/edit.ts';
import { fieldsOf } from '../message/fields.ts';
import { chosen, write, type Line } from '../message/lines.ts';
import { editsOf, MUTATIONS, type Mutation } from '../message/mutations.ts';
import { randomEdit } from '../message/random-edits.ts';
import type { Change } from '../wire/change.ts';
import { MAX_CSEQ } from '../wire/dialog.ts';
import type { Rig } from '../wire/rig.ts';
import type { Trial } from '../wire/trial.ts';
import { NOT_APPLICABLE, Withheld } from '../wire/verdict.ts';
import { SUBJECTS, type Baselines } from './baselines.ts';
import { sampled, Tally, type Property, type Shrinking } from './property.ts';
import { refusalOf, strays } from './refusals.ts';
import { fewest, needed } from './shrinking.ts';
import { spotsOf, type Spot } from './spots.ts';

export interface MutationCase {
  readonly property: 'robustness';
  readonly subject: string;
  readonly field: string;
  readonly mutation: Mutation;
  /** Absent only while shrinking checks that the mutation is what matters. */
  readonly edit?: Edit | undefined;
  readonly without?: readonly string[] | undefined;
}

/** Without one of these, a message is malformed in a second way. */
const INDISPENSABLE = /^(?:start|Via(?:#\d+)?|Route.*|From|To|Call-ID|CSeq|Content-Length|.*Authorization.*)$/;
/** Numbers that are left for the requests which end a call. */
const SPARE_NUMBERS = 10;

function lineOf(lines: readonly Line[], field: string): Line | undefined {
  const fitting = lines.filter(({ name }) => field === name || field.startsWith(`${name}.`));
  return fitting.toSorted((a, b) => b.name.length - a.name.length)[0];
}

/** After the highest CSeq, a call could never be ended. */
function leavingRoom({ field, subject }: MutationCase, edit: Edit, inDialog: boolean): Edit {
  const makesCall = subject.endsWith('INVITE') || (inDialog && subject !== 'CANCEL');
  const isHighest =
    field === 'CSeq.number' && Number(edit.text) > MAX_CSEQ - SPARE_NUMBERS && Number(edit.text) <= MAX_CSEQ;
  return makesCall && isHighest ? { ...edit, text: String(MAX_CSEQ - SPARE_NUMBERS) } : edit;
}

/** One named mutation of one field of a valid message does the device no harm. */
export class Robustness implements Property<MutationCase> {
  readonly #rig: Rig;
  readonly #baselines: Baselines;
  readonly #inDialog: boolean | undefined;
  readonly #tally = new Tally('Fields and mutations', MUTATIONS);
  #spots: Spot[] = [];

  constructor(rig: Rig, baselines: Baselines, inDialog?: boolean) {
    this.#rig = rig;
    this.#baselines = baselines;
    this.#inDialog = inDialog;
  }

  async prepare(note: (text: string) => void, only?: MutationCase): Promise<void> {
    const subjects = SUBJECTS.filter(({ name, inDialog }) =>
      only ? name === only.subject : inDialog === (this.#inDialog ?? inDialog),
    );
    const usable = await this.#baselines.usable(subjects, note);
    if (only) return;
    this.#spots = spotsOf(usable);
    for (const { subject, field, mutation } of this.#spots) this.#tally.add(`${subject} ${field.name}`, mutation, 0);
  }

  *planned(): Iterable<MutationCase> {
    for (const { subject, line, field, mutation, depth } of this.#spots)
      for (const edit of editsOf(mutation, field, line, depth))
        yield { property: 'robustness', subject, field: field.name, mutation, edit };
  }

  random(seed: number, count: number): Iterable<MutationCase> {
    const spots = this.#spots.filter(({ mutation }) => !['missing', 'empty', 'wrong'].includes(mutation));
    if (spots.length === 0) return [];
    const cases = fc.nat(spots.length - 1).chain((index) => {
      const { subject, line, field, mutation } = spots[index] as Spot;
      const base = { property: 'robustness', subject, field: field.name, mutation } as const;
      return randomEdit(mutation, field, line).map((edit) => ({ ...base, edit }));
    });
    return sampled(cases, seed, count);
  }

  nameOf({ subject, field, mutation }: MutationCase): string {
    return `${subject} ${field} ${mutation}`;
  }

  describe({ field, edit }: MutationCase): string {
    return edit ? `${field}: ${describeEdit(edit)}` : field;
  }

  kinOf({ field, mutation }: MutationCase): string {
    return `${field.replace(/^(sdp\.[^.]+|body\.[^.]+|[^.]+).*/, '$1')} ${mutation}`;
  }

  controlOf({ subject }: MutationCase): string {
    return subject;
  }

  async run(each: MutationCase, trial: Trial): Promise<void> {
    await this.#baselines.play(each.subject, trial, this.#changeOf(each));
  }

  *shrink(start: MutationCase): Shrinking<MutationCase> {
    let best = start;
    const { op, text = '', times = 1 } = start.edit as Edit;
    const edited = (changes: Partial<Edit>): MutationCase => ({
      ...best,
      edit: { ...(best.edit as Edit), ...changes },
    });
    if (op !== 'cut' && times > 1) {
      const lowest = op === 'repeat' || (op === 'before' && text === '') ? 2 : 1;
      best = edited({ times: yield* fewest(times, lowest, (count) => edited({ times: count })) });
    }
    if (text.length > 1 && (start.mutation === 'encoding' || start.mutation === 'delimiter'))
      best = edited({ text: (yield* needed([...text], (kept) => edited({ text: kept.join('') }), 1)).join('') });
    yield* this.#dropLines(best);
  }

  cover({ subject, field, mutation }: MutationCase): void {
    this.#tally.add(`${subject} ${field}`, mutation, 1);
  }

  coverage(): FuzzCoverage[] {
    return [this.#tally.table()];
  }

  *#dropLines(best: MutationCase): Shrinking<MutationCase> {
    const { lines } = this.#baselines.of(best.subject);
    const changed = lineOf(lines, best.field)?.name;
    // With less of a body, a request might rightly be accepted.
    const needsBody = this.#changeOf(best).refusal !== undefined;
    const spare = chosen(lines, changed)
      .filter(({ name, inBody }) => !needsBody || !(inBody || name === 'Content-Type'))
      .map(({ name }) => name)
      .filter((name) => name !== changed && !INDISPENSABLE.test(name));
    const keeping = (kept: readonly string[]): MutationCase => ({
      ...best,
      without: spare.filter((name) => !kept.includes(name)),
    });
    const kept = yield* needed(spare, keeping);
    // What is left out may be a fault's cause by itself, and that would be another finding.
    if (kept.length < spare.length && (yield { ...keeping(kept), edit: undefined })) yield best;
  }

  #changeOf(each: MutationCase): Change {
    const { subject, lines: all } = this.#baselines.of(each.subject);
    const line = lineOf(all, each.field);
    if (!line) throw new Withheld(NOT_APPLICABLE);
    const base = { manner: 'odd', line: line.name, without: each.without } as const;
    if (!each.edit) return { ...base, write: (lines) => ({ text: write(lines) }) };
    const { inDialog } = subject;
    const edit = leavingRoom(each, each.edit, inDialog);
    const mutated = {
      ...each,
      edit,
      inDialog,
      inBody: line.inBody,
      overUdp: this.#rig.caller.port.transport === 'udp',
    };
    return {
      ...base,
      refusal: refusalOf(mutated),
      strays: strays(mutated),
      write(lines): { text: string } | undefined {
        const own = lines.find(({ name }) => name === line.name);
        const field = own && fieldsOf(own).find(({ name }) => name === each.field);
        return field && { text: applyEdit(lines, field, edit) };
      },
    };
  }
}

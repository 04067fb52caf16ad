import { OPERATIONS, type Edit } from '../message/edit.ts';
import { MUTATIONS } from '../message/mutations.ts';
import { SPELLINGS } from '../message/respellings.ts';
import { subjectNamed } from '../properties/baselines.ts';
import { COMMANDS } from '../properties/commands.ts';
import type { SpellingCase } from '../properties/equivalence.ts';
import { isRequestParts, type GeneratedCase } from '../properties/generated.ts';
import type { MutationCase } from '../properties/robustness.ts';
import type { SequenceCase } from '../properties/sequences.ts';

export type Case = SpellingCase | MutationCase | SequenceCase | GeneratedCase;

export type PropertyName = Case['property'];

const MOST_ITEMS = 200;
const MOST_TEXT = 100;
const MOST_TIMES = 70_000;

function isListOf<Item>(list: readonly Item[], isItem: (item: Item) => boolean): boolean {
  return Array.isArray(list) && list.length <= MOST_ITEMS && list.every(isItem);
}

function isText(text: unknown): boolean {
  return typeof text === 'string' && text.length <= MOST_TEXT;
}

function isEdit(edit: Edit | undefined): boolean {
  const { op, text = '', times = 1 } = edit ?? {};
  const lowest = op === 'add' ? -MOST_TIMES : 0;
  return (
    OPERATIONS.some((each) => each === op) &&
    isText(text) &&
    Number.isInteger(times) &&
    times >= lowest &&
    times <= MOST_TIMES
  );
}

/** For what a file says, which somebody may have edited. */
export function isCase(value: unknown): value is Case {
  const each = (value ?? {}) as Case;
  switch (each.property) {
    case 'equivalence':
      return (
        subjectNamed(each.subject) !== undefined &&
        isListOf(each.respellings, (one) => isText(one?.line) && SPELLINGS.includes(one.spelling))
      );
    case 'robustness':
      return (
        subjectNamed(each.subject) !== undefined &&
        isText(each.field) &&
        MUTATIONS.includes(each.mutation) &&
        isEdit(each.edit) &&
        isListOf(each.without ?? [], isText)
      );
    case 'sequences':
      return isListOf(each.commands, (name) => COMMANDS.has(name));
    case 'requests':
      return isRequestParts(each);
    default:
      return false;
  }
}

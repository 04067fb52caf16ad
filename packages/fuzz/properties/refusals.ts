import type { Edit } from '../message/edit.ts';
import type { Mutation } from '../message/mutations.ts';
import type { Refusal } from '../wire/change.ts';

/**
 * The mutations that must not be served. RFC 3261 lets a device mend or ignore most that is malformed, so these are
 * only those for which it, or RFC 4475, leaves no such choice.
 */

export interface Mutated {
  readonly subject: string;
  readonly field: string;
  readonly mutation: Mutation;
  readonly edit: Edit;
  readonly inDialog: boolean;
  readonly inBody: boolean;
  readonly overUdp: boolean;
}

interface Rule extends Refusal {
  readonly holds: (mutated: Mutated) => boolean;
}

const IDENTITY = /^(?:From\.tag|To\.tag|Call-ID\.value)$/;

/** What the edit makes of a number, if it sets one. */
function numberOf({ mutation, edit }: Mutated): number {
  return mutation === 'numeric' && /^-?\d+$/.test(edit.text ?? '') ? Number(edit.text) : Number.NaN;
}

function isWrong(name: string, subjects = /./): Rule['holds'] {
  return ({ field, mutation, subject }) => field === name && mutation === 'wrong' && subjects.test(subject);
}

function overrunsDatagram(mutated: Mutated): boolean {
  const { field, mutation, edit, inBody, overUdp } = mutated;
  if (!overUdp || mutation === 'truncated') return overUdp && inBody;
  if (field !== 'Content-Length.value') return false;
  return mutation === 'length' ? (edit.times ?? 0) > 0 : numberOf(mutated) > 65_507;
}

/** A well-formed request that names a dialog other than its own. */
export function strays({ field, mutation, inDialog, subject }: Mutated): boolean {
  return inDialog && subject !== 'CANCEL' && mutation === 'wrong' && IDENTITY.test(field);
}

const RULES: readonly Rule[] = [
  {
    reason: 'lacks a header that every request must have',
    rule: 'RFC 3261 §8.1.1; RFC 4475 §3.3.1',
    by: 'answerer',
    holds: ({ field, mutation }) => mutation === 'missing' && /^(?:Via|From|To|Call-ID|CSeq)$/.test(field),
  },
  {
    reason: 'has another method in its CSeq',
    rule: 'RFC 3261 §8.1.1.5; RFC 4475 §3.1.2.17',
    by: 'answerer',
    holds: (mutated) => isWrong('CSeq.method')(mutated) && mutated.edit.text !== mutated.subject,
  },
  {
    reason: 'has a CSeq that is no 32-bit number',
    rule: 'RFC 3261 §8.1.1.5; RFC 4475 §3.1.2.4',
    by: 'answerer',
    holds: (mutated) => mutated.field === 'CSeq.number' && (numberOf(mutated) < 0 || numberOf(mutated) >= 2 ** 32),
  },
  {
    reason: 'has a lower CSeq than the one before it in the dialog',
    rule: 'RFC 3261 §12.2.2',
    by: 'answerer',
    holds: (mutated) =>
      mutated.field === 'CSeq.number' && mutated.inDialog && mutated.subject !== 'CANCEL' && numberOf(mutated) < 100,
  },
  {
    reason: 'is of another version of SIP',
    rule: 'RFC 3261 §21.5.6; RFC 4475 §3.1.2.16',
    by: 'answerer',
    holds: (mutated) => isWrong('start.version')(mutated) && mutated.edit.op === 'alter',
  },
  {
    reason: 'ends before its Content-Length does',
    rule: 'RFC 3261 §18.3; RFC 4475 §3.1.2.2',
    by: 'answerer',
    holds: overrunsDatagram,
  },
  {
    reason: 'has a negative Content-Length',
    rule: 'RFC 3261 §20.14; RFC 4475 §3.1.2.3',
    by: 'answerer',
    holds: (mutated) => mutated.field === 'Content-Length.value' && numberOf(mutated) < 0,
  },
  {
    reason: 'requires an unknown extension',
    rule: 'RFC 3261 §8.2.2.3',
    by: 'answerer',
    holds: isWrong('Require.value'),
  },
  {
    reason: 'requires an unknown extension of a proxy',
    rule: 'RFC 3261 §16.3',
    by: 'proxy',
    holds: isWrong('Proxy-Require.value'),
  },
  {
    reason: 'has no hops left',
    rule: 'RFC 3261 §16.3',
    by: 'proxy',
    holds: (mutated) =>
      mutated.field === 'Max-Forwards.value' && mutated.subject !== 'CANCEL' && numberOf(mutated) === 0,
  },
  {
    reason: 'has a body of an unknown type or encoding',
    rule: 'RFC 3261 §8.2.3',
    by: 'answerer',
    holds: (mutated) =>
      ['Content-Type.type', 'Content-Type.subtype', 'Content-Encoding.value'].some((name) =>
        isWrong(name, /^(?:INVITE|re-INVITE|UPDATE)$/)(mutated),
      ),
  },
  {
    reason: 'has no credentials, where they were asked for before',
    rule: 'RFC 3261 §22.1',
    level: 'SHOULD',
    by: 'both',
    holds: ({ field, mutation }) => field.endsWith('Authorization') && mutation === 'missing',
  },
  {
    reason: 'has no right digest in its credentials',
    rule: 'RFC 3261 §22.4; RFC 2617 §3.2.2',
    by: 'both',
    holds: ({ field, mutation, edit }) =>
      field.endsWith('Authorization.response') &&
      (mutation === 'missing' || mutation === 'empty' || mutation === 'wrong' || edit.op === 'set'),
  },
  {
    reason: 'acknowledges a response that was never sent',
    rule: 'RFC 3262 §3',
    by: 'answerer',
    holds: (mutated) => ['RAck.response', 'RAck.number'].some((name) => isWrong(name)(mutated)),
  },
  {
    reason: 'names a dialog that does not exist',
    rule: 'RFC 3261 §15.1.2',
    level: 'SHOULD',
    by: 'answerer',
    holds: (mutated) => strays(mutated) && mutated.subject === 'BYE',
  },
];

export function refusalOf(mutated: Mutated): Refusal | undefined {
  // Neither gets an answer.
  if (mutated.subject === 'ACK' || mutated.subject.endsWith('-response')) return undefined;
  return RULES.find(({ holds }) => holds(mutated));
}

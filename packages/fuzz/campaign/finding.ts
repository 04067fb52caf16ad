import type { Trial } from '../wire/trial.ts';
import type { Verdict } from '../wire/verdict.ts';
import type { Case } from './cases.ts';

/** Cases that, sent in this order, make the device show a fault. Nearly always that is one. */
export interface Finding {
  readonly cases: readonly Case[];
  readonly verdict: Verdict;
  /** Of the last case. */
  readonly trial: Trial;
  /** Set while it is not known which case did it: those that came before `cases`. */
  readonly earlier?: readonly Case[] | undefined;
  /** The case as it was before shrinking, which a half-mended device may still fail. */
  readonly original?: Case | undefined;
  readonly shrunk?: boolean;
  /** What the reader should know of how sure it is. */
  readonly remark?: string | undefined;
}

export function isSame(first: Verdict, second: Verdict): boolean {
  return first.cause === second.cause && (first.fault === second.fault || first.cause === 'life');
}

/** The device has sent something that shows it. Any other fault might be a message that was lost or held up. */
export function isEvident({ fault, cause }: Verdict): boolean {
  return fault === 'accepted it' || fault === 'answered badly' || cause === 'stands';
}

export function isFatal({ cause }: Verdict): boolean {
  return cause === 'life' || cause === 'service';
}

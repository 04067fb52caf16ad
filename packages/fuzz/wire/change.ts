import { write, type Line, type Written } from '../message/lines.ts';
import type { Verdict } from './verdict.ts';

/** Why a message must not be served. */
export interface Refusal extends Pick<Verdict, 'rule' | 'level'> {
  /** Completes "a request that …". */
  readonly reason: string;
  /** Whose duty it is: that of whoever answers it, that of a proxy that would pass it on, or both. */
  readonly by: 'answerer' | 'proxy' | 'both';
}

/** What a case does to the message that it is about. */
export interface Change {
  /** A `plain` or a `legal` message is owed an answer, and an `odd` one is not. */
  readonly manner: 'plain' | 'legal' | 'odd';
  /** The line that is changed, if there is just one. */
  readonly line?: string | undefined;
  /** Lines that shrinking has found to be needless. */
  readonly without?: readonly string[] | undefined;
  readonly refusal?: Refusal | undefined;
  /** The message names another dialog than its own. */
  readonly strays?: boolean | undefined;
  /** Nothing, if the message has no such line. */
  write(lines: readonly Line[]): Written | undefined;
}

export const UNCHANGED: Change = { manner: 'plain', write: (lines) => ({ text: write(lines) }) };

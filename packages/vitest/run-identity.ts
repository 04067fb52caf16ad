import { printable, UsageError } from '#core';
import type { RunInfo } from '#fixtures';
import { randomInt, randomUUID } from 'node:crypto';

const MAX_SEED = 2 ** 31 - 1;

export type RunIdentity = Pick<RunInfo, 'id' | 'seed' | 'seedIsGiven'>;

/** A new id, and the seed that the user has typed in `source`, or else a random one. */
export function newRunIdentity(typed: string | undefined, source: string): RunIdentity {
  const id = randomUUID();
  if (typed === undefined) return { id, seed: randomInt(MAX_SEED + 1), seedIsGiven: false };
  if (/^\d+$/.test(typed.trim()) && Number(typed) <= MAX_SEED) return { id, seed: Number(typed), seedIsGiven: true };
  throw new UsageError(`${source} takes a whole number from 0 to ${MAX_SEED}, not "${printable(typed, 40)}".`);
}

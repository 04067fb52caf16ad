import { rememberingLast, type Backoff, type Clock } from '#core';
import type { Tap } from '../transport/flow.ts';

/** RFC 3261 §17 and its Table 4, in milliseconds. */
export interface Timers {
  readonly t1: number;
  readonly t2: number;
  readonly t4: number;
  readonly retransmit: boolean;
}

/** What a transaction needs from around it. */
export interface TransactionContext {
  readonly clock: Clock;
  readonly timers: Timers;
  readonly tap: Tap;
  /** What it is known by in its stack. */
  readonly key: string;
  onTerminated(): void;
}

/** Timers B, F, H, J, L and M. */
export function transactionLifetime({ t1 }: Timers): number {
  return 64 * t1;
}

function backoffOf(first: number, longest: number, giveUpAfter: number): Backoff {
  return { first, longest, giveUpAfter };
}

const capped = rememberingLast(backoffOf);
const uncapped = rememberingLast(backoffOf);

/** Timers E and G, and the repeats of a 2xx: doubling up to T2. */
export function cappedBackoff(timers: Timers): Backoff {
  return capped(timers.t1, Math.max(timers.t1, timers.t2), transactionLifetime(timers));
}

/** Timer A, and the repeats of a reliable provisional response: doubling without a cap. */
export function uncappedBackoff(timers: Timers): Backoff {
  return uncapped(timers.t1, Infinity, transactionLifetime(timers));
}

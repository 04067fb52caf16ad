import type { Counters } from './counters.ts';

/** In milliseconds, but for `mos`. `setup` runs from the INVITE to its final response; the rest are RFC 6076's. */
export const MEASURES = [
  'setup',
  'setupFailed',
  'srd',
  'srdFailed',
  'sdd',
  'sddFailed',
  'sdt',
  'sdtFailed',
  'rrd',
  'rrdFailed',
  'jitter',
  'mos',
] as const;

export type Measure = (typeof MEASURES)[number];

/** What a party has begun: a call, the same call up to its BYE, or a registration. */
export type Attempt = 'invite' | 'session' | 'register';

/** Where all the calls of a load run add up their figures, in place of a journal each. */
export interface Ledger {
  readonly counters: Counters;
  countOutput(step: string, output: string): void;
  warn(text: string): void;
  measure(name: Measure, value: number): void;
  /** `status` is the last final one, after any challenge or redirect: 408 for a timeout, and 503 for a transport failure. */
  conclude(attempt: Attempt, status: number): void;
}

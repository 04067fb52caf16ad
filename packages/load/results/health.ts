import { statisticsOf, type Statistics } from './distribution.ts';
import type { Figures } from './figures.ts';
import { formatCount, formatTime } from './format.ts';

/** Ten of the engine's batches. */
const LATE = 100;
/** Half of T1, after which the device begins to retransmit. */
const STALL = 250;

/** Whether the load was offered as it was asked for. Times are milliseconds. */
export interface GeneratorHealth {
  /** It fell behind or dropped datagrams, so failures and long times may be its own doing. */
  readonly overloaded: boolean;
  /** How, a sentence each. */
  readonly notes: readonly string[];
  /** How long after their planned time the calls began. */
  readonly lateness?: Statistics;
  /** How long after their time its own timers ran. */
  readonly lag?: Statistics;
  /** Calls that were never begun. */
  readonly skipped: number;
  /** Datagrams that it did not read in time. */
  readonly dropped: number;
}

export function healthOf({ samples, skipped, dropped }: Figures): GeneratorHealth {
  const lateness = samples.lateness && statisticsOf(samples.lateness);
  const lag = samples.lag && statisticsOf(samples.lag);
  const notes = [
    skipped > 0 && `It skipped ${formatCount(skipped, 'call')}, being too far behind or full.`,
    dropped > 0 && `It dropped ${formatCount(dropped, 'datagram')} that it did not read in time.`,
    lateness && lateness.p99 > LATE && `It began 1% of the calls ${formatTime(lateness.p99)} late or more.`,
    lag && lag.max > STALL && `It stood still for up to ${formatTime(lag.max)}.`,
  ].filter((note) => typeof note === 'string');
  return { overloaded: notes.length > 0, notes, ...(lateness && { lateness }), ...(lag && { lag }), skipped, dropped };
}

/** Goes ahead of any failure that it may explain. */
export function describeOverload({ overloaded, notes }: GeneratorHealth): string[] {
  if (!overloaded) return [];
  return [
    "The generator did not keep up, so failures and long times may be its own and not the device's.",
    ...[...notes, 'Lower the load, or add workers or shards.'].map((note) => `  ${note}`),
  ];
}

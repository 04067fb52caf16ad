import type { Plan } from '../plan.ts';
import type { Figures } from './figures.ts';
import type { Thresholds } from './thresholds.ts';

export interface Shards {
  /** Those whose figures are here, counted from 1. */
  readonly numbers: readonly number[];
  readonly count: number;
  /** It stands for the whole run, so a shard that is not here is missing. */
  readonly joined?: boolean;
}

/** All that a result is made from, and what `load.json` holds. */
export interface LoadRun {
  /** A name for each place in the mix. */
  readonly scenarios: readonly string[];
  readonly plan: Plan;
  /** Milliseconds since 1970: the plan's zero, and when the last call had ended. */
  readonly start: number;
  readonly end: number;
  /** It was stopped by a signal, or by the end of its test. */
  readonly interrupted: boolean;
  readonly figures: Figures;
  /** Those of the command line. */
  readonly thresholds?: Thresholds | undefined;
  readonly shards?: Shards | undefined;
  /** Whatever else the shards of one run have in common, by name, such as the talk time. */
  readonly identity?: Readonly<Record<string, string | number>> | undefined;
}

export function hasPlannedEnd({ objective, duration, calls }: Plan): boolean {
  return (duration ?? calls ?? (objective.kind === 'channels' ? objective.loops : undefined)) !== undefined;
}

/** The part of the whole load that these shards were to offer. */
export function shareOf(shards: Shards | undefined): number {
  return shards ? shards.numbers.length / shards.count : 1;
}

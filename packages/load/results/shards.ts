import { printable, UsageError } from '#core';
import { MAX_LATENESS } from '../engine.ts';
import { mergeFigures, withFault } from './figures.ts';
import { formatTime } from './format.ts';
import type { LoadRun, Shards } from './run.ts';

export const MAX_SHARDS = 10_000;

/** `source` says in errors where it came from. */
export interface Shard {
  readonly source: string;
  readonly run: LoadRun;
}

/** The part of a run for which some of its shards may not yet have begun. */
const MAX_STAGGER = 0.1;
const ALONE: Shards = { numbers: [1], count: 1 };

/** All that the shards of one run agree on. Each may have drawn a seed of its own. */
function traitsOf({ scenarios, plan, shards = ALONE, thresholds = {}, identity }: LoadRun): Map<string, string> {
  const { objective, rampUp, duration, rampDown, calls, weights } = plan;
  const traits = {
    scenarios,
    'number of shards': shards.count,
    ...objective,
    rampUp,
    duration,
    rampDown,
    calls,
    weights,
    ...identity,
    thresholds: Object.entries(thresholds)
      .map(([name, limit]) => `${name}=${limit}`)
      .toSorted(),
  };
  return new Map(Object.entries(traits).map(([name, value]) => [name, printable(String(value ?? ''), 10_000)]));
}

function refuseStranger(first: Shard, other: Shard): void {
  const [ours, theirs] = [traitsOf(first.run), traitsOf(other.run)];
  const name = [...ours.keys(), ...theirs.keys()].find((key) => (ours.get(key) ?? '') !== (theirs.get(key) ?? ''));
  if (name === undefined) return;
  throw new UsageError(
    `${first.source} and ${other.source} are of different runs: they differ in ${printable(name, 60)} ` +
      `(${ours.get(name) || 'none'}, and ${theirs.get(name) || 'none'}).`,
  );
}

/** Shards that ran one after the other never offered the load that their sum would claim. */
function refuseApart(shards: readonly Shard[]): void {
  const last = shards.reduce((latest, shard) => (shard.run.start > latest.run.start ? shard : latest));
  const over = shards.find(({ run }) => Math.max(run.start, run.end) < last.run.start);
  if (!over) return;
  const [ended, began] = [over.run.end, last.run.start].map((time) => new Date(time).toISOString());
  throw new UsageError(
    `${over.source} and ${last.source} are of different runs: one ended at ${ended}, and the other began at ${began}. ` +
      'Give all shards one start time, and keep their clocks in step.',
  );
}

/** The run that these shards were parts of. One that is missing is not refused here: it fails the result. */
export function joinShards(shards: readonly Shard[]): LoadRun {
  const [first] = shards;
  if (!first) throw new UsageError('There is no shard to join.');
  const sources = new Map<number, string>();
  for (const shard of shards) {
    refuseStranger(first, shard);
    const { numbers, count } = shard.run.shards ?? ALONE;
    for (const number of numbers) {
      const earlier = sources.get(number);
      if (earlier !== undefined)
        throw new UsageError(`Shard ${number} of ${count} is given twice: in ${earlier} and in ${shard.source}.`);
      sources.set(number, shard.source);
    }
  }
  refuseApart(shards);
  const runs = shards.map(({ run }) => run);
  const { count } = first.run.shards ?? ALONE;
  const starts = runs.map((run) => run.start);
  const [start, end] = [Math.min(...starts), Math.max(...runs.map((run) => run.end))];
  const stagger = first.run.plan.objective.kind === 'incoming' ? 0 : Math.max(...starts) - start;
  const figures = runs.reduce((all, run) => mergeFigures(all, run.figures), mergeFigures());
  const staggered = `The shards began ${formatTime(stagger)} apart, so the load was not offered as planned. Give them one start time.`;
  return {
    ...first.run,
    start,
    end,
    interrupted: runs.some(({ interrupted }) => interrupted),
    figures: stagger > Math.max(MAX_LATENESS, MAX_STAGGER * (end - start)) ? withFault(figures, staggered) : figures,
    shards: { numbers: [...sources.keys()].toSorted((a, b) => a - b), count, joined: true },
  };
}

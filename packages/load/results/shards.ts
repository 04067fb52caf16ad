import { printable, UsageError } from '#core';
import { mergeFigures } from './figures.ts';
import type { LoadRun, Shards } from './run.ts';

export const MAX_SHARDS = 10_000;

/** `source` says in errors where it came from. */
export interface Shard {
  readonly source: string;
  readonly run: LoadRun;
}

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
  const over = shards.find(({ run }) => run.end < last.run.start && run.figures.began);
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
  return {
    ...first.run,
    start: Math.min(...runs.map(({ start }) => start)),
    end: Math.max(...runs.map(({ end }) => end)),
    interrupted: runs.some(({ interrupted }) => interrupted),
    figures: runs.reduce((all, { figures }) => mergeFigures(all, figures), mergeFigures()),
    shards: { numbers: [...sources.keys()].toSorted((a, b) => a - b), count, joined: true },
  };
}

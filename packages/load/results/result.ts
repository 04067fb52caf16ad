import { MEASURES, printable, type Measure } from '#core';
import { SCALE, statisticsOf, type Statistics } from './distribution.ts';
import { addCalls, OUTPUT_SEPARATOR, type CallCounts, type FailedCall } from './figures.ts';
import { formatCount } from './format.ts';
import { healthOf, type GeneratorHealth } from './health.ts';
import { ratiosOf, type Ratios } from './ratios.ts';
import { hasPlannedEnd, shareOf, type LoadRun, type Shards } from './run.ts';
import { mostFirst, OTHER, total, type Counts } from './tally.ts';
import type { Gauge, Point } from './timeline.ts';

const MAX_SHARDS_NAMED = 20;

export interface CallTotals {
  readonly attempted: number;
  readonly succeeded: number;
  readonly failed: number;
  /** Hung up because the run was stopped, or lost with their worker. They have no verdict. */
  readonly unfinished: number;
}

/** One step of a run. Calls are counted when they begin, and again when they end. */
export interface Interval
  extends
    Readonly<Record<'attempted' | 'succeeded' | 'failed' | 'skipped' | 'dropped' | 'mostAtOnce', number>>,
    Readonly<Partial<Record<'setup' | 'rrd' | 'mos' | 'lateness' | 'lag', Pick<Statistics, 'mean' | 'max'>>>> {
  /** When it began, since 1970. */
  readonly time: number;
}

/** What a load run came to. It is plain data, and times are milliseconds. */
export interface LoadResult extends CallTotals, Ratios, Readonly<Partial<Record<Measure, Statistics>>> {
  readonly name: string;
  /** Since 1970. */
  readonly start: number;
  readonly duration: number;
  readonly shards?: Shards;
  /** Why the run fails whatever its thresholds are, a sentence each. */
  readonly problems: readonly string[];
  readonly generator: GeneratorHealth;
  readonly scenarios: readonly (CallTotals & { readonly name: string })[];
  /** Calls begun each second, between the ramps. */
  readonly cps: number;
  /** With several workers, the sum of their peaks within one step of the timeline. */
  readonly mostAtOnce: number;
  /** Sent and received. */
  readonly retransmissions: number;
  /** Calls that had to use an account that another call was using. */
  readonly sharedAccounts: number;
  /** Step, then output, then how often. */
  readonly outputs: Readonly<Record<string, Counts>>;
  readonly counters: Counts;
  /** The most frequent first. */
  readonly causes: readonly { readonly text: string; readonly count: number }[];
  readonly warnings: readonly { readonly text: string; readonly count: number }[];
  readonly firstFailures: readonly FailedCall[];
  readonly timeline: { readonly step: number; readonly intervals: readonly Interval[] };
}

function totalsOf({ attempted, succeeded, failed }: CallCounts): CallTotals {
  return { attempted, succeeded, failed, unfinished: attempted - succeeded - failed };
}

/** How long the full rate would take to offer what the plan offers in its first `elapsed` milliseconds. */
function timeAtFullRate({ rampUp, duration = Infinity, rampDown }: LoadRun['plan'], elapsed: number): number {
  if (elapsed < rampUp) return elapsed ** 2 / rampUp / 2;
  const falling = Math.min(Math.max(0, elapsed - rampUp - duration), rampDown);
  return elapsed - rampUp / 2 - (falling && falling ** 2 / rampDown / 2);
}

function rateOf({ plan, start, end, shards, figures: { began, calls, timeline } }: LoadRun): number {
  if (!began) return 0;
  const { objective, rampUp, rampDown, duration = Infinity } = plan;
  const { step, points } = timeline;
  if (rampUp + rampDown > 0) {
    const from = Math.ceil((start + rampUp) / 1000 / step) * step;
    const to = Math.floor(Math.min(start + rampUp + duration, began[1]) / 1000 / step) * step;
    const held = points.filter(({ second }) => second >= from && second < to);
    if (to > from) return held.reduce((sum, point) => sum + point.began, 0) / (to - from);
  }
  const { attempted } = addCalls(calls);
  if (objective.kind === 'incoming') return (1000 * attempted) / Math.max(1000, began[1] - began[0]);
  if (objective.kind === 'channels') return (1000 * attempted) / Math.max(1, end - start);
  // A later shard begins later, and the last call has its gap too.
  const gaps = 1 / shareOf(shards) - (shards && !shards.joined ? (shards.numbers[0] ?? 1) - 1 : 0);
  return attempted / (timeAtFullRate(plan, Math.max(0, began[1] - start)) / 1000 + gaps / objective.cps);
}

function missingShards(shards: Shards | undefined): string[] {
  if (!shards?.joined || shards.numbers.length === shards.count) return [];
  const missing = Array.from({ length: shards.count }, (_, index) => index + 1).filter(
    (number) => !shards.numbers.includes(number),
  );
  const named = missing.slice(0, MAX_SHARDS_NAMED).join(', ') + (missing.length > MAX_SHARDS_NAMED ? ', …' : '');
  return [
    `${missing.length === 1 ? 'Shard' : 'Shards'} ${named} of ${shards.count} ${missing.length === 1 ? 'is' : 'are'} missing.`,
  ];
}

function problemsOf({ plan, interrupted, shards, figures }: LoadRun): string[] {
  const { attempted, succeeded, failed, cutShort } = addCalls(figures.calls);
  const lost = attempted - succeeded - failed - cutShort;
  // Calls that were held until the run was stopped have no verdict, but they did get through.
  const gotNowhere = attempted > 0 && succeeded + failed === 0 && !figures.samples.setup && !figures.samples.sdt;
  return [
    ...mostFirst(Object.entries(figures.faults)).map(([text, count]) => (count > 1 ? `${text} (×${count})` : text)),
    ...missingShards(shards),
    interrupted && hasPlannedEnd(plan) && 'The run was interrupted before its planned end.',
    figures.skipped > 0 &&
      `The load was not offered in full: the generator skipped ${formatCount(figures.skipped, 'call')}.`,
    lost > 0 && `Nothing is known of how ${formatCount(lost, 'call')} ended.`,
    attempted === 0 && 'No call was made.',
    gotNowhere && 'No call was answered or came to a verdict.',
  ].filter((problem) => typeof problem === 'string');
}

function intervalOf({ second, began, succeeded, failed, skipped, dropped, peaks, ...gauges }: Point): Interval {
  const measured = Object.entries<Gauge>(gauges).flatMap(([name, [count, sum, max]]) =>
    count > 0 ? [[name, { mean: sum / count / SCALE, max: max / SCALE }] as const] : [],
  );
  const counts = { attempted: began, succeeded, failed, skipped, dropped, mostAtOnce: total(peaks) };
  return { time: second * 1000, ...counts, ...Object.fromEntries(measured) };
}

function outputsOf(outputs: Counts): LoadResult['outputs'] {
  const steps = new Map<string, [string, number][]>();
  for (const [name, count] of Object.entries(outputs)) {
    const [step = '', output = OTHER] = name.split(OUTPUT_SEPARATOR);
    steps.set(step, [...(steps.get(step) ?? []), [output, count]]);
  }
  return Object.fromEntries([...steps].map(([step, counts]) => [step, Object.fromEntries(counts)]));
}

function ranked(counts: Counts): LoadResult['causes'] {
  return mostFirst(Object.entries(counts)).map(([text, count]) => ({ text, count }));
}

export function resultOf(run: LoadRun): LoadResult {
  const { start, end, shards, figures } = run;
  const names = run.scenarios.map((name) => printable(name));
  const intervals = figures.timeline.points.map(intervalOf);
  const measures = MEASURES.flatMap((name) => {
    const distribution = figures.samples[name];
    return distribution ? [[name, statisticsOf(distribution)] as const] : [];
  });
  const retransmitted = Object.entries(figures.counters).filter(([name]) => name.startsWith('sip.retransmissions.'));
  return {
    name: names.join(' + '),
    start,
    duration: Math.max(0, end - start),
    ...(shards && { shards }),
    problems: problemsOf(run),
    generator: healthOf(figures),
    ...totalsOf(addCalls(figures.calls)),
    scenarios: names.map((name, place) => ({ name, ...totalsOf(addCalls([figures.calls[place]])) })),
    cps: rateOf(run),
    mostAtOnce: Math.max(0, ...intervals.map(({ mostAtOnce }) => mostAtOnce)),
    ...ratiosOf(figures.statuses),
    ...Object.fromEntries(measures),
    retransmissions: total(Object.fromEntries(retransmitted)),
    sharedAccounts: figures.sharedAccounts,
    outputs: outputsOf(figures.outputs),
    counters: figures.counters,
    causes: ranked(figures.causes),
    warnings: ranked(figures.warnings),
    firstFailures: figures.failures,
    timeline: { step: figures.timeline.step * 1000, intervals },
  };
}

export function isLoadResult(value: unknown): value is LoadResult {
  const { attempted, problems, generator } = (value ?? {}) as Partial<LoadResult>;
  return typeof attempted === 'number' && Array.isArray(problems) && generator !== undefined;
}

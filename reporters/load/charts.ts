import type { Interval, LoadResult } from '#load';
import type { Chart, Series } from './chart-svg.ts';

const BLUE = '#1d4ed8';
const GREEN = '#047857';
const RED = '#b91c1c';
const AMBER = '#b45309';
/** A step that lies so little within the run gives no rate worth drawing. Milliseconds. */
const SLIVER = 250;

type Read = (interval: Interval, seconds: number) => number | undefined;

/** Those that have something to show. */
export function chartsOf({ start, duration, timeline: { step, intervals }, failed, generator }: LoadResult): Chart[] {
  const end = start + Math.max(duration, 1);
  const during = intervals.filter(({ time }) => time + step > start && time <= end);
  const line = (name: string, colour: string, read: Read, dashed = false): Series => ({
    name,
    colour,
    dashed,
    points: during.map((interval) => {
      // The first and the last step are only partly within the run.
      const [from, to] = [Math.max(interval.time, start), Math.min(interval.time + step, end)];
      return [
        ((from + to) / 2 - start) / 1000,
        read(interval, Math.max(to - from, Math.min(SLIVER, end - start)) / 1000),
      ];
    }),
  });
  const rate = (
    name: string,
    colour: string,
    key: 'attempted' | 'succeeded' | 'failed' | 'skipped' | 'dropped',
  ): Series => line(name, colour, (interval, seconds) => interval[key] / seconds, key === 'succeeded');
  const times = (key: 'setup' | 'rrd'): Series[] => [
    line('mean', BLUE, (interval) => interval[key]?.mean),
    line('longest', AMBER, (interval) => interval[key]?.max, true),
  ];
  const charts = {
    'Calls a second': [
      rate('begun', BLUE, 'attempted'),
      rate('succeeded', GREEN, 'succeeded'),
      ...(failed > 0 ? [rate('failed', RED, 'failed')] : []),
      ...(generator.skipped > 0 ? [rate('skipped', AMBER, 'skipped')] : []),
    ],
    'Calls at once': [line('most', BLUE, ({ mostAtOnce }) => mostAtOnce)],
    'Setup time (ms)': times('setup'),
    'Registration time (ms)': times('rrd'),
    MOS: [line('mean', BLUE, ({ mos }) => mos?.mean)],
    'Generator delay (ms)': [
      line('latest call', BLUE, ({ lateness }) => lateness?.max),
      line('latest timer', AMBER, ({ lag }) => lag?.max, true),
    ],
    'Datagrams dropped by the generator, a second': generator.dropped > 0 ? [rate('dropped', RED, 'dropped')] : [],
  };
  return Object.entries(charts)
    .filter(([, series]) => series.some(({ points }) => points.some(([, value]) => value !== undefined)))
    .map(([title, series]) => ({ title, seconds: (end - start) / 1000, series }));
}

export const MAX_POINTS = 600;

/** How many samples, their sum and the highest, in thousandths. */
export type Gauge = [count: number, sum: number, max: number];

/** What happened from `second`, since 1970, until the next step. */
export interface Point {
  second: number;
  began: number;
  succeeded: number;
  failed: number;
  skipped: number;
  dropped: number;
  /** The most calls at once, by worker. */
  peaks: Record<string, number>;
  setup: Gauge;
  rrd: Gauge;
  mos: Gauge;
  lateness: Gauge;
  lag: Gauge;
}

export interface Timeline {
  /** Seconds, a power of two. Points lie on its multiples, so those of any two machines line up. */
  readonly step: number;
  readonly points: readonly Readonly<Point>[];
}

export function emptyPoint(second: number): Point {
  const counts = { began: 0, succeeded: 0, failed: 0, skipped: 0, dropped: 0, peaks: {} };
  return { second, ...counts, setup: [0, 0, 0], rrd: [0, 0, 0], mos: [0, 0, 0], lateness: [0, 0, 0], lag: [0, 0, 0] };
}

export function addToGauge(gauge: Gauge, thousandths: number): void {
  gauge[0] += 1;
  gauge[1] += thousandths;
  if (thousandths > gauge[2]) gauge[2] = thousandths;
}

function mergeGauges(first: Gauge, second: Gauge): Gauge {
  return [first[0] + second[0], first[1] + second[1], Math.max(first[2], second[2])];
}

function mergePoints(first: Point, second: Point): Point {
  const peaks = { ...first.peaks };
  for (const [worker, peak] of Object.entries(second.peaks)) peaks[worker] = Math.max(peak, peaks[worker] ?? 0);
  return {
    second: first.second,
    began: first.began + second.began,
    succeeded: first.succeeded + second.succeeded,
    failed: first.failed + second.failed,
    skipped: first.skipped + second.skipped,
    dropped: first.dropped + second.dropped,
    peaks,
    setup: mergeGauges(first.setup, second.setup),
    rrd: mergeGauges(first.rrd, second.rrd),
    mos: mergeGauges(first.mos, second.mos),
    lateness: mergeGauges(first.lateness, second.lateness),
    lag: mergeGauges(first.lag, second.lag),
  };
}

/** Doubles the step until the whole span fits into `MAX_POINTS`. */
export function timelineOf(points: readonly Point[], leastStep: number): Timeline {
  const sorted = points.toSorted((a, b) => a.second - b.second);
  const [from, to] = [sorted[0]?.second ?? 0, sorted.at(-1)?.second ?? 0];
  let step = leastStep;
  while (Math.floor(to / step) - Math.floor(from / step) >= MAX_POINTS) step *= 2;
  const joined: Point[] = [];
  for (const point of sorted) {
    const second = point.second - (point.second % step);
    const last = joined.at(-1);
    if (last?.second === second) joined[joined.length - 1] = mergePoints(last, point);
    else joined.push(second === point.second ? point : { ...point, second });
  }
  return { step, points: joined };
}

import { expect, test } from 'vitest';
import { arrivalsOf } from './arrivals.ts';
import { Mix } from './mix.ts';
import { planOf } from './options.ts';
import { subdivide, WHOLE } from './plan.ts';

/** Each call lasts `callTime`. */
function callsOf(options, part = WHOLE, { callTime = 1000, seed = 1 } = {}) {
  const arrivals = arrivalsOf(planOf(options, [1], seed), part);
  const calls = [];
  const running = [];
  while (arrivals.next ?? running[0]) {
    const { next } = arrivals;
    if (running[0] && running[0].time + callTime <= (next?.time ?? Infinity)) {
      const { number, time } = running.shift();
      arrivals.ended(number, time + callTime);
      continue;
    }
    arrivals.take();
    calls.push(next);
    running.push(next);
  }
  return calls;
}

const between = (calls, from, to) => calls.filter(({ time }) => time >= from - 1e-6 && time < to - 1e-6).length;

test('a rate is kept exactly, however long the calls take', () => {
  const options = { cps: 4, duration: '1s' };
  expect(callsOf(options).map(({ time }) => time)).toEqual([0, 250, 500, 750]);
  expect(callsOf(options, WHOLE, { callTime: 60_000 })).toEqual(callsOf(options));
  expect(callsOf({ bhca: 1800, calls: 3 }).map(({ time }) => Math.round(time))).toEqual([0, 2000, 4000]);
});

test('ramps are straight lines', () => {
  const calls = callsOf({ cps: 100, rampUp: '2s', duration: '1s', rampDown: '4s' });
  const eachSecond = Array.from({ length: 8 }, (_, second) => between(calls, second * 1000, second * 1000 + 1000));
  expect(eachSecond).toEqual([25, 75, 100, 88, 62, 38, 12, 0]);
});

test.for([
  { cps: 33, rampUp: '1s', duration: '2s', rampDown: '1s' },
  { cps: 50, calls: 17 },
  { channels: 7, loops: 3, rampUp: '1s' },
  { channels: 5, calls: 13 },
  { channels: 9, duration: '3s', rampDown: '3s' },
])('shards and their workers make the calls of %o once each, and at the same times', (options) => {
  const parts = [
    { index: 0, count: 2 },
    ...[0, 1, 2].map((index) => subdivide({ index: 1, count: 2 }, { index, count: 3 })),
  ];
  const byNumber = (calls) => calls.toSorted((a, b) => a.number - b.number);
  const whole = byNumber(callsOf(options));
  expect(whole.length).toBeGreaterThan(12);
  expect(byNumber(parts.flatMap((part) => callsOf(options, part)))).toEqual(whole);
});

test('channels come in over the ramp, call again when free, and leave over the other ramp', () => {
  const calls = callsOf({ channels: 2, rampUp: '1s', duration: '1s', rampDown: '3s' });
  expect(calls.filter(({ number }) => number % 2 === 0).map(({ time }) => time)).toEqual([0, 1000, 2000, 3000, 4000]);
  expect(calls.filter(({ number }) => number % 2 === 1).map(({ time }) => time)).toEqual([500, 1500, 2500]);
});

test('Poisson arrivals follow their seed, with a mean and a spread of one gap', () => {
  const options = { cps: 100, calls: 10_000, arrivals: 'poisson' };
  const times = callsOf(options).map(({ time }) => time);
  const gaps = times.slice(1).map((time, place) => time - times[place]);
  const mean = gaps.reduce((sum, gap) => sum + gap) / gaps.length;
  const spread = Math.sqrt(gaps.reduce((sum, gap) => sum + (gap - mean) ** 2, 0) / gaps.length);
  expect([Math.round(mean), Math.round(spread)]).toEqual([10, 10]);
  expect(callsOf(options).at(-1).time).toBe(times.at(-1));
  expect(callsOf(options, WHOLE, { seed: 2 }).at(-1).time).not.toBe(times.at(-1));
});

test('every stretch of a run has the same mix', () => {
  const mix = new Mix([3, 1, 2]);
  const dealt = Array.from({ length: 60 }, () => mix.next());
  for (let from = 0; from <= 54; from += 1) expect(dealt.slice(from, from + 6).toSorted()).toEqual([0, 0, 0, 1, 2, 2]);
});

import { seededRandom } from '#core';
import { build } from 'hdr-histogram-js';
import { expect, test } from 'vitest';
import { call, failure, recorderOf, resultAfter, runOf, START, times } from '../testing/runs.ts';
import { mergeFigures, NO_FIGURES, progressLine, resultOf } from './index.ts';

test("percentiles are those of the library's own histogram, and at most 0.1% above the true ones", () => {
  const random = seededRandom('7');
  const values = Array.from({ length: 20_000 }, () => Math.round(Math.exp(random() * 18)));
  const reference = build({ numberOfSignificantValueDigits: 3 });
  for (const value of values) reference.recordValue(value);
  const { setup } = resultAfter((recorder) => values.forEach((value) => recorder.measure('setup', value / 1000)));
  const sorted = values.toSorted((a, b) => a - b);

  expect(setup).toMatchObject({ count: 20_000, min: sorted[0] / 1000, max: sorted.at(-1) / 1000 });
  expect(setup.mean).toBeCloseTo(values.reduce((sum, value) => sum + value) / 20_000 / 1000, 9);
  for (const [key, percent] of Object.entries({ p50: 50, p90: 90, p95: 95, p99: 99, p999: 99.9 })) {
    const exact = sorted[Math.round(200 * percent) - 1] / 1000;
    expect(setup[key]).toBe(reference.getValueAtPercentile(percent) / 1000);
    expect(setup[key]).toBeGreaterThanOrEqual(exact);
    expect(setup[key]).toBeLessThanOrEqual(exact * 1.001);
  }
});

test('a time that is negative, endless or no number spoils no other', () => {
  const { sdt } = resultAfter((recorder) => [-1, NaN, Infinity, 5].forEach((value) => recorder.measure('sdt', value)));
  expect(sdt).toMatchObject({ count: 3, min: 0, max: 7 * 24 * 3_600_000 });
  expect(sdt.p50).toBeCloseTo(5, 2);
});

test('takes of several workers, sent as JSON, merge in any order into what one take each would give', () => {
  const record = (takesOften) => {
    const random = seededRandom('3');
    return [0, 1, 2].flatMap((worker) => {
      const recorder = recorderOf(worker);
      const takes = [];
      times(400, (index) => {
        recorder.at(index * 3700 + worker);
        const cause = random() < 0.2 ? `cause ${index % 7}` : undefined;
        call(recorder, { setup: random() * 300, cause, scenario: index % 3 });
        if (takesOften && index % 13 === 0) takes.push(recorder.take());
      });
      return JSON.parse(JSON.stringify([...takes, recorder.take()]));
    });
  };
  const whole = mergeFigures(...record(false));
  const random = seededRandom('11');
  expect(whole.timeline.step).toBe(4);
  expect(resultOf(runOf(whole)).attempted).toBe(1200);
  times(3, () => {
    const shuffled = record(true).toSorted(() => random() - 0.5);
    expect(shuffled.reduce((all, figures) => mergeFigures(figures, all), NO_FIGURES)).toEqual(whole);
  });
});

test('three days keep to 600 steps and lose no call', () => {
  const { timeline, attempted } = resultAfter((recorder) =>
    times(8640, (index) => (recorder.at(index * 30_000), call(recorder))),
  );
  expect(timeline.step).toBe(512_000);
  expect(timeline.intervals.length).toBeLessThanOrEqual(600);
  expect([attempted, timeline.intervals.reduce((sum, each) => sum + each.attempted, 0)]).toEqual([8640, 8640]);
});

test('tables keep to their limits and their totals, and a frequent cause that comes late is still named', () => {
  const recorder = recorderOf();
  let figures = NO_FIGURES;
  times(1500, (index) => {
    call(recorder, { cause: index < 1400 ? `cause ${index}` : 'late' });
    recorder.warn(`warning ${index}`);
    recorder.counters.increment(`counter ${index}`);
    recorder.countOutput(`step ${index}`, 'OK');
    if (index % 200 === 199 || index === 1499) figures = mergeFigures(figures, recorder.take());
  });
  const sizeAndTotal = (table) => [Object.keys(table).length, Object.values(table).reduce((sum, count) => sum + count)];
  expect([figures.causes, figures.warnings, figures.counters, figures.outputs].map(sizeAndTotal)).toEqual([
    [101, 1500],
    [101, 1500],
    [1001, 3000],
    [1001, 3000],
  ]);
  expect(figures.causes.late).toBe(100);
});

test('only the first five failures are asked for their detail', () => {
  const asked = [];
  const { firstFailures } = resultAfter((recorder) =>
    times(9, (index) => {
      recorder.began(0, 0);
      recorder.failed(0, { cause: 'busy', detail: () => (asked.push(index), failure(`call ${index}`).detail()) });
    }),
  );
  expect(asked).toEqual([0, 1, 2, 3, 4]);
  expect(firstFailures[4]).toMatchObject({ time: START, cause: 'busy', text: 'call 4\n  in full' });
});

test('a scenario reads its counters on across takes, and the result has their last values', () => {
  const recorder = recorderOf();
  const { counters } = recorder;
  counters.increment('kept', 2);
  counters.increment('reset', 5);
  const first = recorder.take();
  counters.decrement('kept');
  counters.reset('reset');
  counters.increment('__proto__');
  counters.increment('lost', NaN);
  expect(counters.get('kept')).toBe(1);
  expect(Object.entries(mergeFigures(first, recorder.take()).counters)).toEqual([
    ['__proto__', 1],
    ['kept', 1],
    ['reset', 0],
  ]);
});

test('the progress line has the rate of a whole recent second, and names an overload before the failures', () => {
  const recorder = recorderOf();
  times(6200, (index) => (recorder.at(index / 2), call(recorder, { cause: index === 9 ? 'busy' : undefined })));
  recorder.began(0, 0);
  const figures = recorder.take();
  expect(progressLine(figures, 65_000)).toBe('1:05  2,000 cps  1 active  6,199 succeeded  1 failed  setup p99 10 ms');
  recorder.dropped(1);
  expect(progressLine(mergeFigures(figures, recorder.take()), 3_600_000)).toMatch(/^1:00:00  GENERATOR OVERLOADED  /);
  expect(progressLine(NO_FIGURES, -500)).toBe('0:00  0 cps  0 active  0 succeeded  0 failed');
});

import { expect, test } from 'vitest';
import { ManualClock } from '../core/testing/manual-clock.ts';
import { Engine } from './engine.ts';
import { planOf } from './options.ts';
import { WHOLE } from './plan.ts';

/** Its calls end when the test says, or 10 ms after they are hung up. */
function start(options) {
  const clock = new ManualClock();
  const counts = { began: 0, succeeded: 0, failed: 0, cutShort: 0, skipped: 0 };
  const recording = Object.fromEntries(Object.keys(counts).map((name) => [name, () => (counts[name] += 1)]));
  const run = { clock, counts, calls: [], isBusy: false, isOver: false, idle: 0 };
  const createCall = () => {
    const call = { start: (end) => (call.end = end), cutShort: () => clock.after(10, () => call.end('cutShort')) };
    run.calls.push(call);
    return call;
  };
  const idleTime = () => (run.isBusy ? run.idle : ++run.idle);
  const plan = planOf(options, [1], 1);
  run.engine = new Engine({ plan, part: WHOLE, clock, recording: { ...recording, lagged() {} }, createCall, idleTime });
  void run.engine.run(0).then(() => (run.isOver = true));
  run.after = async (milliseconds) => (clock.advance(milliseconds), await Promise.resolve(), run);
  return run;
}

test('a device that answers nothing does not slow the rate, and the run lasts until the last call has ended', async () => {
  const run = await start({ cps: 100, duration: '5s' }).after(60_000);
  expect([run.counts.began, run.isOver]).toEqual([500, false]);
  run.calls.forEach(({ end }, place) => end(place < 7 ? { cause: 'Timeout' } : 'succeeded'));
  expect(await run.after(10)).toMatchObject({ isOver: true, counts: { succeeded: 493, failed: 7, skipped: 0 } });
});

test('a generator that has not caught up begins no call, and skips those that are 2 s late', async () => {
  const run = await start({ cps: 100, calls: 1000 }).after(995);
  run.isBusy = true;
  expect((await run.after(1500)).counts).toMatchObject({ began: 100, skipped: 0 });
  expect((await run.after(1500)).counts).toMatchObject({ began: 100, skipped: 100 });
  run.isBusy = false;
  expect((await run.after(10_000)).counts).toMatchObject({ began: 900, skipped: 100 });
});

test('a channel is never skipped, and calls again only when its call has ended', async () => {
  const run = start({ channels: 3, loops: 2, rampUp: 300 });
  await run.after(0);
  run.isBusy = true;
  await run.after(5000);
  run.isBusy = false;
  expect((await run.after(5000)).counts).toMatchObject({ began: 3, skipped: 0 });
  run.calls[1].end('succeeded');
  expect((await run.after(20)).counts.began).toBe(4);
});

test('a drain begins nothing, gives calls 2 s, and then hangs up the rest', async () => {
  const run = await start({ cps: 1000, duration: '1h' }).after(500);
  run.engine.drain();
  await run.after(1900);
  run.calls[0].end('succeeded');
  expect(run.counts).toMatchObject({ began: 501, cutShort: 0 });
  expect(await run.after(1000)).toMatchObject({ isOver: true, counts: { began: 501, succeeded: 1, cutShort: 500 } });
});

test('a run that takes calls takes no more than it was told to', async () => {
  const run = await start({ incoming: true, calls: 2 }).after(1000);
  expect([1, 2, 3].map(() => run.engine.admit() !== undefined)).toEqual([true, true, false]);
  for (const { end } of run.calls) end('succeeded');
  expect((await run.after(10)).isOver).toBe(true);
});

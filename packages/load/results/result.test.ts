import { expect, test } from 'vitest';
import { call, PLAN, resultAfter, runAfter, runOf, START, times } from '../testing/runs.ts';
import { joinShards, judgeLoad, mergeFigures, resultOf, withFault } from './index.ts';

const ENDLESS = { ...PLAN, duration: undefined };

test('calls are counted in all and by scenario, and failures are timed apart', () => {
  const result = resultAfter(
    (recorder) => {
      call(recorder, { setup: 20 });
      call(recorder, { setup: 900, cause: 'busy', scenario: 2 });
      recorder.began(2, 0);
      recorder.cutShort(2);
      recorder.counters.increment('sip.retransmissions.sent', 2);
      recorder.counters.increment('sip.retransmissions.received');
    },
    { scenarios: ['a', 'b', 'c'] },
  );
  expect(result).toMatchObject({ attempted: 3, succeeded: 1, failed: 1, unfinished: 1, retransmissions: 3 });
  expect(result).toMatchObject({ setup: { count: 1, max: 20 }, setupFailed: { count: 1, max: 900 }, problems: [] });
  expect(result.outputs).toEqual({ makeCall: { OK: 1, Rejected: 1 } });
  expect(result.scenarios.map((each) => Object.values(each))).toEqual([
    ['a', 1, 1, 0, 0],
    ['b', 0, 0, 0, 0],
    ['c', 2, 0, 1, 1],
  ]);
  expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
});

test("the ratios follow RFC 6076's formulas", () => {
  const statuses = {
    invite: {
      200: 40,
      302: 20,
      480: 1,
      486: 2,
      600: 3,
      603: 4,
      408: 5,
      500: 6,
      503: 7,
      504: 8,
      404: 2,
      407: 1,
      502: 1,
    },
    session: { 200: 37, 408: 2, 481: 1 },
    register: { 200: 10, 302: 1, 401: 2, 402: 1, 407: 1, 403: 2, 408: 1, 503: 1, 600: 1 },
  };
  const result = resultAfter((recorder) => {
    for (const [attempt, counts] of Object.entries(statuses))
      for (const [status, count] of Object.entries(counts)) times(count, () => recorder.conclude(attempt, +status));
  });
  expect(result).toMatchObject({ ser: 50, seer: 62.5, isa: 26, scr: 37, ira: 25 });
  expect(resultAfter(call)).not.toHaveProperty('ira');
});

test('the rate is that between the ramps, and a burst of two calls is no high rate', () => {
  const evenly = (recorder, from, count, gap) =>
    times(count, (index) => (recorder.at(from + index * gap), call(recorder)));
  expect(resultAfter((recorder) => evenly(recorder, 0, 30, 10)).cps).toBeCloseTo(100);
  expect(resultAfter((recorder) => evenly(recorder, 90, 2, 0)).cps).toBeCloseTo(20);
  const ramped = (recorder) => (
    evenly(recorder, 0, 25, 100),
    evenly(recorder, 2500, 400, 10),
    evenly(recorder, 6500, 9, 99)
  );
  expect(resultAfter(ramped, { plan: { ...PLAN, rampUp: 2500, duration: 4000, rampDown: 1000 } }).cps).toBe(100);
  const briefly = (recorder) => {
    times(50, (index) => (recorder.at(Math.sqrt(2 * 1000 * 10 * index)), call(recorder)));
    evenly(recorder, 1000, 20, 10);
  };
  expect(resultAfter(briefly, { plan: { ...PLAN, rampUp: 1000, duration: 200 } }).cps).toBeCloseTo(100);
  const second = { shards: { numbers: [2], count: 2 } };
  expect(resultAfter((recorder) => evenly(recorder, 10, 5, 20), second).cps).toBeCloseTo(50);
});

test('calls at once add up over workers only within the same second', () => {
  const burst = (worker, at, calls) =>
    runAfter(
      (recorder) => {
        recorder.at(at);
        times(calls, () => recorder.began(0, 0));
        times(calls, () => recorder.succeeded(0));
      },
      {},
      worker,
    ).figures;
  expect(resultOf(runOf(mergeFigures(burst(0, 0, 3), burst(1, 500, 4), burst(2, 5000, 6)))).mostAtOnce).toBe(7);
});

test.for([
  ['no call', () => {}, {}, 'No call was made.'],
  [
    'a skipped call',
    (r) => (call(r), r.skipped(2)),
    {},
    'The load was not offered in full: the generator skipped 2 calls.',
  ],
  ['a fault', (r) => (call(r), r.fault('No refresh.\nmore'), r.fault('No refresh.')), {}, 'No refresh. (×2)'],
  ['a lost call', (r) => (call(r), r.began(0, 0)), {}, 'Nothing is known of how 1 call ended.'],
  ['an interruption', call, { interrupted: true }, 'The run was interrupted before its planned end.'],
  ['missing shards', call, { shards: { numbers: [2], count: 3, joined: true } }, 'Shards 1, 3 of 3 are missing.'],
  [
    'only calls that were stopped unanswered',
    (r) => (r.began(0, 0), r.cutShort(0)),
    { interrupted: true, plan: ENDLESS },
    'No call was answered or came to a verdict.',
  ],
])('a run with %s fails whatever its thresholds', ([, record, overrides, problem]) => {
  const result = resultAfter(record, overrides);
  expect(result.problems).toEqual([problem]);
  expect(judgeLoad(result, { failed: '100%' })).toMatchObject({
    passed: false,
    text: expect.stringContaining(problem),
  });
});

test("a worker's death fails the run and keeps the figures", () => {
  const result = resultOf(runOf(withFault(runAfter(call).figures, 'Worker 2 died.')));
  expect(result).toMatchObject({ succeeded: 1, problems: ['Worker 2 died.'] });
});

test('a run with no planned end passes when it is stopped, and so does one shard alone', () => {
  const held = (recorder) => (recorder.began(0, 0), recorder.measure('setup', 5), recorder.cutShort(0));
  expect(resultAfter(held, { interrupted: true, plan: ENDLESS }).problems).toEqual([]);
  expect(resultAfter(call, { shards: { numbers: [2], count: 3 } }).problems).toEqual([]);
  const loops = { ...ENDLESS, objective: { kind: 'channels', channels: 1, loops: 5 } };
  expect(resultAfter(held, { interrupted: true, plan: loops }).problems).toHaveLength(1);
});

test.for([
  [(r) => r.dropped(3), 'It dropped 3 datagrams that it did not read in time.'],
  [(r) => r.counters.increment('rtp.droppedByUs', 7), 'It dropped 7 datagrams that it did not read in time.'],
  [(r) => r.lagged(900), 'It stood still for up to 900 ms.'],
  [(r) => (r.began(0, 400), r.succeeded(0)), 'It began 1% of the calls 400 ms late or more.'],
])('an overloaded generator is named ahead of the failures, and fails no run by itself: %$', ([trouble, note]) => {
  const { text } = judgeLoad(resultAfter((recorder) => (call(recorder, { cause: 'Timeout' }), trouble(recorder))));
  expect(text.split('\n').slice(0, 2)).toEqual([expect.stringMatching(/^The generator did not keep up/), `  ${note}`]);
  expect(judgeLoad(resultAfter((recorder) => (call(recorder), trouble(recorder)))).passed).toBe(true);
});

test('shards that began far apart fail the run', () => {
  const shard = (number, late) => ({
    source: String(number),
    run: runAfter(call, { shards: { numbers: [number], count: 2 }, start: START + late, end: START + late + 10_000 }),
  });
  expect(resultOf(joinShards([shard(1, 0), shard(2, 500)])).problems).toEqual([]);
  expect(resultOf(joinShards([shard(1, 0), shard(2, 8000)])).problems).toEqual([
    expect.stringContaining('8,000 ms apart'),
  ]);
});

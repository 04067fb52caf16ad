import { test } from 'vitest';
import { expect } from '../../vitest/expect.ts';
import { call, resultAfter, times } from '../testing/runs.ts';
import { judgeLoad, parseThresholds, reportOf, wasJudged } from './index.ts';

/** 100 calls in a second. Two fail, and the others take 3 to 100 ms. */
const sample = (overrides) =>
  resultAfter((recorder) => {
    times(100, (index) => {
      recorder.at(index * 10);
      call(recorder, { setup: index + 1, cause: index < 2 ? 'Rejected 503' : undefined });
    });
    for (const score of [3.5, 4.5]) recorder.measure('mos', score);
    recorder.counters.increment('sip.retransmissions.sent', 4);
    recorder.warn('late');
  }, overrides);

test.for([
  ['failed', 2, 1],
  ['failed', '2%', '1.9%'],
  ['succeeded', 98, 99],
  ['cps', 100, 100.1],
  ['retransmissions', 4, 3],
  ['warnings', 1, 0],
  ['ser', '98%', '98.1%'],
  ['scr', '98%', '100%'],
  ['isa', '2%', 0],
  ['setupMax', '0.1s', 99.999],
  ['setupP50', '51.1ms', '50ms'],
  ['setupFailedMean', 1.5, 1.4],
  ['latenessP99', 1, 0],
  ['mosMin', 3.5, 3.6],
  ['mosMean', 4, 4.1],
])('%s is met by %s and not by %s, in a test and on a command line', ([name, enough, tooStrict]) => {
  for (const limits of [(value) => ({ [name]: value }), (value) => parseThresholds([`${name}=${value}`])]) {
    expect(sample()).toMeet({ failed: 2, ...limits(enough) });
    expect(() => expect(sample()).toMeet({ failed: 2, ...limits(tooStrict) })).toThrow(`Expected ${name} to be at `);
  }
});

test('no call may fail unless that is allowed, and a figure with no sample meets nothing', () => {
  expect(judgeLoad(sample(), { ser: '90%', rrdP99: '1h', ira: '100%', setupMax: 99 }).text).toMatchInlineSnapshot(`
    "The load failed. Expected failed to be at most 0, but got 2.
    Expected rrdP99 to be at most 3,600,000 ms, but got no sample.
    Expected ira to be at most 100%, but got no sample.
    Expected setupMax to be at most 99 ms, but got 100 ms.

    2 of 100 calls failed:
      ×2 Rejected 503

    The first: Rejected 503
      in full"
  `);
});

test('a shard alone is held to its share of a total', () => {
  const limits = { failed: 2, succeeded: 196 };
  expect(judgeLoad(sample({ shards: { numbers: [1], count: 2 } }), limits).passed).toBe(true);
  expect(judgeLoad(sample({ shards: { numbers: [1, 2], count: 2, joined: true } }), limits).passed).toBe(false);
});

test.for([
  [{ setupp99: 1 }, 'There is no threshold "setupp99". Did you mean setupP99'],
  [{ faild: 0 }, 'Did you mean failed?'],
  [{ mos: 4 }, 'mosMin'],
  [{ constructor: 1 }, 'There is no threshold "constructor". There are failed,'],
  [{ failed: undefined }, 'The threshold failed is a whole number or a percentage'],
  [{ failed: 0.01 }, 'not "0.01"'],
  [{ failed: -1 }, 'not "-1"'],
  [{ failed: '' }, 'not ""'],
  [{ failed: '101%' }, 'not "101%"'],
  [{ ser: 0.99 }, 'The threshold ser is a percentage with its sign'],
  [{ mosMin: 0.5 }, 'a score from 1 to 5'],
  [{ setupP99: 'fast' }, 'The threshold setupP99 "fast" is not a duration'],
  [{ setupP99: NaN }, 'is not a duration'],
  [null, 'Thresholds are an object'],
])('%j is refused, and the result stays unjudged', ([thresholds, error]) => {
  const result = sample();
  expect(() => expect(result).toMeet(thresholds)).toThrow(error);
  expect(wasJudged(result)).toBe(false);
});

test('a text that is not NAME=VALUE, or a name given twice, is refused', () => {
  expect(() => parseThresholds(['setupP99<150'])).toThrow('is not NAME=VALUE');
  expect(() => parseThresholds(['failed=1', 'failed=2'])).toThrow('failed is given twice');
});

test('toMeet refuses .not, a promise and any other value', () => {
  expect(() => expect(sample()).not.toMeet({})).toThrow('.not.toMeet() would pass');
  expect(() => expect(Promise.resolve(sample())).toMeet({})).toThrow('Await it first');
  expect(() => expect({ failed: 0 }).toMeet({})).toThrow("toMeet() takes a load's result");
});

test('a result remembers each threshold that it was held against, once', () => {
  const result = sample();
  expect(result).toMeet({ failed: 2 });
  expect(result).toMeet({ failed: 2, ser: '90%' });
  expect(wasJudged(result)).toBe(true);
  expect(reportOf(result).checks).toEqual([
    { name: 'failed', met: true, limit: 'at most 2', actual: '2' },
    { name: 'ser', met: true, limit: 'at least 90%', actual: '98%' },
  ]);
});

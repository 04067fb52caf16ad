import { UsageError } from '#core';
import { expect, test } from 'vitest';
import { planOf } from './options.ts';

test('a rate has its ramps in milliseconds', () => {
  expect(planOf({ cps: 0.5, rampUp: '2s', duration: '1min', rampDown: 500, arrivals: 'poisson' }, [3, 1], 7)).toEqual({
    objective: { kind: 'rate', cps: 0.5, arrivals: 'poisson' },
    rampUp: 2000,
    duration: 60_000,
    rampDown: 500,
    weights: [3, 1],
    seed: 7,
  });
});

test.for([
  [{ bhca: 36_000 }, { kind: 'rate', cps: 10, arrivals: 'even' }],
  [
    { cps: 1, incoming: false },
    { kind: 'rate', cps: 1, arrivals: 'even' },
  ],
  [
    { channels: 30, loops: 2 },
    { kind: 'channels', channels: 30, loops: 2 },
  ],
  [{ incoming: true }, { kind: 'incoming' }],
])('%j is an objective', ([options, objective]) => {
  expect(planOf(options, [1], 0).objective).toEqual(objective);
});

test.for([
  [{}, 'needs one of cps, bhca, channels and incoming.'],
  [{ cps: 1, channels: 2 }, 'not cps and channels'],
  [{ cps: 1, durration: 5 }, 'no option "durration"'],
  [{ cps: 0 }, 'cps 0 is out of range'],
  [{ cps: NaN }, 'cps NaN is out of range'],
  [{ cps: '10' }, 'cps 10 is out of range: a number'],
  [{ bhca: -1 }, 'bhca -1 is out of range'],
  [{ channels: 1.5 }, 'channels 1.5 is out of range'],
  [{ cps: 1, calls: 0 }, 'calls 0 is out of range'],
  [{ cps: 1, loops: 2 }, 'loops does not go with a rate'],
  [{ channels: 1, arrivals: 'even' }, 'arrivals does not go with channels'],
  [{ incoming: true, rampUp: 1 }, 'rampUp does not go with incoming'],
  [{ incoming: 'yes' }, 'incoming is one of true, false'],
  [{ cps: 1, arrivals: 'burst' }, 'arrivals is one of even, poisson'],
  [{ cps: 1, duration: 'long' }, 'duration "long" is not a duration'],
  [{ cps: 1, duration: 0 }, 'leaves no time'],
  [{ cps: 1, calls: 5, rampDown: '1s' }, 'rampDown needs a duration'],
])('%j is refused', ([options, message]) => {
  expect(() => planOf(options, [1], 0)).toThrow(UsageError);
  expect(() => planOf(options, [1], 0)).toThrow(message);
});

test.for([0, -1, NaN, undefined])('a weight of %s is refused', (weight) => {
  expect(() => planOf({ cps: 1 }, [1, weight], 0)).toThrow('The weight');
});

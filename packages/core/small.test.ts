import fc from 'fast-check';
import { expect, test } from 'vitest';
import { appended, SmallMap, SmallSet } from './small.ts';
import { TurnoverMap } from './turnover-map.ts';

const KEYS = ['', 'a', 'b', 'c'];
const changes = fc.array(fc.tuple(fc.boolean(), fc.constantFrom(...KEYS)), { size: 'medium' });

test.for(Object.entries({ SmallMap, TurnoverMap }))('%s behaves as a Map', ([, Kind]) => {
  const seen = (map) => [map.size, [...map.keys()], [...map.values()], KEYS.map((key) => map.get(key))];
  fc.assert(
    fc.property(changes, (steps) => {
      const maps = [new Kind(), new Map()];
      for (const [value, [sets, key]] of steps.entries()) {
        for (const map of maps) map[sets ? 'set' : 'delete'](key, value);
        expect(seen(maps[0])).toEqual(seen(maps[1]));
      }
    }),
    { seed: 1 },
  );
});

test('SmallSet behaves as a Set', () => {
  fc.assert(
    fc.property(changes, (steps) => {
      const sets = [new SmallSet(), new Set()];
      for (const [adds, key] of steps) for (const set of sets) set[adds ? 'add' : 'delete'](key);
      expect([...sets[0]]).toEqual([...sets[1]]);
    }),
    { seed: 1 },
  );
});

test('a list at its limit loses its oldest item', () => {
  expect([appended([], 1, 2), appended([1], 2, 2), appended([1, 2], 3, 2)]).toEqual([[1], [1, 2], [2, 3]]);
});

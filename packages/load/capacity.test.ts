import { expect, test } from 'vitest';
import { describeSearch, MAX_TRIALS, searchCapacity } from './capacity.ts';

const bearing = (limit) => async (cps) => (cps <= limit ? 'passed' : 'failed');

test('finds 458 for a device that bears 460, as RFC 7502 Appendix A does', async () => {
  const search = await searchCapacity(100, 1e6, bearing(460));
  expect(search).toMatchObject({ cps: 458, limitedBy: undefined });
  expect(search.trials.slice(0, 4).map(({ cps }) => cps)).toEqual([100, 110, 121, 133]);
  expect(describeSearch(search)).toMatch(/^The capacity is 458 a second/);
});

test.for([1, 5, 37, 99, 12_345, 900_000])(
  'converges within a tenth below %i, from far below and from above',
  async (limit) => {
    for (const from of [1, 100, limit + 50]) {
      const { cps, limitedBy } = await searchCapacity(from, 1e6, bearing(limit));
      expect(limitedBy).toBeUndefined();
      expect(cps).toBeLessThanOrEqual(limit);
      expect(cps).toBeGreaterThanOrEqual(limit * 0.9);
    }
  },
);

test('never goes over max, and calls that a lower bound', async () => {
  const search = await searchCapacity(100, 115, bearing(460));
  expect(search.trials.map(({ cps }) => cps)).toEqual([100, 110, 115]);
  expect(describeSearch(search)).toContain('at least 115 a second, a lower bound');
});

test('stops at a trial that the generator limited, and does not count it', async () => {
  const search = await searchCapacity(100, 1e6, async (cps) => (cps > 115 ? 'limited' : 'passed'));
  expect(search).toMatchObject({ cps: 110, limitedBy: 'generator', trials: { length: 3 } });
});

test('finds nothing where every rate fails, or where the device stays down', async () => {
  expect(describeSearch(await searchCapacity(100, 1e6, bearing(0)))).toMatch(/^No rate passes/);
  let trials = 0;
  expect(await searchCapacity(100, 1e6, async () => (++trials < 3 ? 'passed' : 'failed'))).toMatchObject({ cps: 0 });
});

test('gives up after a bounded number of trials', async () => {
  expect(await searchCapacity(1, Infinity, bearing(Infinity))).toMatchObject({
    limitedBy: 'trials',
    trials: { length: MAX_TRIALS },
  });
});

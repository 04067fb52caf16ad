import { expect, test } from 'vitest';
import { orderSrv } from './srv-order.ts';

const record = (name, priority, weight) => ({ name, priority, weight, port: 5060 });

/** How often each record comes first, over evenly spread lots. */
function firsts(records) {
  const counts = {};
  for (let lot = 0; lot < 100; lot++) {
    const [{ name }] = orderSrv(records, () => (lot + 0.5) / 100);
    counts[name] = (counts[name] ?? 0) + 1;
  }
  return counts;
}

test.each([0, 0.5, 1])('a lower priority comes first, whatever the weights and the lot %d', (lot) => {
  const ordered = orderSrv([record('c', 30, 900), record('a', 2, 0), record('b', 10, 5)], () => lot);
  expect(ordered.map(({ name }) => name)).toEqual(['a', 'b', 'c']);
});

test('within a priority, a record comes first in proportion to its weight', () => {
  expect(firsts([record('none', 0, 0), record('a', 0, 1), record('b', 0, 3)])).toEqual({ a: 25, b: 75 });
});

test('records without weight share evenly', () => {
  expect(firsts([record('a', 0, 0), record('b', 0, 0)])).toEqual({ a: 50, b: 50 });
});

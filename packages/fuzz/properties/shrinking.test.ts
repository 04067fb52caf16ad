import { expect, test } from 'vitest';
import { fewest, needed } from './shrinking.ts';

function drive(search, stillFails) {
  let failures = 0;
  for (let step = search.next(); ; step = search.next(stillFails(step.value) && ++failures > 0))
    if (step.done) return { found: step.value, failures };
}

test.for([1, 2, 3, 255, 256, 1025, 59_999, 60_000])('the least count is found where it is %i', (least) => {
  const { found, failures } = drive(
    fewest(60_000, 1, (count) => count),
    (count) => count >= least,
  );
  expect(found).toBe(least);
  // Each failure may cost a restart.
  expect(failures).toBeLessThan(least === 1 ? 2 : 16);
});

test('only the items that are needed are kept, in their order', () => {
  const keep = (wanted, atLeast) =>
    drive(
      needed([...'abcdefghijk'], (items) => items.join(''), atLeast),
      (text) => wanted.test(text),
    ).found.join('');
  expect([keep(/c.*j/), keep(/(?:)/), keep(/(?:)/, 1).length]).toEqual(['cj', '', 1]);
});

import { expect, test } from 'vitest';
import { COUNT_WINDOW, MAX_TRACKED_NONCES, Nonces } from './nonces.ts';

test('counts may come in any order, but each only once', () => {
  const nonces = new Nonces(1000, () => 0);
  const nonce = nonces.issue();
  expect([3, 1, 5, 2, 4].map((count) => nonces.use(nonce, count))).toEqual(Array(5).fill('fresh'));
  expect([1, 2, 3, 4, 5].map((count) => nonces.use(nonce, count))).toEqual(Array(5).fill('replayed'));
});

test('a count too far behind to judge is not accepted', () => {
  const nonces = new Nonces(1000, () => 0);
  const nonce = nonces.issue();
  const highest = 0xff_ff_ff_ff;
  const counts = [1, highest, highest - COUNT_WINDOW + 1, highest - COUNT_WINDOW, 1];
  expect(counts.map((count) => nonces.use(nonce, count))).toEqual(['fresh', 'fresh', 'fresh', 'expired', 'expired']);
});

test('a nonce cannot be made younger', () => {
  const nonces = new Nonces(1000, () => 0);
  expect(nonces.use(nonces.issue().replace(/^0/, 'z'), 1)).toBe('unknown');
});

test('a nonce that is dropped for want of room cannot be replayed', () => {
  const nonces = new Nonces(1000, () => 0);
  const issued = Array.from({ length: MAX_TRACKED_NONCES + 1 }, () => nonces.issue());
  expect(new Set(issued.map((nonce) => nonces.use(nonce, 1)))).toEqual(new Set(['fresh']));
  expect(nonces.use(issued[0], 1)).toBe('expired');
  expect(nonces.use(issued.at(-1), 1)).toBe('replayed');
});

test('an expired nonce is forgotten, and a clock that is set back does not revive it', () => {
  let now = 0;
  const nonces = new Nonces(1000, () => now);
  const old = nonces.issue();
  expect(nonces.use(old, 1)).toBe('fresh');
  now = 600;
  const young = nonces.issue();
  expect(nonces.use(young, 1)).toBe('fresh');
  now = 1001;
  expect(nonces.use(nonces.issue(), 1)).toBe('fresh');
  now = 700;
  expect([nonces.use(old, 2), nonces.use(young, 1), nonces.use(young, 2)]).toEqual(['expired', 'replayed', 'fresh']);
});

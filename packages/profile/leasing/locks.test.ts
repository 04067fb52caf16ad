import { expect, test } from 'vitest';
import { Locks } from './locks.ts';

test('keys are granted all at once, to one owner at a time, and again to that owner', () => {
  const locks = new Locks();
  const granted = [];
  const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((name) => ({ name }));
  const take = (owner, ...keys) => locks.take(owner, keys, () => granted.push(owner.name));
  take(a, 'room');
  take(b, 'room', 'orbit');
  take(c, 'orbit');
  take(d, 'room');
  take(a, 'room');
  expect(granted).toEqual(['a', 'c', 'a']);
  locks.leave(d);
  locks.leave(a);
  expect(granted).toEqual(['a', 'c', 'a']);
  locks.leave(c);
  expect(granted).toEqual(['a', 'c', 'a', 'b']);
});

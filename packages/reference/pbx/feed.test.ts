import { expect, test } from 'vitest';
import { Feed } from './feed.ts';

function taken(feed, count) {
  const sum = new Int32Array(count);
  feed.addTo(sum);
  return [...sum];
}

test('audio comes out in order whatever its pieces, and then silence', () => {
  const feed = new Feed();
  feed.push(Int16Array.of(1, 2, 3));
  feed.push(Int16Array.of(4, 5));
  expect([taken(feed, 2), taken(feed, 4)]).toEqual([
    [1, 2],
    [3, 4, 5, 0],
  ]);
});

test('it keeps the latest three seconds', () => {
  const feed = new Feed();
  for (let second = 1; second <= 5; second += 1) feed.push(new Int16Array(8000).fill(second));
  expect([feed.length, taken(feed, 1)]).toEqual([24_000, [3]]);
});

test('a backlog that lasts a second is cut to 100 ms', () => {
  const feed = new Feed();
  feed.push(new Int16Array(4000));
  for (let packet = 0; packet < 50; packet += 1) {
    feed.push(new Int16Array(160));
    taken(feed, 160);
    feed.catchUp(160, 0);
  }
  expect(feed.length).toBe(800);
});

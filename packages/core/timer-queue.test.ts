import fc from 'fast-check';
import { expect, test } from 'vitest';
import { systemClock } from './clock.ts';
import { TimerQueue } from './timer-queue.ts';

test('timers come out by time and then in the order set, whichever were taken out', () => {
  fc.assert(
    fc.property(
      fc.array(fc.record({ due: fc.nat(20), cancels: fc.option(fc.nat(), { freq: 2 }) }), {
        size: 'large',
        maxLength: 80,
      }),
      (steps) => {
        const queue = new TimerQueue();
        const made = [];
        const cancelled = new Set();
        for (const [order, { due, cancels }] of steps.entries()) {
          made.push({ due, order, place: -1 });
          queue.add(made.at(-1));
          if (cancels === null) continue;
          cancelled.add(made[cancels % made.length]);
          queue.remove(made[cancels % made.length]);
        }
        const fired = [];
        for (let timer = queue.first; timer; timer = queue.first) {
          fired.push(timer);
          queue.remove(timer);
        }
        expect(fired).toEqual(made.filter((timer) => !cancelled.has(timer)).toSorted((a, b) => a.due - b.due));
      },
    ),
    { seed: 1 },
  );
});

test('a timer that is due can still be cancelled by the one before it', async () => {
  const fired = [];
  await new Promise((resolve) => {
    const far = systemClock.after(2 ** 40, () => fired.push('far'));
    systemClock.after(0, () => Promise.resolve().then(() => second.cancel()));
    const second = systemClock.after(0, () => fired.push('second'));
    systemClock.after(0, () => fired.push('third'));
    systemClock.after(5, () => resolve(far.cancel()));
  });
  expect(fired).toEqual(['third']);
});

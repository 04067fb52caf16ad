import { expect, test } from 'vitest';
import { Activity } from './activity.ts';
import { Actor } from './actor.ts';
import { parties } from './testing/parties.ts';

test('a flood does not keep an activity alive past its deadline', async () => {
  const actor = new Actor('flooded', parties().cast);
  const activity = new Activity(actor, 5, false);
  const nextMessage = () => {
    let message;
    // Sooner than any timer, so that no single wait runs out.
    setImmediate(() => {
      message = 'another';
      actor.changed();
    });
    return activity.until(() => message);
  };
  let last;
  for (let taken = 0; taken < 1_000_000 && (last = await nextMessage()); taken += 1);
  expect(last).toBeUndefined();
});

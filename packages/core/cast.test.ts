import { expect, test } from 'vitest';
import { Actor } from './actor.ts';
import { ManualClock } from './testing/manual-clock.ts';
import { parties, settle } from './testing/parties.ts';

/** A party whose device confirms the end of its calls after so long. */
class HangingUp extends Actor {
  confirmed = false;

  constructor(name, cast, takes) {
    super(name, cast);
    this.takes = takes;
    cast.add(this);
  }

  async endCalls(activity) {
    const answer = new Promise((resolve) => this.session.clock.after(this.takes, () => resolve(true)));
    this.confirmed = (await activity.race(answer)) ?? false;
  }
}

test('a party that uses up the time for ending calls still leaves the next some', async () => {
  const clock = new ManualClock();
  const { cast } = parties({}, { clock });
  const actors = [60_000, 100, 60_000].map((takes, index) => new HangingUp(`party ${index}`, cast, takes));
  let releasedAt;
  void cast.release().then(() => (releasedAt = clock.now()));
  for (let step = 0; step < 100; step += 1) {
    await settle();
    clock.advance(100);
  }
  expect(actors.map(({ confirmed }) => confirmed)).toEqual([false, true, false]);
  expect(releasedAt).toBe(4600);
});

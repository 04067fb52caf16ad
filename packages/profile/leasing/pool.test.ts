import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PreconditionError, UsageError } from '#core';
import { AccountPool } from './pool.ts';

/** A test at the pool. What `lease` and `exact` return is filled in when the pool answers. */
function join(pool) {
  const user = { isSeated: false };
  const seat = pool.join(() => (user.isSeated = true));
  const ask = (method) => (argument) => {
    const answer = {};
    pool[method](seat, argument, { grant: (got) => (answer.got = got), refuse: (error) => (answer.error = error) });
    return answer;
  };
  return Object.assign(user, {
    lease: ask('lease'),
    exact: ask('leaseExact'),
    release: (indexes) => pool.release(seat, indexes),
    leave: () => pool.leave(seat),
  });
}

function joinMany(count, options) {
  const pool = new AccountPool(options);
  return Array.from({ length: count }, () => join(pool));
}

test.each([
  [{ accounts: 0 }, 5],
  [{ accounts: 0, maxSeats: 1 }, 1],
  [{ accounts: 2 }, 1],
  [{ accounts: 7 }, 1],
  [{ accounts: 8 }, 2],
  [{ accounts: 99, maxSeats: 3 }, 3],
])('%j seats %i of five tests at once', (options, seats) => {
  expect(joinMany(5, options).filter(({ isSeated }) => isSeated)).toHaveLength(seats);
});

test('tests are seated in order, past one that gave up', () => {
  const [first, second, third, fourth] = joinMany(4, { accounts: 2 });
  second.leave();
  first.leave();
  expect([second, third, fourth].map(({ isSeated }) => isSeated)).toEqual([false, true, false]);
});

test('the least recently used accounts come first', () => {
  const [first, second] = joinMany(2, { accounts: 5 });
  expect(first.lease(3).got).toEqual([0, 1, 2]);
  first.release([1]);
  first.leave();
  expect(second.lease(4).got).toEqual([3, 4, 1, 0]);
});

test('a seat serves its own test at once, also after a release and while another test waits', () => {
  const [small, large] = joinMany(2, { accounts: 8 });
  const waiting = large.lease(5);
  small.release(small.lease(4).got);
  expect([small.lease(4).got.length, waiting]).toEqual([4, {}]);
});

test('a test that needs more than its seat goes before those that have none', () => {
  const [large, small, queued] = joinMany(3, { accounts: 8 });
  const waiting = large.lease(6);
  expect([waiting, queued.isSeated]).toEqual([{}, false]);
  small.leave();
  expect([waiting.got.length, queued.isSeated]).toEqual([6, false]);
  large.leave();
  expect(queued.isSeated).toBe(true);
});

test('two tests that each need more than a seat take turns', () => {
  const [first, second] = joinMany(2, { accounts: 8 });
  const answers = [first.lease(6), second.lease(6)];
  expect(answers).toEqual([{ got: [0, 1, 2, 3, 4, 5] }, {}]);
  first.leave();
  expect(answers[1].got).toHaveLength(6);
});

test('in a true deadlock one test is refused, and the other goes on', () => {
  const [first, second] = joinMany(2, { accounts: 8 });
  for (const each of [first, second]) each.lease(4);
  const answers = [first.lease(1), second.lease(1)];
  expect(answers[1].error).toBeInstanceOf(UsageError);
  expect(answers[1].error.message).toContain('Ask for all parties in one call');
  second.leave();
  expect(answers[0]).toEqual({ got: [4] });
});

test('a test that only queues behind a deadlock is not the one refused', () => {
  const users = joinMany(3, { accounts: 12 });
  users.forEach((user, index) => user.exact(index));
  const answers = [users[0].exact(1), users[1].exact(0), users[2].exact(0)];
  expect(answers.map(({ error }) => error !== undefined)).toEqual([false, true, false]);
});

test('a named account comes when its holder lets go', () => {
  const [holder, waiter] = joinMany(2, { accounts: 8 });
  holder.lease(1);
  const answer = waiter.exact(0);
  expect(answer).toEqual({});
  holder.release([0]);
  expect(answer).toEqual({ got: [0] });
  expect(waiter.exact(0).error.message).toContain('already has');
});

test("releasing another test's account does nothing", () => {
  const [holder, other] = joinMany(2, { accounts: 8 });
  other.release(holder.lease(1).got);
  expect(other.exact(0)).toEqual({});
});

test('more than exist is a missing precondition, counting what the test holds', () => {
  const [user] = joinMany(1, { accounts: 3 });
  user.lease(2);
  expect(user.lease(2).error).toStrictEqual(new PreconditionError('The test needs 4 accounts, but the profile has 3.'));
  expect(user.lease(1).got).toEqual([2]);
});

test('shards share out all accounts with no overlap', () => {
  const shares = [3, 2, 2].map(
    (size, index) => joinMany(1, { accounts: 7, shard: { index: index + 1, count: 3 } })[0].lease(size).got,
  );
  expect(shares.flat().toSorted()).toEqual([0, 1, 2, 3, 4, 5, 6]);
});

test('a share that is too small is a mistake, not a reason to skip', () => {
  const [user] = joinMany(1, { accounts: 3, shard: { index: 2, count: 2 } });
  expect(user.lease(2).error).toStrictEqual(
    new UsageError(
      "The test needs 2 accounts, but shard 2/2 has only 1 of the profile's 3. Use fewer shards, or give the profile 4 accounts.",
    ),
  );
  expect(user.exact(0).error.message).toContain('belongs to another shard than shard 2/2');
  expect(user.lease(4).error).toBeInstanceOf(PreconditionError);
});

test('numbers that make no sense are refused', () => {
  const [user] = joinMany(1, { accounts: 3 });
  expect(user.lease(-1).error.message).toContain('must be a whole number from 0, not -1');
  expect(user.exact(3).error.message).toContain('There is no account 4');
  expect(() => new AccountPool({ accounts: 3, maxSeats: 0 })).toThrow('maxSeats must be');
  expect(() => new AccountPool({ accounts: 3, shard: { index: 3, count: 2 } })).toThrow('There is no shard 3 of 2');
});

/** Runs scripts in an order that `turns` picks, and returns the refusals. A test ends at its first refusal. */
function simulate(accounts, scripts, turns) {
  const pool = new AccountPool({ accounts });
  const running = new Set(scripts.map((script) => ({ user: join(pool), steps: [...script], answers: [] })));
  const heldBy = ({ answers }) => answers.flatMap(({ got }) => got ?? []);
  const errors = [];
  for (let turn = 0; running.size > 0; turn += 1) {
    const ready = [...running].filter(
      ({ user, answers }) => user.isSeated && answers.every(({ got, error }) => got || error),
    );
    expect(ready.length, 'some test can go on').toBeGreaterThan(0);
    const next = ready[turns[turn % turns.length] % ready.length];
    const error = next.answers.at(-1)?.error;
    const [verb, number] = (!error && next.steps.shift()) || ['leave'];
    if (error) errors.push(error);
    if (verb === 'leave') running.delete(next);
    const answer = next.user[verb](verb === 'release' ? (next.answers.shift()?.got ?? []) : number);
    if (answer) next.answers.push(answer);
    const held = [...running].flatMap(heldBy);
    expect(new Set(held).size, 'no account is shared').toBe(held.length);
  }
  expect(join(pool).lease(accounts).got, 'no account is lost').toHaveLength(accounts);
  return errors;
}

const turns = fc.array(fc.nat(9), { minLength: 1, maxLength: 30 });

test('in any order of events, no account is shared or lost and every test ends', () => {
  const step = fc.tuple(fc.constantFrom('lease', 'exact', 'release'), fc.nat(6));
  const scripts = fc.array(fc.array(step, { maxLength: 5 }), { maxLength: 7, size: 'max' });
  fc.assert(
    fc.property(fc.nat(16), scripts, turns, (...input) => void simulate(...input)),
    { seed: 4, numRuns: 1000 },
  );
});

test('tests that ask once, or stay within a seat, are never refused', () => {
  const once = fc.nat(9).map((count) => [['lease', count]]);
  const small = fc.array(fc.constantFrom(['lease', 1], ['release']), { maxLength: 4 });
  fc.assert(
    fc.property(fc.integer({ min: 9, max: 16 }), fc.array(fc.oneof(once, small)), turns, (...input) => {
      expect(simulate(...input)).toEqual([]);
    }),
    { seed: 5, numRuns: 500 },
  );
});

import { invite } from '#sip';
import { expect } from 'vitest';
import { ManualClock } from '../../packages/core/testing/manual-clock.ts';
import { test } from '../support/rig.ts';

async function silentlyCalled(rig) {
  const clock = new ManualClock();
  const [alice, bob] = await rig.configure({}, { clock }).direct('alice', 'bob');
  const [{ message }, sent] = await Promise.all([
    bob.waitRequest('INVITE', { trying: false }),
    alice.sendRequest(invite(bob)),
  ]);
  return { clock, alice, bob, message, sent: sent.message };
}

test('each repeat is taken once, with the time since the copy before', async ({ rig }) => {
  const { clock, alice, bob, message } = await silentlyCalled(rig);
  const intervals = [];
  for (const pause of [500, 1000]) {
    clock.advance(pause);
    intervals.push((await bob.waitRetransmission(message)).interval);
  }
  expect(intervals).toEqual([500, 1000]);
  expect(rig.sentBy(bob)).toEqual([]);
  expect((await bob.waitRetransmission(message, { timeout: 0 }).allow('Timeout')).output).toBe('Timeout');
  await Promise.all([bob.sendResponse(486).waitRequest('ACK'), alice.waitResponse(486)]);
});

test('a message that the party did not receive is refused', async ({ rig }) => {
  const { alice, bob, sent } = await silentlyCalled(rig);
  await Promise.all([bob.sendResponse(486).waitRequest('ACK'), alice.waitResponse(486)]);
  expect(await rig.failureOf(alice.waitRetransmission(sent))).toContain('none of the last 128 messages');
});

test('a 100 that has gone cannot be withheld', async ({ rig }) => {
  const [alice, bob] = await rig.direct('alice', 'bob');
  await alice.sendRequest(invite(bob)).waitResponse(100);
  expect(await rig.failureOf(bob.waitRequest('INVITE', { trying: false }))).toContain('has had its 100 already');
});

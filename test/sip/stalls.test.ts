// A busy machine holds the test process up. What the device sent meanwhile lies unread when the wait's time is over.
import { options } from '#sip';
import { setImmediate } from 'node:timers/promises';
import { expect } from 'vitest';
import { test } from '../support/rig.ts';

const TIMEOUT = 200;

/** Lets the peer send, and holds the process up past the timeout before any socket is read. */
async function stallAfter(send) {
  // Timers are the next thing that Node looks at after an immediate.
  await setImmediate();
  send();
  await new Promise((resolve) => process.nextTick(resolve));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2 * TIMEOUT);
}

test('a request that came in time is taken, not a Timeout', async ({ rig }) => {
  const { peer, alice } = await rig.facingPeer();
  const waiting = alice.waitRequest('INFO', { timeout: TIMEOUT }).allow('Timeout');
  const [{ output }] = await Promise.all([waiting, stallAfter(() => peer.request('INFO', alice))]);
  expect(output).toBe('OK');
});

test('a final response is found behind a provisional one', async ({ rig }) => {
  const { peer, alice } = await rig.facingPeer();
  await alice.sendRequest(options('peer'));
  const request = await peer.next('OPTIONS');
  const waiting = alice.waitResponse(200, { timeout: TIMEOUT }).allow('Timeout');
  const [{ output }] = await Promise.all([waiting, stallAfter(() => request.reply(100).reply(200))]);
  expect(output).toBe('OK');
});

test('a procedure that waits for one message after another finds them all', async ({ rig }) => {
  const { peer, alice } = await rig.facingPeer();
  const [invite] = await Promise.all([peer.next('INVITE'), alice.dial('peer')]);
  const cancelling = alice.cancelCall({ timeout: TIMEOUT }).allow('Timeout');
  const answering = async () => {
    invite.reply(180);
    const cancel = await peer.next('CANCEL');
    await stallAfter(() => [cancel.reply(200), invite.reply(487)]);
  };
  const [{ output }] = await Promise.all([cancelling, answering()]);
  expect(output).toBe('OK');
});

test('a wait for what never comes still ends', async ({ rig }) => {
  const { peer, alice } = await rig.facingPeer();
  const waiting = alice.waitRequest('INFO', { timeout: TIMEOUT }).allow('Timeout');
  const [{ output }] = await Promise.all([waiting, stallAfter(() => peer.request('MESSAGE', alice))]);
  expect(output).toBe('Timeout');
});

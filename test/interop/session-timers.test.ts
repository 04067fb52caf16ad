// RFC 4028 allows no interval below 90 s, and these run on the real clock. So they run side by side.
import { expect, vi } from 'vitest';
import { addressOf, expectPass, test } from './harness/lab.ts';
import { takePorts } from './harness/ports.ts';

/** Waits for so many 200s to a method, not counting repeats. */
function accepted(rig, method, count) {
  const fits = ({ direction, retransmission, label }) =>
    direction === 'received' && !retransmission && label.startsWith('200 ') && label.endsWith(`(${method})`);
  return vi.waitUntil(() => rig.journal.entries.filter(fits).length === count, { timeout: 80_000, interval: 200 });
}

test.concurrent('we follow a 422 from SIPp, and refresh by UPDATE in time', async ({ rig, peers }) => {
  const sipp = await peers.sipp({ scenario: 'timer-callee', seconds: 120 });
  const alice = await rig.open('alice', { host: sipp.host, port: sipp.port, direct: true });
  await alice.makeCall('service', { sessionExpires: 60 });
  await accepted(rig, 'UPDATE', 1);
  await alice.endCall();
  await sipp.expectSuccess();
  await expectPass(rig);
});

test.concurrent('we end a call that SIPp stops refreshing', async ({ rig, peers }) => {
  const alice = await rig.open('alice', { host: '127.0.0.1', port: takePorts(), direct: true });
  const sipp = await peers.sipp({ scenario: 'timer-caller', to: addressOf(alice), seconds: 120 });
  const { call } = await alice.receiveCall();
  await sipp.expectSuccess();
  await expectPass(rig, [expect.stringContaining('the session was not refreshed within 90 s')]);
  expect(call.endedBy).toBe('local');
});

test.concurrent('we refresh by re-INVITE with baresip, which has no timers', async ({ rig, peers }) => {
  const phone = await peers.baresip();
  const alice = await rig.open('alice', { host: phone.host, port: phone.port, direct: true });
  await alice.makeCall(phone.user, { sessionExpires: 90 });
  await accepted(rig, 'INVITE', 2);
  await alice.endCall();
  await expectPass(rig);
});

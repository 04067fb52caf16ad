import { expect } from 'offhook';
import { blindTransfer, callInVain, connect, eventually, expectConversations, ifCalled } from 'offhook/procedures';
import { complaintOf, test } from './support.ts';

// What real devices do, and the embedded ones do not. The party `device` plays their part.

const ANNOUNCING = { for: '1min', background: true };

test('a call in vain may be answered by an announcement', async ({ rig }) => {
  const [alice, bob, device] = await rig.proxied('alice', 'bob', 'device');
  const [response] = await Promise.all([callInVain(alice, device, [bob]), device.receiveCall().waitEndCall()]);
  expect(response).toHaveStatus(200);
  expect(alice).toBeIdle();
});

test('the announcement may hang up while the spared parties listen', async ({ rig }) => {
  const [alice, bob, carol, device] = await rig.proxied('alice', 'bob', 'carol', 'device');
  await connect(bob, carol);
  await Promise.all([callInVain(alice, device, [bob]), device.receiveCall().endCall({ delay: 700 })]);
  expect(alice.calls[0].endedBy).toBe('remote');
});

test('a long announcement in early media is heard out', async ({ rig }) => {
  const [alice, bob, device] = await rig.proxied('alice', 'bob', 'device');
  const announcing = device.ring({ earlyMedia: true }).talk('announcement', ANNOUNCING).sleep('4s').rejectCall(480);
  const [response] = await Promise.all([callInVain(alice, device, [bob]), announcing]);
  expect(response).toHaveStatus(480);
});

test('early media that never ends is no final response', { timeout: 60_000 }, async ({ rig }) => {
  const [alice, device] = await rig.proxied('alice', 'device');
  const announcing = device.ring({ earlyMedia: true }).talk('announcement', ANNOUNCING).waitCancel({ timeout: '1min' });
  const [response] = await Promise.all([callInVain(alice, device, []), announcing]);
  expect(response).toBeUndefined();
  expect(alice).toBeIdle();
});

test('a call in vain must not ring at a spared party, even if it is refused', async ({ rig }) => {
  const [alice, bob] = await rig.proxied('alice', 'bob');
  const [complaint] = await Promise.all([complaintOf(callInVain(alice, bob, [bob])), bob.rejectCall()]);
  expect(complaint).toContain("who was rung by alice's call");
});

test('ifCalled acts only on a call that comes in time', async ({ rig }) => {
  const [alice, bob, carol] = await rig.proxied('alice', 'bob', 'carol');
  const calling = alice.makeCall(bob);
  const answering = [bob, carol].map((party) => ifCalled(party, calling, (call) => party.answerCall({ call })));
  expect(await Promise.all(answering)).toEqual([true, false]);
});

test('a transferor that is never told the result hangs up if the subscription has ended', async ({ rig }) => {
  const [alice, bob, device] = await rig.proxied('alice', 'bob', 'device');
  await connect(bob, device);
  const accepting = device
    .waitRequest('REFER')
    .sendResponse(202)
    .notify({ type: 'message/sipfrag', body: 'SIP/2.0 100 Trying\r\n', terminate: 'noresource' });
  await Promise.all([blindTransfer(bob, alice, '700'), accepting]);
  expect(bob.calls[0].endedBy).toBe('local');
});

test('expectConversations fails for parties that are grouped wrongly', async ({ rig }) => {
  const [alice, bob, carol, dave] = await rig.proxied('alice', 'bob', 'carol', 'dave');
  await Promise.all([connect(alice, bob), connect(carol, dave)]);
  await expectConversations([alice, bob], [carol, dave]);
  const claims = [expectConversations([alice, carol], [bob, dave]), expectConversations([alice], [bob])];
  expect(await Promise.all(claims.map(complaintOf))).toEqual([
    expect.stringContaining('alice does not hear carol'),
    expect.stringContaining('alice hears bob'),
  ]);
  await expect(expectConversations([alice])).rejects.toThrow('at least two parties');
});

test('eventually repeats an assertion that is asynchronous', async () => {
  let attempts = 0;
  await eventually(async () => expect(await Promise.resolve((attempts += 1))).toBe(3));
  expect(attempts).toBe(3);
});

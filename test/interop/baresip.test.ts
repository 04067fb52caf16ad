// Our parties and embedded proxy against a real softphone.
import { info } from '#sip';
import { describe, expect } from 'vitest';
import { expectPass, test } from './harness/lab.ts';

function facing(rig, { host, port }, name = 'alice', transport = 'udp') {
  return rig.open(name, { host, port, transport, direct: true });
}

async function inCall(rig, peers, options) {
  const phone = await peers.baresip();
  const alice = await facing(rig, phone);
  const { call } = await alice.makeCall(phone.user, options);
  await phone.event('CALL_ESTABLISHED');
  return { phone, alice, call };
}

describe.for(['udp', 'tcp'])('over %s', (transport) => {
  test('baresip registers with the embedded proxy, and calls and is called through it', async ({ rig, peers }) => {
    const [alice] = await rig.proxied('alice');
    const { sip, accounts } = rig.embedded.profile(transport);
    const phone = await peers.baresip({ user: '1100', registrar: sip, password: accounts[0].password, transport });
    await Promise.all([phone.command('dial', alice.user), alice.receiveCall()]);
    await phone.event('CALL_ESTABLISHED');
    await Promise.all([phone.command('hangup'), alice.waitEndCall()]);
    await phone.event('CALL_CLOSED');
    await alice.makeCall('1100').hold().resume().endCall();
    await phone.event('CALL_CLOSED');
    await expectPass(rig);
  });
});

test.for([
  ['sendonly', 'recvonly'],
  ['inactive', 'inactive'],
])('our hold by %s is answered with %s, and undone by resume', async ([style, answer], { rig, peers }) => {
  const { alice, call } = await inCall(rig, peers);
  expect((await alice.hold({ style })).message.text).toContain(`a=${answer}`);
  expect((await alice.resume()).message.text).toContain('a=sendrecv');
  expect([call.holding, call.held]).toEqual([false, false]);
  await expectPass(rig);
});

test("we see baresip's hold and resume", async ({ rig, peers }) => {
  const { phone, call } = await inCall(rig, peers);
  await phone.command('hold');
  await expect.poll(() => [call.held, rig.journal.counters['sip.received.ACK']]).toEqual([true, 1]);
  await phone.command('resume');
  await expect.poll(() => [call.held, rig.journal.counters['sip.received.ACK']]).toEqual([false, 2]);
  await expectPass(rig);
});

test('baresip makes the offer when our INVITE or re-INVITE has none', async ({ rig, peers }) => {
  const { alice, call } = await inCall(rig, peers, { lateOffer: true });
  expect([call.invite.sdp, call.codec]).toEqual([undefined, 'PCMU']);
  await alice.hold().resume({ lateOffer: true });
  expect([call.holding, call.held]).toEqual([false, false]);
  await expectPass(rig);
});

test('baresip changes codec at our re-INVITE', async ({ rig, peers }) => {
  const { phone, alice, call } = await inCall(rig, peers);
  await alice.updateCall({ codecs: ['PCMA'] });
  expect(call.codec).toBe('PCMA');
  await phone.printed('Set audio encoder: PCMA');
  await expectPass(rig);
});

test('baresip reads a digit in our INFO', async ({ rig, peers }) => {
  const { phone, alice } = await inCall(rig, peers);
  await alice.sendRequest(info().body('application/dtmf-relay', 'Signal=7\r\nDuration=100\r\n')).waitResponse(200);
  expect((await phone.event('CALL_DTMF_START')).param).toBe('7');
  await expectPass(rig);
});

test('we cancel a call that rings at baresip', async ({ rig, peers }) => {
  const phone = await peers.baresip();
  await phone.command('answermode', 'manual');
  await (await facing(rig, phone)).dial(phone.user).waitRinging().cancelCall();
  await phone.event('CALL_CLOSED');
  await expectPass(rig);
});

test('baresip cancels a call that rings with us, and understands that we are busy', async ({ rig, peers }) => {
  const phone = await peers.baresip();
  const alice = await facing(rig, phone);
  await Promise.all([phone.command('dial', alice.contact), alice.ring(), phone.event('CALL_RINGING')]);
  await Promise.all([phone.command('hangup'), alice.waitCancel(), phone.event('CALL_CLOSED')]);
  await Promise.all([phone.command('dial', alice.contact), alice.rejectCall(486)]);
  expect((await phone.event('CALL_CLOSED')).param).toMatch(/^486/);
  await expectPass(rig);
});

describe('in a transfer', () => {
  test('baresip follows our blind REFER', async ({ rig, peers }) => {
    const { phone, alice, call } = await inCall(rig, peers);
    const carol = await facing(rig, phone, 'carol');
    const [{ message }] = await Promise.all([alice.blindTransfer(carol), carol.receiveCall()]);
    expect([message.text.trim(), call.state]).toEqual(['SIP/2.0 200 OK', 'ended']);
    await carol.endCall();
    await expectPass(rig);
  });

  test('baresip tells us that the target is busy', async ({ rig, peers }) => {
    const { phone, alice, call } = await inCall(rig, peers);
    const carol = await facing(rig, phone, 'carol');
    const [result] = await Promise.all([alice.blindTransfer(carol).allow('Rejected'), carol.rejectCall(486)]);
    expect([result.reason, call.state]).toEqual([expect.stringContaining('failed with 486'), 'connected']);
    await expectPass(rig, [expect.stringContaining('486')]);
  });

  // baresip 1.0.0 has no Replaces: it leaves the header in the URI that it calls.
  test("we find the fault in baresip's INVITE after an attended REFER", async ({ rig, peers }) => {
    const { phone, alice } = await inCall(rig, peers);
    const carol = await facing(rig, phone, 'carol');
    await Promise.all([alice.makeCall(carol), carol.receiveCall()]);
    const failure = await rig.failureOf(Promise.all([alice.attendedTransfer(), carol.receiveCall()]));
    expect(failure).toMatch(/The Request-URI has headers.*\?Replaces=.*\n.*RFC 3261 §19\.1\.1/);
  });

  test("we follow baresip's blind REFER to another baresip", async ({ rig, peers }) => {
    const { phone, alice, call } = await inCall(rig, peers);
    const target = await peers.baresip({ user: 'target' });
    const [, { call: second }] = await Promise.all([phone.command('transfer', target.uri), alice.followTransfer()]);
    await Promise.all([target.event('CALL_ESTABLISHED'), alice.waitEndCall({ call })]);
    expect((await phone.event('CALL_CLOSED')).param).toBe('Call transfered');
    await alice.endCall({ call: second });
    await expectPass(rig);
  });

  test('baresip hears that we refuse its REFER', async ({ rig, peers }) => {
    const { phone, alice } = await inCall(rig, peers);
    await Promise.all([phone.command('transfer', 'sip:nobody@127.0.0.1'), alice.rejectTransfer(603)]);
    expect((await phone.event('TRANSFER_FAILED')).param).toMatch(/^603/);
    await expectPass(rig);
  });
});

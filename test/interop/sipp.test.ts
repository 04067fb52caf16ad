// Our parties and embedded devices against SIPp. Each test needs SIPp's verdict and our own.
import { describe, expect } from 'vitest';
import { addressOf, expectPass, test } from './harness/lab.ts';
import { takePorts } from './harness/ports.ts';

const CALLS = 5;

function facing(rig, { host, port, transport }) {
  return rig.open('alice', { host, port, transport, direct: true });
}

/** A party, and SIPp started to call it. */
async function calledBy(rig, peers, { transport = 'udp', ...options }) {
  const port = takePorts();
  const alice = await facing(rig, { host: '127.0.0.1', port, transport });
  return { alice, sipp: await peers.sipp({ ...options, transport, port, to: addressOf(alice), user: alice.user }) };
}

describe.for(['udp', 'tcp'])('over %s', (transport) => {
  test('the built-in uas takes our calls', async ({ rig, peers }) => {
    const sipp = await peers.sipp({ scenario: 'uas', transport, calls: CALLS });
    const alice = await facing(rig, sipp);
    for (let count = 0; count < CALLS; count += 1) {
      expect((await alice.makeCall('service')).call.codec).toBe('PCMU');
      await alice.endCall();
    }
    await sipp.expectSuccess();
    await expectPass(rig);
  });

  test('we take the calls of the built-in uac', async ({ rig, peers }) => {
    const { alice, sipp } = await calledBy(rig, peers, { scenario: 'uac', transport, calls: CALLS });
    for (let count = 0; count < CALLS; count += 1) {
      const { call } = await alice.receiveCall();
      await alice.waitEndCall({ call });
    }
    await sipp.expectSuccess();
    await expectPass(rig);
  });

  test('the embedded phone takes the calls of the built-in uac', async ({ rig, peers }) => {
    const { phone } = await rig.devices();
    await (await peers.sipp({ scenario: 'uac', transport, calls: CALLS, to: phone, user: phone.user })).expectSuccess();
  });

  test('SIPp authenticates with the embedded proxy, and reaches the phone behind it', async ({ rig, peers }) => {
    const { sip, accounts, numbers } = (await rig.devices()).profile(transport);
    const sipp = await peers.sipp({
      scenario: 'authenticating-caller',
      transport,
      calls: CALLS,
      to: sip,
      user: numbers.answer,
      args: ['-key', 'caller', '1001', '-au', '1001', '-ap', accounts[0].password],
    });
    await sipp.expectSuccess();
  });

  test('our PRACKs and UPDATEs, early and in the call, satisfy a callee', async ({ rig, peers }) => {
    const sipp = await peers.sipp({ scenario: 'reliable-callee', transport });
    const alice = await facing(rig, sipp);
    const { call } = await alice.dial('service', { reliable: true }).waitRinging();
    expect(call.codec).toBe('PCMU');
    await expect.poll(() => rig.journal.counters['sip.received.200'], { message: 'the answers to PRACK' }).toBe(2);
    await alice.updateCall({ method: 'UPDATE', codecs: ['PCMA'] }).waitAnswer();
    expect(call.codec).toBe('PCMA');
    await alice.hold({ method: 'UPDATE' });
    expect(call.holding).toBe(true);
    await alice.resume({ method: 'UPDATE' }).endCall();
    await sipp.expectSuccess();
    await expectPass(rig);
  });

  test('we ring reliably, are held by UPDATE and resumed with a late offer', async ({ rig, peers }) => {
    const { alice, sipp } = await calledBy(rig, peers, { scenario: 'reliable-caller', transport });
    await alice.receiveCall({ earlyMedia: true }).waitEndCall();
    await sipp.expectSuccess();
    await expectPass(rig);
  });
});

test('an offer in a reliable 183 is answered in our PRACK', async ({ rig, peers }) => {
  const sipp = await peers.sipp({ scenario: 'offering-callee' });
  const alice = await facing(rig, sipp);
  expect((await alice.makeCall('service', { lateOffer: true })).call.codec).toBe('PCMA');
  await alice.endCall();
  await sipp.expectSuccess();
  await expectPass(rig);
});

test("a scenario's checks can fail: a call that lacks a header counts against us", async ({ rig, peers }) => {
  const sipp = await peers.sipp({ scenario: 'transfer-target' });
  await (await facing(rig, sipp)).makeCall('service').endCall();
  expect(await sipp.outcome()).toEqual({ status: 1, successful: 0, failed: 1 });
  expect(sipp.tail).toContain('header Replaces: not found');
});

test.for([
  ['open sesame', 200],
  ['open barley', 403],
])('SIPp answers our auth-int digest of "%s" with %d', async ([password, status], { rig, peers }) => {
  const sipp = await peers.sipp({ scenario: 'challenging-callee' });
  await (await facing(rig, sipp)).makeCall('service', { credentials: { user: 'alice', password }, expect: status });
  await expectPass(rig);
  await sipp.expectSuccess();
});

describe('our challenge step', () => {
  const caller = (password) => ({
    scenario: 'authenticating-caller',
    args: ['-key', 'caller', 'sipp', '-au', 'sipp', '-ap', password],
  });

  test.for([
    ['a 401', {}],
    ['a 407', { proxy: true }],
    ['qop=auth-int', { qop: ['auth-int'] }],
    ['no qop', { qop: [] }],
  ])("accepts SIPp's answer to %s", async ([, options], { rig, peers }) => {
    const { alice, sipp } = await calledBy(rig, peers, caller('open sesame'));
    await alice
      .challenge('INVITE', { password: 'open sesame', ...options })
      .receiveCall()
      .waitEndCall();
    await sipp.expectSuccess();
    await expectPass(rig);
  });

  test('refuses a wrong password', async ({ rig, peers }) => {
    const { alice, sipp } = await calledBy(rig, peers, caller('open barley'));
    const failure = await rig.failureOf(alice.challenge('INVITE', { password: 'open sesame' }));
    expect(failure).toContain('the credentials are wrong');
    expect(await sipp.outcome()).toEqual({ status: 1, successful: 0, failed: 1 });
  });
});

describe('in an attended transfer', () => {
  test('we are the transferor, and name the consultation call as its callee sees it', async ({ rig, peers }) => {
    const transferee = await peers.sipp({ scenario: 'transferee' });
    const target = await peers.sipp({ scenario: 'uas' });
    const alice = await facing(rig, transferee);
    const { call: first } = await alice.makeCall('service');
    await alice.makeCall(`sip:service@${target.host}:${target.port}`, { destination: 'uri' }).attendedTransfer();
    expect(first.state).toBe('ended');
    await alice.endCall();
    await Promise.all([transferee.expectSuccess(), target.expectSuccess()]);
    await expectPass(rig);
  });

  test('we are the transferee, and pass Replaces on to the target', async ({ rig, peers }) => {
    const target = await peers.sipp({ scenario: 'transfer-target' });
    const args = ['-key', 'target', `sip:target@${target.host}:${target.port}`];
    const { alice, sipp } = await calledBy(rig, peers, { scenario: 'transferor', args });
    const { call: first } = await alice.receiveCall();
    const { call: second } = await alice.followTransfer();
    await alice.waitEndCall({ call: first }).endCall({ call: second });
    await Promise.all([sipp.expectSuccess(), target.expectSuccess()]);
    await expectPass(rig);
  });

  test('we are the target, and end the call that is replaced', async ({ rig, peers }) => {
    const transferor = await peers.sipp({ scenario: 'uas' });
    const alice = await facing(rig, transferor);
    const { call: old, message } = await alice.makeCall('service');
    const args = ['-key', 'replaces', `${old.id};to-tag=${message.from.tag};from-tag=${message.to.tag}`];
    const transferee = await peers.sipp({ scenario: 'replacing-caller', to: addressOf(alice), args });
    const { call } = await alice.receiveCall();
    expect([old.state, call.state]).toEqual(['ended', 'connected']);
    await alice.endCall();
    await Promise.all([transferor.expectSuccess(), transferee.expectSuccess()]);
    await expectPass(rig);
  });
});

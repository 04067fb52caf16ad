import { expect, spec } from 'offhook';
import { FINAL, ifCalled } from 'offhook/procedures';
import { callToAnEnd, proveCall, ringUp, roles } from './common.ts';

// A phone forwards with a 302. The device may follow it, or pass it back for the caller to follow.
const features = { b2bua: ['redirects'] } as const;

spec(
  {
    id: 'SIP-FWD-001',
    title: "a phone's 302 forwards the call to the target",
    rule: 'RFC 5359 §2.7; RFC 3261 §16.7',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');

    await Promise.all([alice.makeCall(bob), bob.redirectCall(carol), carol.receiveCall()]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-002',
    title: 'a phone that has rung with no answer can still forward the call',
    rule: 'RFC 5359 §2.9; RFC 3261 §16.7',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await ringUp(alice, bob);

    await Promise.all([bob.redirectCall(carol), carol.receiveCall(), alice.waitAnswer()]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-003',
    title: 'a call that a busy phone forwards to another busy one comes to an end',
    rule: 'RFC 5359 §2.8; RFC 3261 §16.7',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', 'bob', 'carol', 'dave');
    await proveCall(dave, bob);

    await Promise.all([callToAnEnd(alice, bob, [dave]), bob.redirectCall(carol), carol.rejectCall(486)]);

    await expect(dave).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-FWD-004',
    title: "the Diversion in a phone's 302 is passed back, or copied into the forwarded INVITE",
    rule: 'RFC 5806 §5.4; RFC 5806 §5.2',
    level: 'SHOULD',
    roles,
    features: { b2bua: ['redirects', 'diversion'] },
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');

    const calling = alice.makeCall(bob, { followRedirects: false, expect: FINAL });
    const [{ message: response }, , followed] = await Promise.all([
      calling,
      bob.redirectCall(carol, { headers: { Diversion: `<${bob.uri}>;reason=unconditional` } }),
      ifCalled(carol, calling, (call) => carol.answerCall({ call })),
    ]);

    // A proxy need know nothing of Diversion to pass it back, but must to copy it.
    if (followed) dut.require('diversion');
    expect(carol.calls[0]?.invite ?? response).toHaveHeader('Diversion', (value) => value.includes(`:${bob.user}@`));
    await (followed ? expect(alice).toHaveTwoWayAudioWith(carol) : proveCall(alice, carol));
  },
);

import { expect, spec } from 'offhook';
import { eventually, FINAL, REFUSAL } from 'offhook/procedures';

// A B2BUA may play its own ringback in place of the callee's early media.
const needs = { roles: ['proxy', 'b2bua'], features: { b2bua: ['earlyMedia'] } } as const;

spec(
  {
    id: 'SIP-EARLY-001',
    title: "a B2BUA lets the caller hear the callee's early media",
    rule: 'RFC 3261 §13.2.1; RFC 3264 §6.1',
    ...needs,
    // SIP-CALL-008 is for a proxy.
    roles: ['b2bua'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ call }] = await Promise.all([alice.dial(bob), bob.ring({ earlyMedia: true })]);
    await expect(alice).toHear(bob);
    // Packets may get through without the SDP, and a phone would then play its own ringback over them.
    await eventually(() => expect(call.codec, 'the codec that the caller is told of').toBeDefined());
  },
);

spec(
  {
    id: 'SIP-EARLY-002',
    title: 'a call that began with early media has audio both ways once it is answered',
    rule: 'RFC 3261 §13.2.1; RFC 3264 §6.1',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.dial(bob), bob.ring({ earlyMedia: true })]);
    await expect(alice).toHear(bob);
    await Promise.all([alice.waitAnswer(), bob.answerCall()]);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-EARLY-003',
    title: 'early media that follows plain ringing is heard',
    rule: 'RFC 3261 §13.2.1; RFC 3261 §16.7',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ call }] = await Promise.all([alice.dial(bob).waitRinging(), bob.ring()]);
    await bob.ring({ earlyMedia: true });
    await expect(alice).toHear(bob);
    await eventually(() => expect(call.codec, 'the codec that the caller is told of').toBeDefined());
  },
);

spec(
  {
    id: 'SIP-EARLY-004',
    title: 'a refusal that follows an announcement ends the call',
    rule: 'RFC 3261 §13.2.2.3; RFC 3261 §16.7',
    ...needs,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.dial(bob), bob.ring({ earlyMedia: true })]);
    await expect(alice).toHear(bob);
    const [{ message }] = await Promise.all([alice.waitAnswer({ expect: FINAL }), bob.rejectCall(480)]);
    if (message.status < 300) dut.skip('The device has the call answered elsewhere, as by voice mail.');
  },
);

spec(
  {
    id: 'SIP-EARLY-005',
    title: 'a call can be cancelled during early media',
    rule: 'RFC 3261 §9.2; RFC 3261 §16.10',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.dial(bob), bob.ring({ earlyMedia: true })]);
    await expect(alice).toHear(bob);
    await Promise.all([bob.waitCancel(), alice.cancelCall({ expect: REFUSAL })]);
  },
);

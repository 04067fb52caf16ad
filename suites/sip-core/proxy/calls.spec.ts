import { ack, bye, expect, invite, reply, request, spec } from 'offhook';
import { connect, eventually, ifCalled, REFUSAL } from 'offhook/procedures';
import { AUTHENTICATE } from './relaying.ts';

const roles = ['proxy', 'b2bua'] as const;

spec(
  {
    id: 'SIP-CALL-001',
    title: 'a call is set up with audio both ways, and the caller ends it',
    rule: 'RFC 3261 §13; RFC 3665 §3.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
    await expect(alice).toHaveTwoWayAudioWith(bob);
    await alice.endCall();
    await bob.waitEndCall();
  },
);

spec(
  { id: 'SIP-CALL-002', title: 'the callee can end a call', rule: 'RFC 3261 §15; RFC 3665 §3.2', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
    await bob.endCall();
    await alice.waitEndCall();
  },
);

spec(
  {
    id: 'SIP-CALL-003',
    title: 'the caller learns that the callee rings',
    rule: 'RFC 3261 §16.7; RFC 3665 §3.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.dial(bob).waitRinging(), bob.ring()]);
    await Promise.all([alice.waitAnswer(), bob.answerCall()]);
  },
);

spec(
  {
    id: 'SIP-CALL-004',
    title: 'an INVITE is challenged, and goes through with credentials',
    rule: 'RFC 3261 §22.3; RFC 3665 §3.2',
    roles,
    features: ['auth'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await alice.sendRequest(invite(bob).sdp('offer')).waitResponse([401, 407]);
    await alice.sendRequest(invite(bob).sdp('offer').authorize());
    await Promise.all([alice.waitResponse(200).sendRequest(ack()), bob.receiveCall()]);
  },
);

spec(
  {
    id: 'SIP-CALL-005',
    title: 'an INVITE without an offer gets one in the 200, and the ACK answers it',
    rule: 'RFC 3261 §13.2.1; RFC 3665 §3.6',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob, { lateOffer: true });
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-CALL-006',
    title: 'a re-INVITE reaches the other side, and its answer comes back',
    rule: 'RFC 3261 §14; RFC 3665 §3.7',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob, { manual: ['INVITE'] }), bob.receiveCall()]);
    await bob.sendRequest(invite().header('Subject', 'moved').sdp('offer'), AUTHENTICATE);
    await Promise.all([
      bob.waitResponse(200).sendRequest(ack()),
      alice
        .waitRequest(
          request('INVITE')
            .header('Subject', 'moved')
            .body(/^m=audio /m),
        )
        .sendResponse(reply(200).sdp('answer'))
        .waitRequest('ACK'),
    ]);
    await alice.endCall();
    await bob.waitEndCall();
  },
);

spec(
  { id: 'SIP-CALL-007', title: 'a call survives hold and resume', rule: 'RFC 3264 §8.4; RFC 3261 §14', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
    const { message: held } = await alice.hold();
    expect(held).toHaveBody(/^a=(?:recvonly|inactive)/m);
    await alice.resume();
    await eventually(() => expect(bob).not.toBeOnHold());
    await expect(alice).toHaveTwoWayAudioWith(bob);
    await alice.endCall();
    await bob.waitEndCall();
  },
);

spec(
  {
    id: 'SIP-CALL-008',
    title: 'the caller hears early media',
    rule: 'RFC 3261 §13.2.1; RFC 3261 §16.7',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await alice.dial(bob);
    await bob.ring({ earlyMedia: true });
    await alice.waitRinging();
    await expect(alice).toHear(bob);
    await Promise.all([alice.waitAnswer(), bob.answerCall()]);
  },
);

spec(
  {
    id: 'SIP-CALL-009',
    title: 'a call that the callee redirects reaches the new target',
    rule: 'RFC 3261 §8.1.3.4; RFC 3261 §16.7',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await Promise.all([alice.makeCall(bob), bob.redirectCall(carol), carol.receiveCall()]);
    await alice.endCall();
    await carol.waitEndCall();
  },
);

spec(
  {
    id: 'SIP-CALL-010',
    title: 'a redirect server names where the callee is',
    rule: 'RFC 3261 §8.3; RFC 3665 §3.6',
    roles,
    numbers: ['redirectPrefix'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const number = dut.number('redirectPrefix') + bob.user;
    const { message } = await alice.makeCall(number, { expect: '3xx' });
    expect(message).toHaveHeader('Contact');
    // The callee's own Contact is a right answer, but over TLS or WebSocket only the device can reach it.
    const isCallee = message.contacts.some(({ uri }) => uri.startsWith(bob.contact));
    if (!isCallee || ['udp', 'tcp'].includes(dut.transport))
      await Promise.all([alice.makeCall(number), bob.receiveCall()]);
  },
);

spec(
  {
    id: 'SIP-CALL-011',
    title: "the callee's own challenge is passed back, and the answer to it passed on",
    rule: 'RFC 3261 §22.3; RFC 3665 §3.3',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.dial(bob), bob.challenge('INVITE', { realm: 'callee', password: alice })]);
    await Promise.all([alice.waitAnswer(), bob.receiveCall()]);
  },
);

spec(
  {
    id: 'SIP-CALL-012',
    title: 'of two calls between the same parties, a BYE ends only its own',
    rule: 'RFC 3261 §12.2.2; RFC 3261 §15.1.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const first = await connect(alice, bob);
    const calling = alice.makeCall(bob, { expect: ['2xx', 403, 480, 486, 503, 600, 603] });
    const [{ call, message }, rung] = await Promise.all([calling, ifCalled(bob, calling, () => bob.answerCall())]);
    if (!rung) dut.skip(`The device allows a user one call at a time: it answers ${message.status}.`);
    await alice.endCall({ call: first.outgoing });
    await bob.waitEndCall({ call: first.incoming }).waitNothing('BYE', '1s');
    await alice.endCall({ call });
    await bob.waitEndCall();
  },
);

spec(
  {
    id: 'SIP-CALL-013',
    title: "the caller's BYE in an early dialog stops the ringing",
    rule: 'RFC 3261 §15.1.2; RFC 3261 §15',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message: ringing }, { call }] = await Promise.all([alice.dial(bob).waitRinging(), bob.ring()]);
    await alice.sendRequest(bye(), { dialog: ringing, authenticate: true }).waitResponse(200);
    await alice.waitAnswer({ expect: REFUSAL });
    await eventually(() => expect(call.state, "the state of the callee's call").toBe('ended'));
  },
);

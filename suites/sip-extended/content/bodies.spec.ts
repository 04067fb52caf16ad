import { ack, expect, invite, reply, spec } from 'offhook';
import { connect, FINAL } from 'offhook/procedures';
import { expectCallWorks, lineThrough, madeOf, OPTIONAL_PART, UNKNOWN_TYPE, unknownPart } from './multipart.ts';

/** The roles in which a device reads a body itself. */
const userAgents = { roles: ['b2bua', 'ua'], numbers: { ua: ['answer'] } } as const;
/** One that knows only RFC 3261 may refuse any multipart body with 415 (RFC 5621 §4.2). */
const features = { b2bua: ['multipart'], ua: ['multipart'] } as const;

spec(
  {
    id: 'SIP-BODY-001',
    title: 'a call works when its offer has an unknown, optional part beside it',
    rule: 'RFC 5621 §4.2; RFC 5621 §8.1',
    ...userAgents,
    roles: ['b2bua', 'proxy', 'ua'],
    features,
  },
  async ({ endpoints, dut }) => {
    await expectCallWorks(await lineThrough(dut, endpoints), { parts: [OPTIONAL_PART] });
  },
);

spec(
  {
    id: 'SIP-BODY-002',
    title: 'the offer is found by its type, not by its place or its looks',
    rule: 'RFC 5621 §4.2; RFC 3261 §7.4.1',
    ...userAgents,
    features,
  },
  async ({ endpoints, dut }) => {
    const lookalike = unknownPart('render;handling=optional', 'v=0\r\ns=not an offer\r\n');
    await expectCallWorks(await lineThrough(dut, endpoints), madeOf(lookalike, { sdp: 'offer' }));
  },
);

spec(
  {
    id: 'SIP-BODY-003',
    title: 'an offer inside a nested multipart is found',
    rule: 'RFC 5621 §4.2',
    ...userAgents,
    features,
  },
  async ({ endpoints, dut }) => {
    const headers = { 'Content-Disposition': 'render;handling=required' };
    const nested = { parts: [{ sdp: 'offer' } as const, OPTIONAL_PART], headers };
    await expectCallWorks(await lineThrough(dut, endpoints), madeOf(nested, OPTIONAL_PART));
  },
);

spec(
  {
    id: 'SIP-BODY-004',
    title: 'of alternative session descriptions, the one that is understood is answered',
    rule: 'RFC 5621 §4.2; RFC 5621 §6.1',
    ...userAgents,
    features,
  },
  async ({ endpoints, dut }) => {
    const { alice, callee } = await lineThrough(dut, endpoints);
    const offer = invite(callee)
      .header('Content-Disposition', 'session;handling=required')
      .multipart([{ sdp: 'offer' }, unknownPart('session;handling=optional')], 'alternative');
    const { message } = await alice.sendRequest(offer, { authenticate: true }).waitResponse('2xx');
    await alice.sendRequest(ack());
    expect(message.sdp ?? '', 'the answer').toMatch(/^m=audio [1-9]/m);
  },
);

spec(
  {
    id: 'SIP-BODY-005',
    title: 'a call with a required part that is not understood is refused with 415',
    rule: 'RFC 5621 §8.4; RFC 3261 §8.2.3',
    level: 'SHOULD',
    ...userAgents,
  },
  async ({ endpoints, dut }) => {
    const { alice, callee } = await lineThrough(dut, endpoints);
    await alice.makeCall(callee).endCall();
    const parts = [unknownPart('render;handling=required')];
    const { message } = await alice.makeCall(callee, { parts, expect: FINAL });
    const passedOn = typeof callee !== 'string' && callee.calls.at(-1)?.invite.text.includes(UNKNOWN_TYPE);
    if (passedOn) dut.skip('The device passes the part on, and so leaves it to the callee.');
    expect(message, 'the response to an unknown, required part').toHaveStatus(415);
  },
);

spec(
  {
    id: 'SIP-BODY-006',
    title: 'a call works when its answer is one part of a multipart body',
    rule: 'RFC 5621 §4.2',
    roles: ['b2bua', 'proxy'],
    features: { b2bua: features.b2bua },
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { message: offer }] = await Promise.all([alice.dial(bob), bob.waitCall()]);
    const answer = reply(200).multipart([OPTIONAL_PART, { sdp: offer.sdp === undefined ? 'offer' : 'answer' }]);
    await Promise.all([alice.waitAnswer(), bob.sendResponse(answer, { to: offer }).waitRequest('ACK')]);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-BODY-007',
    title: 'a binary part is passed on byte for byte',
    rule: 'RFC 3261 §16.6; RFC 5621 §3.2',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const bytes = Buffer.from('00010d0a0d0a0a0d7f80c328fffe2d2d00', 'hex');
    const { incoming } = await connect(alice, bob, { parts: [unknownPart('signal;handling=optional', bytes)] });
    const arrived = incoming.invite.parts.find(({ type }) => type === UNKNOWN_TYPE);
    expect(arrived?.body.toString('hex'), 'the binary part').toBe(bytes.toString('hex'));
  },
);

import { ack, expect, invite, spec } from 'offhook';
import { expectCallToStand, finalResponse, invitation, LATENESS } from './by-hand.ts';
import { ANSWERS, ANSWERS_ANYWHERE } from './needs.ts';
import { expectAckToEndRepeats } from './repeats.ts';
import { streamsOf } from './sdp.ts';

spec(
  {
    id: 'SIP-UA-001',
    title: 'a call is answered with a codec from the offer, and can be ended',
    rule: 'RFC 3665 §3.1; RFC 3264 §6',
    ...ANSWERS_ANYWHERE,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { call, message } = await alice.makeCall(dut.number('answer'));
    expect(message).toHaveHeader('To', /;\s*tag\s*=/i);
    expect(call.codec, 'the codec').toBeDefined();
    await alice.endCall();
  },
);

spec(
  {
    id: 'SIP-UA-051',
    title: 'the 2xx is repeated until its ACK comes, on any transport',
    rule: 'RFC 3261 §13.3.1.4',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const message = await finalResponse(alice, invite(dut.number('answer')).sdp());
    expect(message).toHaveStatus('2xx');
    await expectAckToEndRepeats(alice, dut, message);
  },
);

spec(
  {
    id: 'SIP-UA-052',
    title: 'the 2xx to a re-INVITE is repeated, although the first INVITE has had its ACK',
    rule: 'RFC 3261 §14.2; RFC 3261 §13.3.1.4',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    const message = await finalResponse(alice, invite().sdp());
    expect(message).toHaveStatus('2xx');
    await alice.waitRetransmission(message, { timeout: dut.timers.t1 + LATENESS }).sendRequest(ack());
  },
);

spec(
  {
    id: 'SIP-UA-053',
    title: 'the 2xx tells the methods and the extensions that the callee has',
    rule: 'RFC 3261 §13.3.1.4',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.makeCall(dut.number('answer'));
    const missing = ['Allow', 'Supported'].filter((name) => message.header(name) === undefined);
    expect(missing.length, `the 2xx lacks ${missing.join(', ')}`).toBe(0);
  },
);

spec(
  {
    id: 'SIP-UA-054',
    title: 'an INVITE without an offer gets one in the 2xx, and the callee takes the answer from the ACK',
    rule: 'RFC 3261 §13.3.1; RFC 3261 §13.2.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const message = await invitation(alice, invite(dut.number('answer')));
    expect(message, 'the response to an INVITE without an offer').toHaveStatus('2xx');
    const offered = streamsOf(message).filter(({ type, port }) => type === 'audio' && port > 0);
    expect(offered, 'the audio streams that the 2xx offers').not.toEqual([]);
    if (!alice.calls[0]?.codec) dut.skip('The device offers none of the codecs in the setting sip.codecs.');
    await alice.waitNothing('BYE', dut.timers.t1);
    await expectCallToStand(alice, 'an answer in the ACK');
  },
);

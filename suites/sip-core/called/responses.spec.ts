import { bye, expect, invite, options, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { expectValues, finalResponse, invitation, provisionalsBefore } from './by-hand.ts';
import { ANSWERS, onlyOver, PHONE } from './needs.ts';

spec(
  {
    id: 'SIP-UA-017',
    title: 'a response repeats the From, the Call-ID and the CSeq of its request',
    rule: 'RFC 3261 §8.2.6.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { call, message } = await alice.makeCall(dut.number('answer'));
    const { from, callId, cseq } = call.invite;
    expect(message.from?.uri, 'the URI in From').toBe(from?.uri);
    expect([message.from?.tag, message.callId, message.cseq]).toEqual([from?.tag, callId, cseq]);
  },
);

spec(
  {
    id: 'SIP-UA-018',
    title: 'a response has all the Via values of its request, in their order',
    rule: 'RFC 3261 §8.2.6.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const earlier = [
      'SIP/2.0/TCP second.invalid:5070;branch=z9hG4bKsecond;mark=1',
      'SIP/2.0/UDP first.invalid;branch=z9hG4bKfirst',
    ];
    const relayed = invite(dut.number('answer'))
      .sdp()
      .tamper((text) => text.replace(/^Via: .*\r\n/m, (own) => `${own}Via: ${earlier.join('\r\nVia: ')}\r\n`));
    const message = await invitation(alice, relayed);
    expectValues('the list of Via values below the first', message.headers('Via').slice(1), earlier);
  },
);

spec(
  {
    id: 'SIP-UA-019',
    title: 'a response that makes no dialog keeps the URI in To, and adds a tag all the same',
    rule: 'RFC 3261 §8.2.6.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: sent } = await alice.sendRequest(options(dut.number('answer')));
    const { message } = await alice.waitResponse(FINAL);
    expect(message.to?.uri, 'the URI in To').toBe(sent.to?.uri);
    expect(message.to?.tag, 'the tag in To').toBeTruthy();
  },
);

spec(
  {
    id: 'SIP-UA-020',
    title: 'the provisional responses and the final one have the same To tag',
    rule: 'RFC 3261 §8.2.6.2; RFC 3261 §13.3.1.1',
    ...PHONE,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const message = await invitation(alice, invite(dut.number('answer')).sdp());
    const early = (await provisionalsBefore(alice, message)).filter(({ status }) => status > 100);
    if (early.length === 0) dut.skip('The device answers without ringing.');
    for (const { status, to } of early) expect(to?.tag, `the To tag of the ${status}`).toBe(message.to?.tag);
  },
);

spec(
  { id: 'SIP-UA-021', title: 'a 100 repeats the Timestamp of its request', rule: 'RFC 3261 §8.2.6.1', ...ANSWERS },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const message = await invitation(alice, invite(dut.number('answer')).sdp().header('Timestamp', '4711.25'));
    const trying = (await provisionalsBefore(alice, message)).find(({ status }) => status === 100);
    if (!trying) dut.skip('The device sends no 100.');
    // A delay may follow it.
    expect(trying, 'the 100').toHaveHeader('Timestamp', /^4711\.250*(?:\s|$)/);
  },
);

spec(
  {
    id: 'SIP-UA-022',
    title: 'a request other than INVITE gets no provisional response',
    rule: 'RFC 3261 §8.2.6.1',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    // Over a connection, RFC 4320 §4.1 has since allowed a 100 at any time.
    onlyOver(dut, 'udp');
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    const message = await finalResponse(alice, bye());
    expect(message).toHaveStatus('2xx');
    const statuses = (await provisionalsBefore(alice, message)).map(({ status }) => status);
    expect(statuses, 'the provisional responses to a BYE').toEqual([]);
  },
);

spec(
  { id: 'SIP-UA-023', title: 'each call gets a To tag of its own', rule: 'RFC 3261 §19.3', ...ANSWERS },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: first } = await alice.makeCall(dut.number('answer'));
    const { message: second } = await alice.endCall().makeCall(dut.number('answer'));
    expect(second.to?.tag, 'the To tag of the second call').not.toBe(first.to?.tag);
  },
);

import { randomUUID } from 'node:crypto';
import { ack, bye, expect, invite, options, response, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { finalResponse, provisionalsBefore, ringing } from './by-hand.ts';
import { ANSWERS, onlyOver, RINGS } from './needs.ts';
import { expectAckToEndRepeats, expectBackoff, unacknowledgedRefusal } from './repeats.ts';

spec(
  {
    id: 'SIP-UA-057',
    title: 'an INVITE that is repeated after its 2xx makes no second call',
    rule: 'RFC 6026 §7.1; RFC 3261 §17.2.3',
    // RFC 3261 alone ends the transaction at the 2xx, and no device can claim the correction.
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const answer = await finalResponse(alice, invite(dut.number('answer')).sdp());
    expect(answer).toHaveStatus('2xx');
    await alice.retransmitLastMessage();
    // Whether in reply or by its timer, the next response can only be the same 2xx.
    const { message } = await alice.waitResponse(FINAL);
    expect([message.status, message.to?.tag], 'the status and To tag after the repeat').toEqual([
      answer.status,
      answer.to?.tag,
    ]);
    const { output } = await alice
      .waitNothing(response(FINAL), dut.timers.t1 / 2, { resolve: { Error: 'SUCCESS' } })
      .allow('Error');
    expect(output !== 'OK', 'whether another final response came after the repeat').toBe(false);
    await alice.sendRequest(ack());
  },
);

spec(
  {
    id: 'SIP-UA-058',
    title: 'an INVITE that is repeated while it rings gets the provisional response again',
    rule: 'RFC 3261 §17.2.1',
    ...RINGS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    onlyOver(dut, 'udp');
    const first = await ringing(alice, dut);
    // A 183 that follows the 180 anyway must not pass for the reply.
    await alice.sleep(dut.timers.t1);
    await provisionalsBefore(alice, first);
    const { message } = await alice.retransmitLastMessage().waitResponse([180, 183]);
    expect(message.to?.tag, 'the To tag after the repeat').toBe(first.to?.tag);
  },
);

spec(
  {
    id: 'SIP-UA-059',
    title: 'a BYE that is repeated gets its 2xx again, although the call is gone',
    rule: 'RFC 3261 §17.2.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    onlyOver(dut, 'udp');
    await alice.makeCall(dut.number('answer'));
    const first = await finalResponse(alice, bye());
    expect(first).toHaveStatus('2xx');
    const { message } = await alice.retransmitLastMessage().waitResponse(FINAL);
    expect(message, 'the response to the repeated BYE').toHaveStatus(first.status);
  },
);

spec(
  {
    id: 'SIP-UA-060',
    title: 'a refusal of an INVITE is repeated at intervals that begin at T1 and double',
    rule: 'RFC 3261 §17.2.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    onlyOver(dut, 'udp');
    const message = await unacknowledgedRefusal(alice, dut);
    await expectBackoff(alice, dut, message, 3);
    await alice.sendRequest(ack());
  },
);

spec(
  { id: 'SIP-UA-061', title: 'the ACK for a refusal ends its repeats', rule: 'RFC 3261 §17.2.1', ...ANSWERS },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    onlyOver(dut, 'udp');
    await expectAckToEndRepeats(alice, dut, await unacknowledgedRefusal(alice, dut));
  },
);

spec(
  {
    id: 'SIP-UA-062',
    title: 'two senders that happen to use the same branch have a transaction each',
    rule: 'RFC 3261 §17.2.3',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const request = options(dut.number('answer')).param('Via', 'branch', `z9hG4bK${randomUUID()}`);
    await alice.sendRequest(request).waitResponse(FINAL);
    const { message: sent } = await bob.sendRequest(request);
    const { message } = await bob.waitResponse(FINAL, { lenient: true });
    expect(message.callId, 'the Call-ID of the response to the second sender').toBe(sent.callId);
  },
);

import { ack, bye, expect, NOT_ALLOWED, reply, request, response, spec } from 'offhook';
import { connect, FINAL, REFUSAL } from 'offhook/procedures';
import { AUTHENTICATE, offerCall, requireInPath, requireNoMailbox, within } from './relaying.ts';
import {
  callWithoutAck,
  discardRepeats,
  expectRepeatsUntilAck,
  isRepeated,
  requireStateful,
  requireUdp,
  SLACK,
} from './transactions.ts';

const roles = ['proxy', 'b2bua'] as const;

spec(
  {
    id: 'SIP-TXN-001',
    title: 'an INVITE gets a provisional response while the callee is silent',
    rule: 'RFC 3261 §17.2.1',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const { sent } = await offerCall(alice, bob, undefined, { trying: false });
    // A 100 for an attempt that was challenged does not count.
    const provisional = response('1xx').header('CSeq', new RegExp(`^0*${sent.cseq?.number}\\s`));
    await alice.waitResponse(provisional, { timeout: 200 + SLACK });
  },
);

spec(
  {
    id: 'SIP-TXN-002',
    title: 'a repeated INVITE gets the last provisional response again, and goes no further',
    rule: 'RFC 3261 §17.2.1',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const { arrived } = await offerCall(alice, bob);
    await Promise.all([bob.sendResponse(180), alice.waitResponse([180, 183])]);
    await discardRepeats(bob, arrived, 300);
    await alice.waitResponse('1xx', { ...within(0), clearQueue: true }).allow('Timeout');
    await alice.retransmitLastMessage().waitResponse([180, 183]);
    expect(await isRepeated(bob, arrived, 500), 'a repeat of the INVITE at the callee').toBe(false);
    await bob.waitNothing('INVITE', 0);
  },
);

spec(
  {
    id: 'SIP-TXN-003',
    title: 'a repeated BYE gets the same final response again',
    rule: 'RFC 3261 §17.2.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { incoming } = await connect(alice, bob);
    requireInPath(dut, incoming.invite);
    await Promise.all([alice.sendRequest(bye(), AUTHENTICATE).waitResponse(200), bob.waitEndCall()]);
    const { message } = await alice.retransmitLastMessage().waitResponse(FINAL);
    expect(message.status, 'the status for the repeated BYE').toBe(200);
  },
);

spec(
  {
    id: 'SIP-TXN-008',
    title: 'a failure is repeated until its ACK comes, and no longer',
    rule: 'RFC 3261 §17.2.1',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const [failure] = await Promise.all([callWithoutAck(alice, bob), bob.rejectCall(403)]);
    requireNoMailbox(dut, failure);
    await expectRepeatsUntilAck(dut, alice, failure);
  },
);

spec(
  {
    id: 'SIP-TXN-013',
    title: 'an INVITE that is repeated after its 2xx starts no second call',
    rule: 'RFC 6026 §7.1',
    // A MUST there, but a device that follows RFC 3261 alone has ended the transaction by then.
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const { arrived } = await offerCall(alice, bob);
    await Promise.all([bob.sendResponse(reply(200).sdp('answer')), alice.waitResponse(200)]);
    await discardRepeats(bob, arrived, 300);
    await alice.retransmitLastMessage().sendRequest(ack());
    // A re-INVITE, such as one that takes the device out of the media path, is no second call.
    const newCall = request('INVITE').param('To', 'tag', NOT_ALLOWED);
    const { output } = await bob.waitRequest('ACK').waitRequest(newCall, within(1000)).allow('Timeout');
    expect(output === 'OK' || (await isRepeated(bob, arrived, 0)), 'a second INVITE at the callee').toBe(false);
    // A device that takes it for a new request may well challenge it.
    const refusal = await alice.waitNothing(response(REFUSAL), 0, { resolve: { Error: 'SUCCESS' } }).allow('Error');
    expect(refusal.output !== 'OK', 'a refusal of the repeated INVITE').toBe(false);
  },
);

spec(
  {
    id: 'SIP-TXN-014',
    title: "the caller's ACK for a failure goes no further",
    rule: 'RFC 3261 §17.2.1',
    roles: ['proxy'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const [{ message }] = await Promise.all([
      bob.waitRequest('INVITE').sendResponse(403, { retransmit: false }).waitRequest('ACK'),
      callWithoutAck(alice, bob),
    ]);
    await discardRepeats(bob, message, 300);
    await alice.sendRequest(ack());
    expect(await isRepeated(bob, message, 1000), 'a second ACK at the callee').toBe(false);
  },
);

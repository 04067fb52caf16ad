import { ack, expect, spec, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { branchesOf, expectIdentity, expectSameHeaders, identityOf, offerCall } from './relaying.ts';
import {
  callWithoutAck,
  discardRepeats,
  expectDoubling,
  firstByeRepeat,
  isRepeated,
  repeatIntervals,
  requireStateful,
  requireUdp,
  SLACK,
  unansweredBye,
} from './transactions.ts';

const roles = ['proxy', 'b2bua'] as const;

spec(
  {
    id: 'SIP-TXN-004',
    title: 'an INVITE that nothing answers is repeated at doubling intervals',
    rule: 'RFC 3261 §17.1.1.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const { arrived } = await offerCall(alice, bob, undefined, { trying: false });
    expectDoubling(dut, await repeatIntervals(dut, bob, arrived, 3));
  },
);

spec(
  {
    id: 'SIP-TXN-005',
    title: 'a provisional response stops the repeats of an INVITE',
    rule: 'RFC 3261 §17.1.1.2',
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const { arrived } = await offerCall(alice, bob, undefined, { trying: false });
    await bob.waitRetransmission(arrived).sendResponse(180);
    await alice.waitResponse([180, 183]);
    await discardRepeats(bob, arrived, 300);
    expect(await isRepeated(bob, arrived, 4 * dut.timers.t1), 'a repeat of the INVITE after the 180').toBe(false);
  },
);

spec(
  {
    id: 'SIP-TXN-006',
    title: 'a BYE that nothing answers is repeated at doubling intervals',
    rule: 'RFC 3261 §17.1.2.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const bye = await unansweredBye(dut, alice, bob);
    const first = await firstByeRepeat(dut, alice, bob, bye);
    expectDoubling(dut, [first, ...(await repeatIntervals(dut, bob, bye, 2))]);
    await Promise.all([bob.sendResponse(200), alice.waitResponse(FINAL)]);
  },
);

spec(
  {
    id: 'SIP-TXN-007',
    title: 'a provisional response does not stop the repeats of a BYE',
    rule: 'RFC 3261 §17.1.2.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const bye = await unansweredBye(dut, alice, bob);
    await firstByeRepeat(dut, alice, bob, bye);
    await bob.sendResponse(100);
    await discardRepeats(bob, bye, 300);
    expect(await isRepeated(bob, bye, dut.timers.t2 + SLACK), 'a repeat of the BYE after the 100').toBe(true);
    await Promise.all([bob.sendResponse(200), alice.waitResponse(FINAL)]);
  },
);

spec(
  {
    id: 'SIP-TXN-009',
    title: "the device acknowledges the callee's failure itself, in the transaction of its INVITE",
    rule: 'RFC 3261 §17.1.1.3; RFC 3665 §3.9',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const [{ message: busy }] = await Promise.all([
      bob.waitRequest('INVITE').sendResponse(486),
      callWithoutAck(alice, bob),
    ]);
    const offer = bob.calls.at(-1)?.invite as SipMessage;
    const { message } = await bob.waitRequest('ACK');
    await alice.sendRequest(ack());
    expect(branchesOf(message), 'the branches in the Vias of the ACK').toEqual([offer.via?.branch]);
    expect(message.uri, 'the Request-URI of the ACK').toBe(offer.uri);
    expectIdentity(message, { ...identityOf(offer), 'To tag': busy.to?.tag });
    expectSameHeaders(message, offer, 'Route');
  },
);

spec(
  { id: 'SIP-TXN-010', title: 'a failure that is repeated gets its ACK again', rule: 'RFC 3261 §17.1.1.2', roles },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await offerCall(alice, bob);
    const { message } = await bob.sendResponse(486, { retransmit: false }).waitRequest('ACK');
    await alice.waitResponse(FINAL);
    await bob.retransmitLastMessage().waitRetransmission(message);
  },
);

import { ack, expect, invite, reply, request, response, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { branchesOf, offerCall, relayResponse } from './relaying.ts';
import { requireStateful } from './transactions.ts';

const roles = ['proxy'] as const;
const rule = 'RFC 3261 §16.7';

spec(
  { id: 'SIP-PROXY-026', title: "a response loses the proxy's Via, and no other", rule, roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const upstream = alice.contact.replace(/^.*@([^;]*).*$/, 'Via: SIP/2.0/UDP $1;branch=z9hG4bKupstream\r\n');
    const builder = invite(bob)
      .sdp('offer')
      .tamper((text) => text.replace(/^Via: .*\r\n/m, (own) => own + upstream));
    const { sent } = await offerCall(alice, bob, builder);
    await bob.sendResponse(486);
    const { message } = await alice.waitResponse(FINAL);
    expect(branchesOf(message), 'the branches in the Vias of the response').toEqual(branchesOf(sent));
  },
);

spec({ id: 'SIP-PROXY-027', title: "the callee's 100 is not passed on", rule, roles }, async ({ endpoints, dut }) => {
  const [alice, bob] = await endpoints.sip('alice', 'bob');
  await requireStateful(dut, alice, bob);
  await offerCall(alice, bob);
  await bob.sendResponse(reply(100).header('Subject', 'callee')).sendResponse(reply(180).header('Subject', 'callee'));
  await alice.waitResponse(response(180).header('Subject', 'callee'));
  await alice.waitNothing(response(100).header('Subject', 'callee'), '500ms');
});

spec(
  { id: 'SIP-PROXY-028', title: 'every provisional response above 100 is passed on, known or not', rule, roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await offerCall(alice, bob);
    for (const status of [181, 182, 183, 188, 180]) {
      await bob.sendResponse(reply(status, 'Patience'));
      await alice.waitResponse(status);
    }
  },
);

spec(
  { id: 'SIP-PROXY-029', title: 'a final status that is unknown is passed on', rule, roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { arrived } = await relayResponse(alice, bob, reply(477, 'Out Walking'));
    expect(arrived).toHaveStatus(477);
  },
);

spec(
  { id: 'SIP-PROXY-030', title: 'a response keeps its unknown headers and its body', rule, roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const text = 'back at\r\n\r\nhalf past two';
    const refusal = reply(403).header('X-Offhook', 'kept').body('application/x-offhook', text);
    const { arrived } = await relayResponse(alice, bob, refusal);
    expect(arrived).toHaveHeader('X-Offhook', 'kept');
    expect(arrived).toHaveBody(text);
  },
);

spec(
  { id: 'SIP-PROXY-031', title: "the callee's To tag is kept in provisional and 2xx responses", rule, roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await offerCall(alice, bob);
    for (const builder of [reply(180), reply(200).sdp('answer')]) {
      const { message: sent } = await bob.sendResponse(builder.header('Subject', 'callee'));
      const { message } = await alice.waitResponse(response(sent.status).header('Subject', 'callee'));
      expect(message.to?.tag, `the To tag of the ${sent.status}`).toBe(sent.to?.tag);
    }
    await Promise.all([alice.sendRequest(ack()), bob.waitRequest('ACK')]);
  },
);

spec(
  { id: 'SIP-PROXY-032', title: "the callee's 503 is not passed on as such", rule, level: 'SHOULD', roles },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const { arrived } = await relayResponse(alice, bob, reply(503));
    expect(arrived.status, "the status that stands for the callee's 503").toBe(500);
  },
);

spec(
  {
    id: 'SIP-PROXY-037',
    title: 'a second 2xx, from a fork further on, is passed on too',
    rule: 'RFC 3261 §16.7; RFC 6026 §7.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { arrived } = await offerCall(alice, bob);
    for (const dialog of ['existing', 'new'] as const) {
      const answer = reply(200).header('Subject', dialog).sdp('answer');
      await bob.sendResponse(answer, { to: arrived, dialog });
      await alice.waitResponse(response(200).header('Subject', dialog)).sendRequest(ack());
      await bob.waitRequest('ACK');
    }
  },
);

spec(
  {
    id: 'SIP-PROXY-038',
    title: 'a repeat of a 2xx is passed on',
    rule: 'RFC 3261 §16.7; RFC 6026 §7.1',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await offerCall(alice, bob);
    await bob.sendResponse(reply(200).sdp('answer'));
    const { message } = await alice.waitResponse(200);
    await alice.waitRetransmission(message).sendRequest(ack());
    await bob.waitRequest('ACK');
  },
);

spec(
  {
    id: 'SIP-PROXY-039',
    title: 'the ACK for a 2xx comes from the caller, never from the proxy',
    rule: 'RFC 3261 §17.1.1.2; RFC 6026 §7.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await relayResponse(alice, bob, reply(200).sdp('answer'));
    await bob.waitNothing('ACK', '1s');
    await alice.sendRequest(ack().header('Subject', 'caller'));
    await bob.waitRequest(request('ACK').header('Subject', 'caller'));
  },
);

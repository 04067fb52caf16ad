import { ack, cancel, expect, reply, response, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { branchesOf, expectIdentity, expectSameHeaders, identityOf, offerCall, within } from './relaying.ts';
import { requireStateful, SLACK } from './transactions.ts';

const roles = ['proxy', 'b2bua'] as const;

spec(
  {
    id: 'SIP-FAIL-004',
    title: 'a CANCEL stops the ringing, and the INVITE ends with 487',
    rule: 'RFC 3261 §9; RFC 3665 §3.8',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.dial(bob).waitRinging(), bob.ring()]);
    await Promise.all([alice.cancelCall(), bob.waitCancel()]);
  },
);

spec(
  {
    id: 'SIP-FAIL-009',
    title: 'a 200 that crosses the CANCEL is passed on',
    rule: 'RFC 3261 §16.7; RFC 3261 §9.1',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await offerCall(alice, bob);
    await Promise.all([bob.sendResponse(180), alice.waitResponse(180).sendRequest(cancel())]);
    await bob.waitRequest('CANCEL').sendResponse(reply(200).sdp('answer'), { to: 'INVITE' });
    await bob.sendResponse(200, { to: 'CANCEL' });
    await alice.waitResponse(response(200).to('INVITE')).sendRequest(ack());
    await bob.waitRequest('ACK');
  },
);

spec(
  {
    id: 'SIP-FAIL-010',
    title: 'a CANCEL gets its 200 without waiting for the callee',
    rule: 'RFC 3261 §16.10; RFC 3261 §9.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    await offerCall(alice, bob);
    await Promise.all([bob.sendResponse(180), alice.waitResponse([180, 183]).sendRequest(cancel())]);
    await alice.waitResponse(response(200).to('CANCEL'));
    await bob.waitRequest('CANCEL').sendResponse(200).sendResponse(487, { to: 'INVITE' });
    await alice.waitResponse(response(FINAL).to('INVITE'));
  },
);

spec(
  {
    id: 'SIP-FAIL-011',
    title: 'the CANCEL to the callee names the INVITE that the callee got',
    rule: 'RFC 3261 §9.1; RFC 3261 §16.10',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    const { arrived } = await offerCall(alice, bob);
    await Promise.all([bob.sendResponse(180), alice.waitResponse([180, 183]).sendRequest(cancel())]);
    const { message } = await bob.waitRequest('CANCEL', { stray: true });
    expect(branchesOf(message), 'the branches in the Vias of the CANCEL').toEqual([arrived.via?.branch]);
    expect(message.uri, 'the Request-URI of the CANCEL').toBe(arrived.uri);
    expectIdentity(message, identityOf(arrived));
    expectSameHeaders(message, arrived, 'Route');
    await bob.sendResponse(200).sendResponse(487, { to: 'INVITE' });
    await alice.waitResponse(response(FINAL).to('INVITE'));
  },
);

spec(
  {
    id: 'SIP-FAIL-012',
    title: 'a CANCEL is held back until the callee has sent a provisional response',
    rule: 'RFC 3261 §9.1; RFC 3261 §16.10',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    await offerCall(alice, bob, undefined, { trying: false });
    await alice.waitResponse(response('1xx').to('INVITE')).sendRequest(cancel()).waitResponse(200);
    await bob.waitNothing('CANCEL', '1s').sendResponse(180);
    await bob.waitRequest('CANCEL').sendResponse(200).sendResponse(487, { to: 'INVITE' });
    await alice.waitResponse(response(FINAL).to('INVITE'));
  },
);

spec(
  {
    id: 'SIP-FAIL-014',
    title: 'a CANCEL with another branch cancels nothing',
    rule: 'RFC 3261 §17.2.3; RFC 3261 §16.10; RFC 3261 §9.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ call }] = await Promise.all([alice.dial(bob).waitRinging(), bob.ring()]);
    const stranger = cancel().param('Via', 'branch', `${call.invite.via?.branch}x`);
    const { message } = await alice.sendRequest(stranger).waitResponse(FINAL, within(SLACK)).allow('Timeout');
    await bob.sleep('500ms');
    await Promise.all([alice.waitAnswer(), bob.answerCall()]);
    if (message?.status !== 481)
      dut.warn(`a CANCEL for no INVITE got ${message?.status ?? 'no response'}, not 481 (RFC 3261 §9.2, §16.10)`);
  },
);

spec(
  {
    id: 'SIP-FAIL-015',
    title: 'a CANCEL that comes after the answer leaves the call up',
    rule: 'RFC 3261 §9.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
    await alice.sendRequest(cancel()).waitResponse(FINAL, within(SLACK)).allow('Timeout');
    await Promise.all([alice.waitNothing('BYE', '1s'), bob.waitNothing('BYE', '1s')]);
    await alice.endCall();
    await bob.waitEndCall();
  },
);

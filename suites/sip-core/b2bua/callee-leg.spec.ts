import { bye, expect, reply, request, spec } from 'offhook';
import { connect, FINAL } from 'offhook/procedures';
import {
  answerBehindProxies,
  AUTHENTICATE,
  expectRoutedFar,
  expectIdentity,
  expectTarget,
  hopAt,
  relayInvite,
} from '../proxy/relaying.ts';
import { discardRepeats } from '../proxy/transactions.ts';

// Towards the callee, a B2BUA is a user agent client.
const roles = ['b2bua'] as const;

spec(
  {
    id: 'SIP-B2B-001',
    title: 'the INVITE to the callee has what every first request must have',
    rule: 'RFC 3261 §8.1.1',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { arrived } = await relayInvite(alice, bob);
    expect(arrived.from?.tag, 'the From tag').toBeDefined();
    expect(arrived.via?.branch, 'the branch').toMatch(/^z9hG4bK./);
    expect(arrived).toHaveHeader('Max-Forwards');
    expect(
      arrived.contacts.map(({ uri }) => uri),
      'the Contacts',
    ).toEqual([expect.stringMatching(/^sips?:/i)]);
  },
);

spec(
  {
    id: 'SIP-B2B-004',
    title: "the callee's 2xx gets an ACK, and so does its repeat",
    rule: 'RFC 3261 §13.2.2.4',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { message }] = await Promise.all([
      alice.makeCall(bob),
      bob.waitRequest('INVITE').sendResponse(reply(200).sdp('answer')).waitRequest('ACK'),
    ]);
    await discardRepeats(bob, message, 300);
    await bob.retransmitLastMessage().waitRetransmission(message);
  },
);

spec(
  {
    id: 'SIP-B2B-005',
    title: 'a second 2xx, from a fork further on, is acknowledged and not left hanging',
    rule: 'RFC 3261 §13.2.2.4',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { message: offer }] = await Promise.all([alice.makeCall(bob), bob.receiveCall({ manual: ['BYE'] })]);
    const { message: second } = await bob.sendResponse(reply(200).sdp('answer'), { to: offer, dialog: 'new' });
    const tag = second.to?.tag ?? '';
    await bob.waitRequest(request('ACK').param('To', 'tag', tag));
    // The device may end that dialog at once, or keep it as long as the caller stays.
    await Promise.all([alice.endCall(), bob.waitRequest('BYE').sendResponse(200).waitRequest('BYE').sendResponse(200)]);
  },
);

spec(
  {
    id: 'SIP-B2B-006',
    title: 'requests to the callee follow its Record-Route in reverse, and name its Contact',
    rule: 'RFC 3261 §12.2.1.1; RFC 3261 §12.1.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob, far] = await endpoints.sip('alice', 'bob', {
      name: 'far',
      sameAccountAs: 'bob',
      register: false,
    });
    const [, { message: offer }] = await Promise.all([alice.dial(bob), bob.waitCall()]);
    await answerBehindProxies(bob, offer, far);
    await alice.waitAnswer().endCall();
    const { message } = await bob.waitEndCall();
    expectRoutedFar(message);
  },
);

spec(
  {
    id: 'SIP-B2B-008',
    title: "the BYE to the callee is in the callee's dialog, with a higher CSeq",
    rule: 'RFC 3261 §12.2.1.1; RFC 3261 §15.1.1',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { call: incoming }] = await Promise.all([alice.makeCall(bob), bob.receiveCall({ manual: ['BYE'] })]);
    await alice.sendRequest(bye(), AUTHENTICATE);
    const { message } = await bob.waitRequest('BYE', { stray: true });
    const { callId, from, cseq } = incoming.invite;
    expectIdentity(message, { 'Call-ID': callId, 'From tag': from?.tag, 'To tag': incoming.localTag });
    expect(message.cseq?.number, 'the CSeq number of the BYE').toBeGreaterThan(cseq?.number ?? 0);
    await Promise.all([bob.sendResponse(200), alice.waitResponse(200)]);
  },
);

spec(
  {
    id: 'SIP-B2B-010',
    title: 'a callee whose 200 crosses the CANCEL gets an ACK, and is not left hanging',
    rule: 'RFC 3261 §13.2.2.4; RFC 3261 §15',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.dial(bob).waitRinging(), bob.waitRequest('INVITE').sendResponse(180)]);
    await Promise.all([
      alice.cancelCall({ expect: FINAL }),
      bob
        .waitRequest('CANCEL')
        .sendResponse(reply(200).sdp('answer'), { to: 'INVITE' })
        .sendResponse(200, { to: 'CANCEL' })
        .waitRequest('ACK')
        .waitEndCall(),
    ]);
  },
);

spec(
  {
    id: 'SIP-B2B-012',
    title: "a new Contact in the callee's re-INVITE becomes the target of later requests",
    rule: 'RFC 3261 §12.2.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    await bob.updateCall({ headers: { Contact: `<${hopAt(bob, 'moved')}>` } });
    await alice.endCall();
    const { message } = await bob.waitEndCall();
    expectTarget(message, 'moved');
  },
);

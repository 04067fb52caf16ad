import { ack, bye, expect, invite, reply, spec } from 'offhook';
import { connect, FINAL, ifCalled } from 'offhook/procedures';
import { addressIn, AUTHENTICATE, hopAt, hopsIn, within } from '../proxy/relaying.ts';
import { discardRepeats, isRepeated, SLACK } from '../proxy/transactions.ts';

// Towards the caller, a B2BUA is a user agent server.
const roles = ['b2bua'] as const;

spec(
  {
    id: 'SIP-B2B-007',
    title: "the caller's Record-Route comes back in the 2xx, and later requests follow it",
    rule: 'RFC 3261 §12.1.1; RFC 3261 §12.2.1.1',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob, far] = await endpoints.sip('alice', 'bob', {
      name: 'far',
      sameAccountAs: 'alice',
      register: false,
    });
    // Alice stands in for two proxies, with the caller behind them.
    const builder = invite(bob)
      .sdp('offer')
      .header('Record-Route', `<${hopAt(alice, 'first')};lr>, <${hopAt(alice, 'second')};lr>`)
      .header('Contact', `<${far.contact}>`);
    const [{ message: answer }] = await Promise.all([
      alice.sendRequest(builder, AUTHENTICATE).waitResponse(200),
      bob.waitCall().ring().sendResponse(reply(200).sdp('answer')),
    ]);
    expect(hopsIn(answer, 'Record-Route').slice(-2), 'the hops in the Record-Route of the 200').toEqual([
      'first',
      'second',
    ]);
    await alice.sendRequest(ack().without('Route'), { destination: answer.contacts[0]?.uri });
    const [{ message }] = await Promise.all([alice.waitEndCall(), bob.endCall()]);
    expect(hopsIn(message, 'Route'), 'the hops in the Route of the BYE').toEqual(['first', 'second']);
    expect(addressIn(message.uri), 'the Request-URI of the BYE').toBe(addressIn(far.contact));
  },
);

spec(
  {
    id: 'SIP-B2B-009',
    title: 'the 2xx to the caller is repeated until its ACK comes, and no longer',
    rule: 'RFC 3261 §13.3.1.4',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message }] = await Promise.all([
      alice.sendRequest(invite(bob).sdp('offer'), AUTHENTICATE).waitResponse(200),
      bob.waitRequest('INVITE').sendResponse(reply(200).sdp('answer')),
    ]);
    await alice.waitRetransmission(message, { timeout: dut.timers.t1 + SLACK }).sendRequest(ack());
    await discardRepeats(alice, message, 3 * dut.timers.t1);
    expect(await isRepeated(alice, message, 5 * dut.timers.t1), 'a repeat of the 200 after its ACK').toBe(false);
  },
);

spec(
  {
    id: 'SIP-B2B-011',
    title: 'the responses that make the dialog have a To tag and a Contact',
    rule: 'RFC 3261 §12.1.1; RFC 3261 §8.2.6.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message: ringing }] = await Promise.all([alice.dial(bob).waitRinging(), bob.ring()]);
    expect(ringing.to?.tag, `the To tag of the ${ringing.status}`).toBeDefined();
    expect(ringing).toHaveHeader('Contact', /sips?:/i);
    const [{ message: answer }] = await Promise.all([alice.waitAnswer(), bob.answerCall()]);
    expect(answer.to?.tag, 'the To tag of the 200').toBeDefined();
    expect(answer).toHaveHeader('Contact', /sips?:/i);
  },
);

spec(
  {
    id: 'SIP-B2B-012',
    title: "the caller's answer and audio keep to the caller's offer, whatever the callee prefers",
    rule: 'RFC 3264 §6.1',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const calling = alice.makeCall(bob, { codecs: ['PCMA'], expect: ['2xx', 488, 606] });
    const [{ message }] = await Promise.all([calling, ifCalled(bob, calling, () => bob.ring().answerCall())]);
    if (message.status >= 300) dut.skip('The device does not take PCMA.');
    await expect(alice).toHearCodec('PCMA');
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-B2B-015',
    title: 'a BYE with a wrong To tag gets 481, and ends neither leg',
    rule: 'RFC 3261 §15.1.2; RFC 3261 §12.2.2',
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    await alice.sendRequest(bye().param('To', 'tag', 'nobody'), AUTHENTICATE);
    const { message } = await alice.waitResponse(FINAL, within(5000)).allow('Timeout');
    expect(message?.status, 'the status for a BYE in no dialog').toBe(481);
    await bob.waitNothing('BYE', '500ms');
    await Promise.all([alice.endCall(), bob.waitEndCall()]);
  },
);

spec(
  {
    id: 'SIP-B2B-016',
    title: 'a request whose CSeq has gone down is refused with 500',
    rule: 'RFC 3261 §12.2.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    const { message } = await alice.updateCall().updateCall();
    const late = invite()
      .sdp('offer')
      .header('CSeq', `${(message.cseq?.number ?? 0) - 1} INVITE`);
    await alice.sendRequest(late).waitResponse(500);
    await Promise.all([alice.endCall(), bob.waitEndCall()]);
  },
);

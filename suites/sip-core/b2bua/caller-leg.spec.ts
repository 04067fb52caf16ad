import { ack, expect, invite, reply, spec } from 'offhook';
import { FINAL, ifCalled } from 'offhook/procedures';
import { AUTHENTICATE, expectRoutedFar, hopAt, hopsIn } from '../proxy/relaying.ts';
import { expectRepeatsUntilAck } from '../proxy/transactions.ts';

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
      .header('Contact', `<${hopAt(far, 'far')}>`);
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
    expectRoutedFar(message);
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
    await expectRepeatsUntilAck(dut, alice, message);
  },
);

spec(
  {
    id: 'SIP-B2B-011',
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
    id: 'SIP-B2B-014',
    title: 'a call whose preloaded Route names the device is set up, with audio both ways',
    rule: 'RFC 3665 §3.5; RFC 3261 §8.1.2',
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const calling = alice.makeCall(bob, { headers: { Route: `<${dut.uri()};lr>` }, expect: FINAL });
    const [{ message }] = await Promise.all([calling, ifCalled(bob, calling, () => bob.ring().answerCall())]);
    expect(message, 'the response to an INVITE with a Route').toHaveStatus('2xx');
    await expect(alice).toHaveTwoWayAudioWith(bob);
    await Promise.all([alice.endCall(), bob.waitEndCall()]);
  },
);

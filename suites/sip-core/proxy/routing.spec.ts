import { bye, expect, invite, spec } from 'offhook';
import {
  addressIn,
  answerBehindProxies,
  AUTHENTICATE,
  expectRoutedFar,
  hopAt,
  hopsIn,
  relayInvite,
  requireInPath,
} from './relaying.ts';

const roles = ['proxy'] as const;

spec(
  {
    id: 'SIP-PROXY-004',
    title: 'a record-routing proxy stays in the path of the dialog',
    rule: 'RFC 3261 §16.6; RFC 3665 §3.2',
    roles,
    features: ['recordRoute'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message: answer }, { message: offer }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
    expect(offer).toHaveHeader('Record-Route', /;lr\b/i);
    expect(answer).toHaveHeader('Record-Route', /;lr\b/i);
    await alice.endCall();
    const { message: hangUp } = await bob.waitEndCall();
    expect(hangUp.headers('Via').length, 'the number of Via values in the BYE').toBeGreaterThan(1);
    expect(hangUp).not.toHaveHeader('Route');
  },
);

spec(
  {
    id: 'SIP-PROXY-014',
    title: 'a Route that names the proxy is removed from a first request',
    rule: 'RFC 3261 §16.4; RFC 3665 §3.5',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { arrived } = await relayInvite(alice, bob, invite(bob).sdp('offer').header('Route', `<${dut.uri()};lr>`));
    expect(arrived).not.toHaveHeader('Route');
  },
);

spec(
  {
    id: 'SIP-PROXY-015',
    title: 'a request goes to the next Route, with its Request-URI as it was',
    rule: 'RFC 3261 §16.6; RFC 3665 §3.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, far] = await endpoints.sip('alice', 'bob', {
      name: 'far',
      sameAccountAs: 'bob',
      register: false,
    });
    const [, { message: offer }] = await Promise.all([alice.dial(bob), bob.waitCall()]);
    requireInPath(dut, offer);
    await answerBehindProxies(bob, offer, far);
    await alice.waitAnswer().endCall();
    const { message } = await bob.waitEndCall();
    expectRoutedFar(message);
  },
);

spec(
  {
    id: 'SIP-PROXY-016',
    title: 'a strict router comes next in the Request-URI, and the target last in Route',
    rule: 'RFC 3261 §16.6',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { message: offer }] = await Promise.all([alice.dial(bob), bob.waitCall()]);
    requireInPath(dut, offer);
    const strict = hopAt(bob, 'strict');
    await bob.answerCall({ headers: { 'Record-Route': [`<${strict}>`, ...offer.headers('Record-Route')] } });
    await alice.waitAnswer().endCall();
    const { message } = await bob.waitEndCall();
    expect(addressIn(message.uri), 'the Request-URI of the BYE').toBe(addressIn(strict));
    expect(hopsIn(message, 'Route'), 'the hops in the Route of the BYE').toEqual([bob.user]);
  },
);

spec(
  {
    id: 'SIP-PROXY-017',
    title: "a strict router's request gets its Request-URI back from the last Route",
    rule: 'RFC 3261 §16.4',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message: answer }, { message: offer }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
    requireInPath(dut, offer);
    const [first = '', ...rest] = answer.headers('Record-Route').toReversed();
    const target = answer.contacts[0]?.uri ?? '';
    const strictly = bye()
      .uri(first.replaceAll(/^.*<|>.*$/g, ''))
      .header('Route', [...rest, `<${target}>`].join(', '));
    await alice.sendRequest(strictly, AUTHENTICATE).waitResponse(200);
    const { message } = await bob.waitEndCall();
    expect(addressIn(message.uri), 'the Request-URI of the BYE').toBe(addressIn(target));
    expect(message).not.toHaveHeader('Route');
  },
);

spec(
  {
    id: 'SIP-PROXY-018',
    title: 'the Request-URI becomes the registered contact, with its parameters',
    rule: 'RFC 3261 §16.6; RFC 3261 §16.5',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', { name: 'bob', register: false });
    await bob.register({ headers: { Contact: `<${bob.contact};line=7>` } });
    const { arrived } = await relayInvite(alice, bob);
    expect(addressIn(arrived.uri), 'the Request-URI').toBe(addressIn(bob.contact));
    expect(arrived.uri, 'the Request-URI').toMatch(/;line=7(?:;|$)/);
  },
);

spec(
  {
    id: 'SIP-PROXY-020',
    title: 'earlier Record-Route values stay in their order, below any that the proxy adds',
    rule: 'RFC 3261 §16.6; RFC 3665 §3.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const recorded = invite(bob)
      .sdp('offer')
      .header('Record-Route', `<${hopAt(alice, 'second')};lr>`)
      .header('Record-Route', `<${hopAt(alice, 'first')};lr>`);
    const { arrived } = await relayInvite(alice, bob, recorded);
    expect(hopsIn(arrived, 'Record-Route').slice(-2), 'the last hops in Record-Route').toEqual(['second', 'first']);
  },
);

import { customRequest, expect, invite, options, reply, response, spec } from 'offhook';
import { callInVain, FINAL } from 'offhook/procedures';
import { AUTHENTICATE, branchesOf, offerCall, relayInvite, within } from './relaying.ts';

const roles = ['proxy'] as const;

spec(
  { id: 'SIP-PROXY-003', title: 'a request with Max-Forwards 0 is refused with 483', rule: 'RFC 3261 §16.3', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await relayInvite(alice, bob);
    await callInVain(alice, bob, [bob], { headers: { 'Max-Forwards': 0 } });
    await alice.waitAnswer({ expect: 483 });
  },
);

spec(
  {
    id: 'SIP-PROXY-010',
    title: 'a Request-URI of an unknown scheme is refused with 416',
    rule: 'RFC 3261 §16.3',
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await relayInvite(alice, bob);
    await alice.sendRequest(options(bob).uri(`x-offhook:${bob.user}`), AUTHENTICATE);
    const { message } = await alice.waitResponse(FINAL, within(5000)).allow('Timeout');
    expect(message?.status, 'the status for an unknown scheme').toBe(416);
  },
);

spec(
  {
    id: 'SIP-PROXY-011',
    title: 'an unknown option in Proxy-Require is refused with 420, and named in Unsupported',
    rule: 'RFC 3261 §16.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', { name: 'bob', autoAnswer: true });
    await alice.makeCall(bob).endCall();
    const { message } = await alice.makeCall(bob, { headers: { 'Proxy-Require': 'x-one, x-two' }, expect: 420 });
    expect(message.headers('Unsupported').toSorted(), 'the options in Unsupported').toEqual(['x-one', 'x-two']);
  },
);

spec(
  {
    id: 'SIP-PROXY-012',
    title: 'an unknown option in Require is left for the callee to judge',
    rule: 'RFC 3261 §16.6; RFC 3261 §20.32',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { arrived } = await relayInvite(alice, bob, invite(bob).sdp('offer').header('Require', 'x-offhook'));
    expect(arrived).toHaveHeader('Require', 'x-offhook');
  },
);

spec(
  {
    id: 'SIP-PROXY-013',
    title: 'a request that comes back with another Request-URI is a spiral, and is passed on',
    rule: 'RFC 3261 §16.3; RFC 3261 §16.6',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { arrived: first } = await offerCall(alice, bob);
    // Bob sends it on as a proxy would, with the Vias that it has gathered below his own.
    const earlier = first.headers('Via').map((via) => `Via: ${via}\r\n`);
    const onward = invite(carol)
      .sdp('offer')
      .tamper((text) => text.replace(/^Via: .*\r\n/m, (own) => own + earlier.join('')));
    const { arrived: second } = await relayInvite(bob, carol, onward);
    expect(branchesOf(second).slice(-earlier.length), 'the earlier branches').toEqual(branchesOf(first));
    await Promise.all([bob.sendResponse(486, { to: first }), alice.waitResponse(FINAL)]);
  },
);

spec(
  { id: 'SIP-PROXY-021', title: 'a request of an unknown method is passed on', rule: 'RFC 3261 §16.3', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([
      alice.sendRequest(customRequest('KNOCK', bob), AUTHENTICATE).waitResponse(response(200).header('Subject', 'in')),
      bob.waitRequest('KNOCK').sendResponse(reply(200).header('Subject', 'in')),
    ]);
  },
);

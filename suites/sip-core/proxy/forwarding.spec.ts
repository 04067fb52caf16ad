import { expect, invite, spec } from 'offhook';
import { branchesOf, expectIdentity, expectSameHeaders, identityOf, relayInvite } from './relaying.ts';

const roles = ['proxy'] as const;

spec(
  {
    id: 'SIP-PROXY-001',
    title: 'a forwarded request gains a Via on top of those it had',
    rule: 'RFC 3261 §16.6; RFC 3665 §3.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { sent, arrived } = await relayInvite(alice, bob);
    expect(arrived.headers('Via').length, 'the number of Via values').toBeGreaterThan(1);
    expect(branchesOf(arrived).at(-1), 'the branch of the last Via').toBe(sent.via?.branch);
    expect(arrived.via?.branch, "the proxy's branch").toMatch(/^z9hG4bK./);
  },
);

spec(
  { id: 'SIP-PROXY-002', title: 'Max-Forwards goes down by one at each hop', rule: 'RFC 3261 §16.6', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { arrived } = await relayInvite(alice, bob, invite(bob).sdp('offer').header('Max-Forwards', 10));
    const hops = Math.max(arrived.headers('Via').length - 1, 1);
    expect(Number(arrived.header('Max-Forwards')), 'Max-Forwards, which was 10').toBe(10 - hops);
  },
);

spec(
  { id: 'SIP-PROXY-005', title: 'an unknown header is passed on', rule: 'RFC 3261 §16.6; RFC 3261 §16.3', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const value = 'kept; as "it is"';
    const { arrived } = await relayInvite(alice, bob, invite(bob).sdp('offer').header('X-Offhook', value));
    expect(arrived).toHaveHeader('X-Offhook', value);
  },
);

spec(
  {
    id: 'SIP-PROXY-006',
    title: 'the body of a MESSAGE is passed on byte for byte',
    rule: 'RFC 3261 §16.6; RFC 3428 §6',
    roles,
    features: ['messaging'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const text = 'Grüße,\r\n\r\n世界';
    const [, { message }] = await Promise.all([alice.sendMessage(bob, text), bob.receiveMessage()]);
    expect(message).toHaveBody(text);
  },
);

spec(
  { id: 'SIP-PROXY-019', title: 'a request without Max-Forwards is given one', rule: 'RFC 3261 §16.6', roles },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { arrived } = await relayInvite(alice, bob, invite(bob).sdp('offer').without('Max-Forwards'));
    expect(arrived).toHaveHeader('Max-Forwards', /^\d+$/);
    const added = Number(arrived.header('Max-Forwards')) + arrived.headers('Via').length - 2;
    if (added !== 70) dut.warn(`the proxy adds Max-Forwards ${added}, not 70 (RFC 3261 §16.6)`);
  },
);

spec(
  {
    id: 'SIP-PROXY-022',
    title: 'a binary body of an unknown type is passed on as it is',
    rule: 'RFC 3261 §16.6',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const { arrived } = await relayInvite(alice, bob, invite(bob).body('application/x-offhook', everyByte));
    expect(arrived).toHaveHeader('Content-Type', 'application/x-offhook');
    expect(arrived.body.toString('hex'), 'the body').toBe(everyByte.toString('hex'));
  },
);

spec(
  {
    id: 'SIP-PROXY-023',
    title: 'the values of one header keep their order',
    rule: 'RFC 3261 §16.6; RFC 3261 §7.3.1',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const scattered = invite(bob)
      .sdp('offer')
      .header('Accept-Language', 'nl')
      .header('Accept-Language', 'sv, de')
      .header('Accept-Language', 'fr');
    const { sent, arrived } = await relayInvite(alice, bob, scattered);
    expectSameHeaders(arrived, sent, 'Accept-Language');
  },
);

spec(
  {
    id: 'SIP-PROXY-024',
    title: 'From, To, Call-ID and CSeq are passed on untouched',
    rule: 'RFC 3261 §16.6',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { sent, arrived } = await relayInvite(alice, bob);
    expectIdentity(arrived, identityOf(sent));
  },
);

spec(
  {
    id: 'SIP-PROXY-025',
    title: 'each forwarded request has a branch of its own',
    rule: 'RFC 3261 §16.6; RFC 3261 §8.1.1.7',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const first = await relayInvite(alice, bob);
    // At another port, a branch that is used again shows as such, and is not taken for a retransmission.
    const [moved] = await endpoints.sip({ name: 'moved', sameAccountAs: 'bob', register: false });
    await bob.unregister();
    await moved.register();
    const second = await relayInvite(alice, moved);
    const branches = [first, second].flatMap(({ sent, arrived }) => [sent.via?.branch, arrived.via?.branch]);
    expect(new Set(branches).size, `the different branches among ${branches.join(', ')}`).toBe(4);
  },
);

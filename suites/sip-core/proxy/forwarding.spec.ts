import { expect, request, spec } from 'offhook';

const roles = ['proxy'] as const;

spec(
  {
    id: 'SIP-PROXY-001',
    title: 'a forwarded request gains a Via on top of those it had',
    rule: 'RFC 3665 §3.2; RFC 3261 §16.6',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ call }, { message: forwarded }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
    expect(forwarded.headers('Via').length, 'the number of Via values').toBeGreaterThan(1);
    expect(forwarded.headers('Via').at(-1), 'the last Via').toContain(call.invite.via?.branch);
    expect(forwarded.via?.branch, "the proxy's branch").toMatch(/^z9hG4bK./);
  },
);

spec(
  { id: 'SIP-PROXY-002', title: 'Max-Forwards goes down on the way', rule: 'RFC 3261 §16.6', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { message }] = await Promise.all([
      alice.makeCall(bob, { headers: { 'Max-Forwards': 10 } }),
      bob.receiveCall(),
    ]);
    expect(message).toHaveHeader('Max-Forwards', /^0*\d$/);
  },
);

spec(
  { id: 'SIP-PROXY-003', title: 'a request with Max-Forwards 0 is refused with 483', rule: 'RFC 3261 §16.3', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await alice.makeCall(bob, { headers: { 'Max-Forwards': 0 }, expect: 483 });
    await bob.waitNothing('INVITE', 0);
  },
);

spec(
  {
    id: 'SIP-PROXY-004',
    title: 'a record-routing proxy stays in the path of the dialog',
    rule: 'RFC 3665 §3.2; RFC 3261 §16.6',
    roles,
    features: ['recordRoute'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message: answer }, { message: offer }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
    expect(offer).toHaveHeader('Record-Route', /;lr\b/i);
    expect(answer).toHaveHeader('Record-Route', /;lr\b/i);
    await alice.endCall();
    const { message: bye } = await bob.waitEndCall();
    expect(bye.headers('Via').length, 'the number of Via values in the BYE').toBeGreaterThan(1);
    expect(bye).not.toHaveHeader('Route');
  },
);

spec(
  { id: 'SIP-PROXY-005', title: 'an unknown header is passed on', rule: 'RFC 3261 §16.3; RFC 3261 §16.6', roles },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const headers = { 'X-Offhook': 'kept; as "it is"' };
    await Promise.all([
      alice.makeCall(bob, { headers }),
      bob.receiveCall({ match: request('INVITE').header('X-Offhook', headers['X-Offhook']) }),
    ]);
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
  {
    id: 'SIP-PROXY-007',
    title: 'when one branch of a fork answers, the others are cancelled',
    rule: 'RFC 3261 §16.7',
    roles,
    features: ['forking'],
  },
  async ({ endpoints }) => {
    const [alice, desk, mobile] = await endpoints.sip('alice', 'desk', { name: 'mobile', sameAccountAs: 'desk' });
    await Promise.all([alice.dial(desk), desk.ring(), mobile.ring()]);
    await Promise.all([alice.waitAnswer(), mobile.answerCall(), desk.waitCancel()]);
    await alice.endCall();
    await mobile.waitEndCall();
  },
);

spec(
  {
    id: 'SIP-PROXY-008',
    title: 'one busy branch does not end a fork',
    rule: 'RFC 3261 §16.7',
    roles,
    features: ['forking'],
  },
  async ({ endpoints }) => {
    const [alice, desk, mobile] = await endpoints.sip('alice', 'desk', { name: 'mobile', sameAccountAs: 'desk' });
    await Promise.all([alice.dial(desk), desk.rejectCall(486), mobile.ring()]);
    await Promise.all([alice.waitAnswer(), mobile.answerCall()]);
  },
);

spec(
  {
    id: 'SIP-PROXY-009',
    title: 'a 6xx from one branch ends the fork',
    rule: 'RFC 3261 §16.7',
    level: 'SHOULD',
    roles,
    features: ['forking'],
  },
  async ({ endpoints }) => {
    const [alice, desk, mobile] = await endpoints.sip('alice', 'desk', { name: 'mobile', sameAccountAs: 'desk' });
    await Promise.all([alice.dial(desk), desk.ring(), mobile.ring()]);
    await desk.rejectCall(603);
    const { output } = await mobile.waitCancel({ timeout: '5s', resolve: { Timeout: 'SUCCESS' } }).allow('Timeout');
    expect(output, 'the wait for a CANCEL on the other branch').toBe('OK');
    await alice.waitAnswer({ expect: 603 });
  },
);

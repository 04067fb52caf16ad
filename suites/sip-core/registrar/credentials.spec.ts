import { expect, invite, register, spec } from 'offhook';
import { FINAL, REFUSAL } from 'offhook/procedures';
import { challengesIn, foreignCredentials } from './digest.ts';
import { expectNoBinding, roles, unregistered } from './registering.ts';

// A device may lock an account or ban an address after a few failed logins, so few specs here cause one.
const features = ['auth'] as const;

spec(
  {
    id: 'SIP-REG-009',
    title: 'a wrong password is refused and leaves no binding',
    rule: 'RFC 3261 §10.3; RFC 3665 §2.5; RFC 2617 §3.2.1',
    roles,
    features,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { message } = await alice.register({ credentials: { password: 'not the password' }, expect: REFUSAL });
    if (/stale\s*=\s*"?true/i.test(challengesIn(message).join(' ')))
      dut.warn('A wrong password is put down to a stale nonce, so a phone would try it again (RFC 2617 §3.2.1).');
    await expectNoBinding(alice);
  },
);

spec(
  {
    id: 'SIP-AUTH-010',
    title: 'an unknown user with no password is refused',
    rule: 'RFC 3261 §22.2; RFC 3261 §10.3',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    await alice.register({ credentials: { user: 'no-such-user', password: '' }, expect: REFUSAL });
    await expectNoBinding(alice);
  },
);

spec(
  {
    id: 'SIP-AUTH-012',
    title: 'credentials with an empty digest are refused',
    rule: 'RFC 2617 §3.2.2; RFC 8760 §2.7',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const empty = register().tamper((text) => text.replace(/response="\w+"/, 'response=""'));
    await alice.sendRequest(empty, { authenticate: true }).waitResponse(REFUSAL);
    await expectNoBinding(alice);
  },
);

spec(
  {
    id: 'SIP-AUTH-014',
    title: "one user's credentials do not register another's address",
    rule: 'RFC 3261 §10.3; RFC 3261 §26.1.1',
    level: 'SHOULD',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { message: answer } = await alice.sendRequest(register(bob), { authenticate: true }).waitResponse(FINAL);
    expect(answer, "the answer to alice's REGISTER for bob").toHaveStatus(REFUSAL);
    const { message } = await bob.fetchBindings();
    expect(message).not.toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-AUTH-015',
    title: 'an unknown parameter in credentials is ignored',
    rule: 'RFC 2617 §3.2.2',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const extended = register().tamper((text) => text.replace(': Digest ', ': Digest x-mood="calm, mostly", '));
    const { message } = await alice.sendRequest(extended, { authenticate: true }).waitResponse(FINAL);
    expect(message.status, 'the answer to sound credentials with one more parameter').toBe(200);
  },
);

spec(
  {
    id: 'SIP-AUTH-017',
    title: 'a proxy passes on credentials that are for another realm',
    rule: 'RFC 3261 §22.3',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    // Written into the finished text, so that the answer to the proxy's own challenge stays beside it.
    const row = `Proxy-Authorization: ${foreignCredentials(bob.uri)}\r\n`;
    const call = invite(bob)
      .sdp()
      .tamper((text) => text.replace('Content-Type:', `${row}$&`));
    await alice.sendRequest(call, { authenticate: true });
    const { message } = await bob.waitCall();
    await Promise.all([bob.rejectCall(486), alice.waitResponse(486)]);
    expect(message).toHaveHeader('Proxy-Authorization', /realm\s*=\s*"elsewhere\.invalid"/);
  },
);

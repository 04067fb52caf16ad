import { cancel, expect, register, response, spec } from 'offhook';
import { FINAL, REFUSAL } from 'offhook/procedures';
import { challengesIn, challengeTo } from './digest.ts';
import { impostor, roles, unregistered } from './registering.ts';

const features = ['auth'] as const;

spec(
  {
    id: 'SIP-REG-002',
    title: 'a REGISTER without credentials is challenged',
    rule: 'RFC 3261 §22.2; RFC 3665 §2.1',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);
    await alice.sendRequest(register()).waitMessage({
      registrar: response(401).header('WWW-Authenticate', /^Digest\s(?=.*realm\s*=)(?=.*nonce\s*=)/i),
      proxy: response(407).header('Proxy-Authenticate', /^Digest\s(?=.*realm\s*=)(?=.*nonce\s*=)/i),
    });
    await alice.register();
  },
);

spec(
  {
    id: 'SIP-AUTH-001',
    title: 'a challenge offers a quality of protection',
    rule: 'RFC 3261 §22.4; RFC 8760 §2.6',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { values } = await challengeTo(alice);
    const digests = values.filter((value) => /^Digest\s/i.test(value));
    expect(digests.length, 'the number of Digest challenges').toBeGreaterThan(0);
    for (const value of digests) expect(value, 'the challenge').toMatch(/[\s,]qop\s*=/i);
  },
);

spec(
  {
    id: 'SIP-AUTH-002',
    title: 'no challenge asks for Basic authentication',
    rule: 'RFC 3261 §22; RFC 8760 §2.6',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { values } = await challengeTo(alice);
    for (const value of values) expect(value, 'the challenge').not.toMatch(/^Basic\b/i);
  },
);

spec(
  {
    id: 'SIP-AUTH-003',
    title: 'a later challenge has a new nonce',
    rule: 'RFC 2617 §3.2.1; RFC 7616 §3.3',
    level: 'SHOULD',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const first = await challengeTo(alice);
    // A nonce that is made from the time may last for a second.
    const second = await challengeTo(alice, { delay: '1500ms' });
    expect(second.nonce, 'the second nonce').not.toBe(first.nonce);
  },
);

spec(
  {
    id: 'SIP-AUTH-005',
    title: 'a proxy challenges a call with 407, not with 401',
    rule: 'RFC 3261 §22.1; RFC 3261 §22.3',
    roles: ['proxy'],
    features,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', { name: 'bob', autoAnswer: true });
    const { message } = await alice.makeCall(bob, { authenticate: false, expect: FINAL });
    if (challengesIn(message).length === 0) dut.skip('The device does not challenge this call.');
    expect(message.status, "the status of the proxy's challenge").toBe(407);
  },
);

spec(
  { id: 'SIP-AUTH-006', title: 'a CANCEL is not challenged', rule: 'RFC 3261 §22.1', roles, features },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.dial(bob).waitRinging(), bob.ring()]);
    const { message } = await alice.sendRequest(cancel()).waitResponse(response(FINAL).to('CANCEL'));
    expect(message.status, 'the answer to a CANCEL without credentials').toBe(200);
    await Promise.all([bob.waitCancel(), alice.waitAnswer({ expect: 487 })]);
  },
);

spec(
  {
    id: 'SIP-AUTH-007',
    title: 'credentials of an unknown scheme draw a challenge',
    rule: 'RFC 4475 §3.3.7; RFC 3261 §22.2',
    level: 'SHOULD',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const headers = { Authorization: 'Handshake grip="firm"' };
    // To accept them would be more than a broken SHOULD, so that fails the step.
    const { message } = await alice.register({ headers, authenticate: false, expect: REFUSAL });
    expect(message, 'the answer to an unknown scheme').toHaveStatus([401, 407]);
  },
);

spec(
  {
    id: 'SIP-AUTH-008',
    title: 'a binding is not removed without credentials',
    rule: 'RFC 3261 §10.3; RFC 3261 §26.3.2.1',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, mallory] = await endpoints.sip('alice', impostor);

    await mallory.unregister({ headers: { Contact: `<${alice.contact}>` }, authenticate: false, expect: FINAL });
    const { message } = await alice.fetchBindings();
    expect(message).toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-AUTH-009',
    title: 'bindings are not listed without credentials',
    rule: 'RFC 3261 §10.3; RFC 3665 §2.3',
    level: 'SHOULD',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, mallory] = await endpoints.sip('alice', impostor);

    const { message } = await mallory.fetchBindings({ authenticate: false, expect: FINAL });
    expect(message).not.toHaveContact(alice);
    const { message: listed } = await alice.fetchBindings();
    expect(listed).toHaveContact(alice);
  },
);

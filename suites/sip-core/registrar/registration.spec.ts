import { expect, register, response, spec } from 'offhook';

const roles = ['proxy', 'b2bua'] as const;
const unregistered = { name: 'alice', register: false } as const;

spec(
  {
    id: 'SIP-REG-001',
    title: 'a new registration is accepted and listed',
    rule: 'RFC 3665 §2.1; RFC 3261 §10.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);
    const { message } = await alice.register();
    expect(message).toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-REG-002',
    title: 'a REGISTER without credentials is challenged',
    rule: 'RFC 3665 §2.1; RFC 3261 §22.2',
    roles,
    features: ['auth'],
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
  { id: 'SIP-REG-003', title: 'a listed binding says when it expires', rule: 'RFC 3261 §10.3', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);
    const { message } = await alice.register();
    expect(message).toHaveContact(alice);
    for (const { uri, params } of message.contacts)
      expect(params.get('expires') ?? 'missing', `expires of ${uri}`).toMatch(/^\d+$/);
  },
);

spec(
  {
    id: 'SIP-REG-004',
    title: 'a refresh updates the binding and adds none',
    rule: 'RFC 3665 §2.2; RFC 3261 §10.2.4',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);
    const { message: first } = await alice.register();
    const { message: second } = await alice.register();
    expect(second).toHaveContact(alice);
    expect(second.contacts.length, 'the number of bindings').toBeLessThanOrEqual(first.contacts.length);
  },
);

spec(
  {
    id: 'SIP-REG-005',
    title: 'a second Contact is listed beside the first',
    rule: 'RFC 3665 §2.2; RFC 3261 §10.3',
    roles,
    features: ['forking'],
  },
  async ({ endpoints }) => {
    const [desk, mobile] = await endpoints.sip('desk', { name: 'mobile', sameAccountAs: 'desk', register: false });
    const { message } = await mobile.register();
    expect(message).toHaveContact(desk);
    expect(message).toHaveContact(mobile);
  },
);

spec(
  {
    id: 'SIP-REG-006',
    title: 'a REGISTER without a Contact lists the bindings',
    rule: 'RFC 3665 §2.3; RFC 3261 §10.2.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.fetchBindings();
    expect(message).toHaveContact(alice);
  },
);

spec(
  { id: 'SIP-REG-007', title: 'an expiry of 0 removes the binding', rule: 'RFC 3261 §10.2.2', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.unregister().fetchBindings();
    expect(message).not.toHaveContact(alice);
  },
);

spec(
  { id: 'SIP-REG-008', title: 'the Contact * removes every binding', rule: 'RFC 3665 §2.4; RFC 3261 §10.3', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.unregister({ all: true }).fetchBindings();
    expect(message).not.toHaveHeader('Contact');
  },
);

spec(
  {
    id: 'SIP-REG-009',
    title: 'a wrong password is refused and leaves no binding',
    rule: 'RFC 3665 §2.5; RFC 3261 §10.3',
    roles,
    features: ['auth'],
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);
    await alice.register({ credentials: { password: 'not the password' }, expect: [401, 403, 407] });
    const { message } = await alice.fetchBindings();
    expect(message).not.toHaveContact(alice);
  },
);

spec(
  { id: 'SIP-REG-010', title: 'the Contact * with an expiry other than 0 is refused', rule: 'RFC 3261 §10.3', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.unregister({ all: true, headers: { Expires: 600 }, expect: 400 });
    const { message } = await alice.fetchBindings();
    expect(message).toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-REG-011',
    title: "a Contact's expires parameter overrides the Expires header",
    rule: 'RFC 3261 §10.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.unregister({ headers: { Contact: `<${alice.contact}>;expires=0`, Expires: 600 } });
    const { message } = await alice.fetchBindings();
    expect(message).not.toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-REG-012',
    title: 'a response repeats the identity of its request and adds a To tag',
    rule: 'RFC 3261 §8.2.6.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: sent } = await alice.sendRequest(register());
    const { message } = await alice.waitResponse(response([200, 401, 407]).param('To', 'tag'));
    expect(message.callId, 'Call-ID').toBe(sent.callId);
    expect(message.cseq, 'CSeq').toEqual(sent.cseq);
    expect([message.from?.uri, message.from?.tag], 'From').toEqual([sent.from?.uri, sent.from?.tag]);
    expect(message.to?.uri, 'To').toBe(sent.to?.uri);
  },
);

spec(
  {
    id: 'SIP-REG-013',
    title: 'a very short expiry is granted, or refused with the shortest allowed',
    rule: 'RFC 3261 §10.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);
    const { message } = await alice.register({ expires: 1, refresh: false, expect: [200, 423] });
    if (message.status === 200) return;
    const { message: granted } = await alice.register({
      expires: Number(message.header('Min-Expires')),
      refresh: false,
      expect: [200, 423],
    });
    expect(granted).toHaveStatus(200);
  },
);

spec(
  { id: 'SIP-REG-014', title: 'the 200 to a REGISTER tells the date', rule: 'RFC 3261 §10.3', level: 'SHOULD', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);
    const { message } = await alice.register();
    expect(message).toHaveHeader('Date');
  },
);

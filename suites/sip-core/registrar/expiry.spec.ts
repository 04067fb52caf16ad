import { expect, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { expectBinding, minExpiresOf, roles, unregistered } from './registering.ts';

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
    id: 'SIP-REG-011',
    title: "a Contact's expires parameter overrides the Expires header",
    rule: 'RFC 3261 §10.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    await expectBinding(alice);
    await alice.unregister({ headers: { Contact: `<${alice.contact}>;expires=0`, Expires: 600 } });
    const { message } = await alice.fetchBindings();
    expect(message).not.toHaveContact(alice);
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
    if (message.status === 200) return expect(message).toHaveContact(alice);
    const { message: granted } = await alice.register({
      expires: minExpiresOf(message),
      refresh: false,
      expect: [200, 423],
    });
    expect(granted.status, 'the answer to a request for Min-Expires').toBe(200);
  },
);

spec(
  { id: 'SIP-REG-022', title: 'an expiry of an hour is never too brief', rule: 'RFC 3261 §10.3', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { message } = await alice.register({ expires: 3600, expect: [200, 423] });
    expect(message.status, 'the answer to a request for 3600 s').toBe(200);
  },
);

spec(
  {
    id: 'SIP-REG-023',
    title: "a REGISTER that names no expiry gets the registrar's own",
    rule: 'RFC 3261 §10.3; RFC 3261 §10.2.1.1',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { message } = await alice.register({ headers: { Expires: [] } }).fetchBindings();
    expect(message).toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-REG-024',
    title: 'the largest expiry there is does not wrap round',
    rule: 'RFC 3261 §20.19; RFC 3261 §10.3',
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { message: answer } = await alice.register({ expires: 2 ** 32 - 1, refresh: false, expect: FINAL });
    expect(answer.status, 'the answer to a request for 2^32 - 1 s').toBe(200);
    const { message } = await alice.fetchBindings();
    expect(message).toHaveContact(alice);
  },
);

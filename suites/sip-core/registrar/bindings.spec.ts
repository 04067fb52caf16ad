import { expect, spec } from 'offhook';
import { connect } from 'offhook/procedures';
import { expectBinding, roles, unregistered } from './registering.ts';

spec(
  {
    id: 'SIP-REG-001',
    title: 'a new registration is accepted and listed',
    rule: 'RFC 3261 §10.3; RFC 3665 §2.1',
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
    id: 'SIP-REG-004',
    title: 'a refresh updates the binding and adds none',
    rule: 'RFC 3261 §10.2.4; RFC 3665 §2.2',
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
    id: 'SIP-REG-006',
    title: 'a REGISTER without a Contact lists the bindings',
    rule: 'RFC 3261 §10.2.3; RFC 3665 §2.3',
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
    await expectBinding(alice);
    const { message } = await alice.unregister().fetchBindings();
    expect(message).not.toHaveContact(alice);
  },
);

spec(
  { id: 'SIP-REG-008', title: 'the Contact * removes every binding', rule: 'RFC 3261 §10.3; RFC 3665 §2.4', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    await expectBinding(alice);
    const { message } = await alice.unregister({ all: true }).fetchBindings();
    expect(message).not.toHaveHeader('Contact');
  },
);

spec(
  { id: 'SIP-REG-010', title: 'the Contact * with an expiry other than 0 is refused', rule: 'RFC 3261 §10.3', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.unregister({ all: true, headers: { Expires: 600 }, expect: 400 });
    await expectBinding(alice);
  },
);

spec(
  {
    id: 'SIP-REG-015',
    title: 'a call reaches the Contact that took the place of another',
    rule: 'RFC 3261 §10.3; RFC 3665 §2.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, desk, mobile] = await endpoints.sip('alice', 'desk', {
      name: 'mobile',
      sameAccountAs: 'desk',
      register: false,
    });
    await desk.unregister();
    await mobile.register();
    await connect(alice, mobile);
    await desk.waitNothing('INVITE', 0);
  },
);

spec(
  { id: 'SIP-REG-016', title: 'the Contact * beside another Contact is refused', rule: 'RFC 3261 §10.3', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');

    await alice.unregister({ headers: { Contact: ['*', `<${alice.contact}>`] }, expect: 400 });
    await expectBinding(alice);
  },
);

import { expect, register, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { lineOf, registerBoth, registerOutOfOrder, roles, unregistered } from './registering.ts';

spec(
  {
    id: 'SIP-REG-005',
    title: 'a second Contact is listed beside the first',
    rule: 'RFC 3261 §10.3; RFC 3665 §2.2',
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
    id: 'SIP-REG-017',
    title: 'one REGISTER can add several Contacts',
    rule: 'RFC 3261 §10.3; RFC 3261 §10.2.1',
    roles,
    features: { b2bua: ['forking'] },
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip(unregistered);

    await registerBoth(alice, dut);
    const { message } = await alice.fetchBindings();
    expect(message).toHaveContact(lineOf(alice, 'one'));
    expect(message).toHaveContact(lineOf(alice, 'two'));
  },
);

spec(
  {
    id: 'SIP-REG-018',
    title: 'removing one Contact leaves the other',
    rule: 'RFC 3261 §10.3; RFC 3261 §10.2.2',
    roles,
    features: { b2bua: ['forking'] },
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip(unregistered);

    await registerBoth(alice, dut);
    const { message } = await alice.unregister({ headers: { Contact: `<${lineOf(alice, 'one')}>` } }).fetchBindings();
    expect(message).not.toHaveContact(lineOf(alice, 'one'));
    expect(message).toHaveContact(lineOf(alice, 'two'));
  },
);

spec(
  {
    id: 'SIP-REG-019',
    title: 'each Contact of a REGISTER has its own expiry',
    rule: 'RFC 3261 §10.3; RFC 3261 §10.2.1.1',
    roles,
    features: { b2bua: ['forking'] },
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');

    const moved = lineOf(alice, 'moved');
    const headers = { Contact: [`<${alice.contact}>;expires=0`, `<${moved}>;expires=3600`], Expires: [] };
    const { message } = await alice.register({ headers, refresh: false }).fetchBindings();
    expect(message).not.toHaveContact(alice);
    expect(message).toHaveContact(moved);
  },
);

spec(
  {
    id: 'SIP-REG-020',
    title: 'a REGISTER that fails for one Contact changes none',
    rule: 'RFC 3261 §10.3',
    roles,
    features: { b2bua: ['forking'] },
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip(unregistered);

    // The second Contact is out of order, and the first is sound.
    const added = lineOf(alice, 'added');
    const late = register().header('Contact', `<${added}>`).header('Contact', `<${alice.contact}>`);
    const { answer, listing } = await registerOutOfOrder(alice, late);
    if (answer.status < 300) dut.skip('The device does not refuse a REGISTER that is out of order.');
    // Teardown takes a refused Contact for unbound.
    await alice.unregister({ headers: { Contact: `<${added}>` }, expect: FINAL });
    expect(listing).toHaveContact(alice);
    expect(listing).not.toHaveContact(added);
  },
);

import { expect, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { lineOf, roles, unregistered } from './registering.ts';

spec(
  {
    id: 'SIP-REG-032',
    title: 'a Contact that is spelt otherwise but equal names the same binding',
    rule: 'RFC 3261 §10.3; RFC 3261 §19.1.4',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const contact = `${alice.contact};x-room=west;x-floor=two`;
    const { message: first } = await alice.register({ headers: { Contact: `<${contact}>` } });
    expect(first).toHaveContact(contact);
    const respelt = `${alice.contact};X-Floor=TWO;x-room=west`;
    const { message } = await alice.unregister({ headers: { Contact: `<${respelt}>` } }).fetchBindings();
    expect(message).not.toHaveContact(contact);
  },
);

spec(
  {
    id: 'SIP-REG-033',
    title: 'Contacts whose users differ only in letter case are different bindings',
    rule: 'RFC 3261 §10.3; RFC 3261 §19.1.4',
    roles,
    features: { b2bua: ['forking'] },
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    await alice.register({ headers: { Contact: `<${lineOf(alice, 'desk')}>` } });
    const { message } = await alice.unregister({ headers: { Contact: `<${lineOf(alice, 'DESK')}>` } }).fetchBindings();
    expect(message).toHaveContact(lineOf(alice, 'desk'));
  },
);

spec(
  { id: 'SIP-REG-034', title: 'the parameters of an address of record do not count', rule: 'RFC 3261 §10.3', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { message } = await alice
      .register({ headers: { To: `<${alice.uri};user=ip;x-site=north>` } })
      .fetchBindings();
    expect(message).toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-REG-035',
    title: 'an address of record is unescaped before it is looked up',
    rule: 'RFC 3261 §10.3',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');

    const escaped = alice.uri.replace(/.(?=@)/, (last) => `%${Buffer.from(last).toString('hex')}`);
    const { message } = await alice.fetchBindings({ headers: { To: `<${escaped}>` }, expect: [200, 401, 403, 407] });
    // Who may use an address is decided by policy, a step before it is unescaped.
    if (message.status !== 200)
      dut.skip(`The device does not let the user use the escaped address: ${message.status}.`);
    expect(message).toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-REG-036',
    title: 'an address of record that is no SIP URI is refused',
    rule: 'RFC 4475 §3.3.4; RFC 3261 §10.2',
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');

    const { message } = await alice.fetchBindings({ headers: { To: '<x-room:west/12>' }, expect: FINAL });
    expect(message, 'the answer for an address of an unknown scheme').toHaveStatus('4xx');
  },
);

spec(
  {
    id: 'SIP-REG-037',
    title: "an unknown parameter of a Contact's URI is kept",
    rule: 'RFC 4475 §3.3.13',
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { message } = await alice.register({ headers: { Contact: `<${alice.contact};x-line=4>` } }).fetchBindings();
    expect(message.contacts.map(({ uri }) => uri).join(' '), 'the URIs of the bindings').toContain(';x-line=4');
  },
);

spec(
  {
    id: 'SIP-REG-038',
    title: 'a parameter after a Contact without angle brackets does not become part of its URI',
    rule: 'RFC 4475 §3.3.12; RFC 3261 §20.10',
    level: 'SHOULD',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const bare = alice.contact.replace(/;transport=.*/, '');
    const { message } = await alice.register({ headers: { Contact: `${bare};x-line=4` } }).fetchBindings();
    const uris = message.contacts.map(({ uri }) => uri).join(' ');
    expect(uris, 'the URIs of the bindings').toContain(bare);
    expect(uris, 'the URIs of the bindings').not.toContain('x-line');
  },
);

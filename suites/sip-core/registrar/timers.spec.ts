import { expect, spec } from 'offhook';
import { connect, FINAL } from 'offhook/procedures';
import { registerUntilSoon, roles, unregistered } from './registering.ts';

spec(
  { id: 'SIP-REG-025', title: 'a binding that has run out is no longer listed', rule: 'RFC 3261 §10.3', roles },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip(unregistered);

    const delay = await registerUntilSoon(alice, dut);
    const { message } = await alice.fetchBindings({ delay });
    expect(message).not.toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-REG-026',
    title: 'a binding that has run out gets no calls',
    rule: 'RFC 3261 §10.2.1.1; RFC 3261 §16.5',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', { name: 'bob', register: false, autoAnswer: true });
    const delay = await registerUntilSoon(bob, dut);
    // A PBX may answer in bob's place, with his mailbox.
    await alice.makeCall(bob, { delay, expect: FINAL });
    expect(bob, 'bob, whose binding has run out').toBeIdle();
    await bob.register();
    await alice.makeCall(bob);
    expect(bob).toBeInCall();
  },
);

spec(
  {
    id: 'SIP-REG-027',
    title: 'a refresh keeps a binding past its first expiry',
    rule: 'RFC 3261 §10.3; RFC 3665 §2.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', { name: 'bob', register: false });
    const delay = await registerUntilSoon(bob, dut);
    const { message } = await bob.register().fetchBindings({ delay });
    expect(message).toHaveContact(bob);
    await connect(alice, bob);
  },
);

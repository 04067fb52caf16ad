import { expect, spec } from 'offhook';
import { callInVain, connect, FINAL, REFUSAL } from 'offhook/procedures';
import { relayInvite, requireNoMailbox } from './relaying.ts';

const roles = ['proxy', 'b2bua'] as const;

spec(
  {
    id: 'SIP-FAIL-001',
    title: 'the caller learns that the callee is busy',
    rule: 'RFC 3261 §16.7; RFC 3665 §3.9',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message }] = await Promise.all([alice.makeCall(bob, { expect: FINAL }), bob.rejectCall(486)]);
    requireNoMailbox(dut, message);
    // Only a proxy is bound to pass the status on.
    if (dut.role === 'proxy') expect(message, 'the response for a busy callee').toHaveStatus([486, 600]);
    else if (![486, 600].includes(message.status))
      dut.warn(`a busy callee is reported as ${message.status}, not 486 (RFC 3261 §13.3.1.3)`);
  },
);

spec(
  {
    id: 'SIP-FAIL-002',
    title: 'a 480 after ringing is passed back',
    rule: 'RFC 3261 §16.7; RFC 3665 §3.11',
    roles: ['proxy'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message }] = await Promise.all([
      alice.makeCall(bob, { expect: [480, '2xx'] }),
      bob.ring().rejectCall(480),
    ]);
    requireNoMailbox(dut, message);
  },
);

spec(
  { id: 'SIP-FAIL-003', title: 'a global failure is passed back', rule: 'RFC 3261 §16.7', roles: ['proxy'] },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob, { expect: 603 }), bob.rejectCall(603)]);
  },
);

spec(
  {
    id: 'SIP-FAIL-005',
    title: 'a call to a user who has unregistered is refused',
    rule: 'RFC 3261 §16.5',
    roles: ['proxy'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', { name: 'bob', autoAnswer: true });
    await alice.makeCall(bob).endCall();
    await bob.unregister({ all: true });
    const { message } = await alice.makeCall(bob, { expect: FINAL });
    expect(bob.calls.length - 1, 'the calls that reached the user after it had unregistered').toBe(0);
    requireNoMailbox(dut, message);
    if (![404, 480].includes(message.status))
      dut.warn(`a user with no binding is reported as ${message.status}, not 480 (RFC 3261 §16.5)`);
  },
);

spec(
  {
    id: 'SIP-FAIL-006',
    title: 'a call to an unassigned number is refused',
    rule: 'RFC 3261 §16.5; RFC 3261 §8.2.2.1',
    numbers: ['unassigned'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    // The same caller does get through to a number that is assigned.
    if (dut.role === 'ua') await alice.makeCall(dut.number('answer')).endCall();
    else await relayInvite(alice, bob);
    const notFound = [404, 410, 480, 484, 604];
    // The status is a MUST for a proxy, and a SHOULD for a user agent.
    const { message } = await alice.makeCall(dut.number('unassigned'), {
      expect: dut.role === 'proxy' ? notFound : REFUSAL,
    });
    if (!notFound.includes(message.status))
      dut.warn(`an unassigned number is reported as ${message.status}, not 404 (RFC 3261 §8.2.2.1)`);
  },
);

spec(
  {
    id: 'SIP-FAIL-007',
    title: 'an INVITE with a wrong password does not reach the callee',
    rule: 'RFC 3261 §22.3',
    roles,
    features: ['auth'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await callInVain(alice, bob, [bob], { credentials: { password: 'not the password' } });
    await alice.waitAnswer({ expect: [401, 403, 407] });
    await connect(alice, bob);
  },
);

spec(
  {
    id: 'SIP-FAIL-008',
    title: 'a call goes through after one that was refused',
    rule: 'RFC 3261 §17.2.1; RFC 3261 §13',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ message }] = await Promise.all([alice.makeCall(bob, { expect: FINAL }), bob.rejectCall(486)]);
    requireNoMailbox(dut, message);
    await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  },
);

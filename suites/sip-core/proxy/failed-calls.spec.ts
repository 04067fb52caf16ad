import { spec } from 'offhook';
import { callInVain, connect } from 'offhook/procedures';
import { relayInvite } from './relaying.ts';

const roles = ['proxy', 'b2bua'] as const;

spec(
  {
    id: 'SIP-FAIL-001',
    title: 'the caller learns that the callee is busy',
    rule: 'RFC 3261 §16.7; RFC 3665 §3.9',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob, { expect: [486, 600] }), bob.rejectCall(486)]);
  },
);

spec(
  {
    id: 'SIP-FAIL-002',
    title: 'a 480 after ringing is passed back',
    rule: 'RFC 3261 §16.7; RFC 3665 §3.11',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob, { expect: 480 }), bob.ring().rejectCall(480)]);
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
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await relayInvite(alice, bob);
    await bob.unregister({ all: true });
    await alice.makeCall(bob, { expect: [404, 480] });
    await bob.waitNothing('INVITE', 0);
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
    await alice.makeCall(dut.number('unassigned'), { expect: [404, 410, 480, 484, 604] });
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
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.makeCall(bob, { expect: ['4xx', '6xx'] }), bob.rejectCall(486)]);
    await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  },
);

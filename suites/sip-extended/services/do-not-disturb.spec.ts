import { spec } from 'offhook';
import { callInVain } from 'offhook/procedures';
import { proveCall, roles, servers } from './common.ts';

const doNotDisturb = { roles: servers, services: ['doNotDisturb'] } as const;
const BOB = { name: 'bob', services: { doNotDisturb: true } } as const;

spec(
  {
    id: 'SIP-DND-001',
    title: "a phone's own do not disturb ends the call, and is not held against the next",
    rule: 'RFC 3261 §21.4.18',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');

    await Promise.all([callInVain(alice, bob, []), bob.rejectCall(480)]);

    await proveCall(alice, bob);
  },
);

spec(
  {
    id: 'SIP-DND-002',
    title: 'with do not disturb the phone does not ring, and can still call out',
    rule: 'RFC 3261 §21.4.18',
    ...doNotDisturb,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', BOB);

    await callInVain(alice, bob, [bob]);

    await proveCall(bob, alice);
  },
);

spec(
  {
    id: 'SIP-DND-003',
    title: 'the phone rings again once do not disturb is off',
    rule: 'RFC 3261 §21.4.18',
    ...doNotDisturb,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', BOB);
    await callInVain(alice, bob, [bob]);

    await dut.switchOff(bob, 'doNotDisturb');

    await proveCall(alice, bob);
  },
);

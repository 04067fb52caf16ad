import { spec } from 'offhook';
import { callInVain } from 'offhook/procedures';
import { proveCall, servers } from './common.ts';

const doNotDisturb = { roles: servers, services: ['doNotDisturb'] } as const;
const BOB = { name: 'bob', services: { doNotDisturb: true } } as const;

spec(
  {
    id: 'SIP-DND-001',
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
    id: 'SIP-DND-002',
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

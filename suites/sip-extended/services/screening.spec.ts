import { spec } from 'offhook';
import { callInVain } from 'offhook/procedures';
import { proveCall, servers } from './common.ts';

const incoming = { roles: servers, services: ['screenIncoming'] } as const;
const outgoing = { roles: servers, services: ['screenOutgoing'] } as const;
const BOB_BARS_ALICE = { name: 'bob', services: { screenIncoming: 'alice' } } as const;
const ALICE_BARRED_FROM_BOB = { name: 'alice', services: { screenOutgoing: 'bob' } } as const;

spec(
  {
    id: 'SIP-SCREEN-001',
    title: 'a screened caller does not reach the user, and another caller does',
    rule: 'RFC 5359 §2.13',
    ...incoming,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_BARS_ALICE, 'carol');

    await callInVain(alice, bob, [bob]);

    await proveCall(carol, bob);
  },
);

spec(
  {
    id: 'SIP-SCREEN-002',
    title: "a screened caller does not get through under another's name in From",
    rule: 'RFC 5359 §2.13',
    ...incoming,
    features: ['auth'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_BARS_ALICE, 'carol');

    await callInVain(alice, bob, [bob], { headers: { From: `<${carol.uri}>;tag=borrowed` } });

    await proveCall(carol, bob);
  },
);

spec(
  { id: 'SIP-SCREEN-003', title: 'a caller gets through once screening is off', rule: 'RFC 5359 §2.13', ...incoming },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', BOB_BARS_ALICE);
    await callInVain(alice, bob, [bob]);

    await dut.switchOff(bob, 'screenIncoming');

    await proveCall(alice, bob);
  },
);

spec(
  {
    id: 'SIP-SCREEN-004',
    title: 'a user cannot call a barred number, and can call another',
    rule: 'RFC 5359 §2.14',
    ...outgoing,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip(ALICE_BARRED_FROM_BOB, 'bob', 'carol');

    await callInVain(alice, bob, [bob]);

    await proveCall(alice, carol);
  },
);

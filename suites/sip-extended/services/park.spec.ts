import { expect, spec } from 'offhook';
import { blindTransfer, callInVain, connect, dialogId, REFUSAL, park, takeOver } from 'offhook/procedures';
import { CLEARING, proveCall, replaceInVain, requireTwo, roles, servers } from './common.ts';

// Here the park server is a party.
const features = { b2bua: ['transfer', 'replaces'] } as const;

spec(
  {
    id: 'SIP-PARK-001',
    title: 'a call that is parked at a server is retrieved with Replaces',
    rule: 'RFC 5359 §2.15; RFC 3891 §3',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol, server] = await endpoints.sip('alice', 'bob', 'carol', 'server');
    await connect(alice, bob);
    await blindTransfer(bob, alice, server);
    await expect(alice).toHear(server);

    await Promise.all([takeOver(carol, server, alice), server.waitEndCall()]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-PARK-002',
    title: 'a caller that has left the park server is not called back by a late Replaces',
    rule: 'RFC 3891 §3; RFC 5359 §2.15',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol, server] = await endpoints.sip('alice', 'bob', 'carol', 'server');
    await connect(alice, bob);
    await blindTransfer(bob, alice, server);
    const [, { call: parked }] = await Promise.all([alice.endCall(), server.waitEndCall()]);

    const refusal = await replaceInVain(carol, server, alice, dialogId(parked));

    expect(refusal, 'the response to a Replaces for a call that is over').toHaveStatus(REFUSAL);
    await proveCall(carol, alice);
  },
);

const parking = { roles: servers, numbers: ['park', 'retrieve'] } as const;

spec(
  {
    id: 'SIP-PARK-003',
    title: 'the device parks a call, and a third party retrieves it',
    rule: 'RFC 5359 §2.15',
    ...parking,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);
    await park(dut, bob, alice);

    await carol.makeCall(dut.number('retrieve', bob));

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-PARK-004',
    title: 'a park place is free again once the parked caller has hung up',
    rule: 'RFC 5359 §2.15',
    ...parking,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', 'bob', 'carol', 'dave');
    await connect(alice, bob);
    await park(dut, bob, alice);
    await alice.endCall().sleep(CLEARING);

    await connect(dave, bob);
    await park(dut, bob, dave);
    await carol.makeCall(dut.number('retrieve', bob));

    await expect(dave).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-PARK-005',
    title: 'a call to an empty park place does not get the call that is parked in another',
    rule: 'RFC 5359 §2.15',
    ...parking,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    requireTwo(dut, 'retrieve', bob, carol);
    await connect(alice, bob);
    await park(dut, bob, alice);

    await callInVain(carol, dut.number('retrieve', carol), [alice, bob]);

    await carol.makeCall(dut.number('retrieve', bob));
    await expect(carol).toHaveTwoWayAudioWith(alice);
  },
);

spec(
  { id: 'SIP-PARK-006', title: 'a parked call can be retrieved only once', rule: 'RFC 5359 §2.15', ...parking },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);
    await park(dut, bob, alice);
    await bob.makeCall(dut.number('retrieve', bob));
    await expect(bob).toHaveTwoWayAudioWith(alice);

    await callInVain(carol, dut.number('retrieve', bob), [alice, bob]);

    await expect(bob).toHaveTwoWayAudioWith(alice);
  },
);

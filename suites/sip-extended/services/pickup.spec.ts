import { expect, spec } from 'offhook';
import { callInVain, connect, dialogId, pickUp, REFUSAL, takeOver } from 'offhook/procedures';
import { replaceInVain, ringUp, roles, servers } from './common.ts';

const features = { b2bua: ['replaces'] } as const;

spec(
  {
    id: 'SIP-PICKUP-001',
    title: 'a ringing call is picked up with Replaces, and the phone stops ringing',
    rule: 'RFC 5359 §2.16; RFC 3891 §3',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { incoming } = await ringUp(alice, bob);

    await Promise.all([takeOver(carol, bob, alice, `${dialogId(incoming)};early-only`), bob.waitCancel()]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-PICKUP-002',
    title: 'a pickup with early-only is refused once the call has been answered',
    rule: 'RFC 3891 §3; RFC 5359 §2.16',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { incoming } = await connect(alice, bob);

    const refusal = await replaceInVain(carol, bob, alice, `${dialogId(incoming)};early-only`);

    expect(refusal, 'the response to a pickup that comes too late').toHaveStatus(REFUSAL);
    await expect(alice).toHaveTwoWayAudioWith(bob);
    await Promise.all([takeOver(carol, bob, alice), bob.waitEndCall()]);
  },
);

const pickup = { roles: servers, numbers: ['pickup'] } as const;

spec(
  {
    id: 'SIP-PICKUP-003',
    title: "the pickup number takes another user's ringing call, and the phone stops ringing",
    rule: 'RFC 5359 §2.16',
    ...pickup,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await ringUp(alice, bob);

    await pickUp(dut, carol, alice, bob);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-PICKUP-004',
    title: 'the pickup number does not take a call that has been answered',
    rule: 'RFC 5359 §2.16',
    ...pickup,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', 'bob', 'carol', 'dave');
    await connect(alice, bob);

    await callInVain(carol, dut.number('pickup', bob), [alice, bob]);
    await expect(alice).toHaveTwoWayAudioWith(bob);

    await Promise.all([alice.endCall(), bob.waitEndCall()]);
    await ringUp(dave, bob);
    await pickUp(dut, carol, dave, bob);
  },
);

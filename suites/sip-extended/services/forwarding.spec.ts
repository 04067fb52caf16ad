import { expect, spec } from 'offhook';
import { expectConversations } from 'offhook/procedures';
import {
  BOB_ALWAYS,
  BOB_WHEN_BUSY,
  busyIfCalled,
  callToAnEnd,
  expectNeverCalled,
  proveCall,
  servers,
} from './common.ts';

const always = { roles: servers, services: ['forwardAlways'] } as const;
const whenBusy = { roles: servers, services: ['forwardBusy'] } as const;

spec(
  {
    id: 'SIP-FWD-005',
    title: "unconditional forwarding takes the call to the target, and not to the user's phone",
    rule: 'RFC 5359 §2.7',
    ...always,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_ALWAYS, 'carol');

    await Promise.all([alice.makeCall(bob), carol.receiveCall()]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
    expectNeverCalled(bob);
  },
);

spec(
  { id: 'SIP-FWD-006', title: 'calls reach the user again once forwarding is off', rule: 'RFC 5359 §2.7', ...always },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_ALWAYS, 'carol');
    await Promise.all([alice.makeCall(bob).endCall(), carol.receiveCall().waitEndCall()]);

    await dut.switchOff(bob, 'forwardAlways');

    await proveCall(alice, bob);
    expect(carol.calls, "carol's calls").toHaveLength(1);
  },
);

spec(
  {
    id: 'SIP-FWD-007',
    title: 'a call that is forwarded to a busy target ends, and the next is forwarded again',
    rule: 'RFC 5359 §2.7',
    ...always,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_ALWAYS, 'carol');

    await Promise.all([callToAnEnd(alice, bob, [bob]), carol.rejectCall(486)]);

    await Promise.all([alice.makeCall(bob), carol.receiveCall()]);
    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-008',
    title: 'a call into a forwarding loop comes to an end',
    rule: 'RFC 5359 §2.7; RFC 3261 §16.3',
    ...always,
  },
  async ({ endpoints, dut }) => {
    const looping = { name: 'carol', services: { forwardAlways: 'bob' } } as const;
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_ALWAYS, looping);

    // A device may break the loop by ringing one of the two.
    const calling = callToAnEnd(alice, bob, []);
    await Promise.all([calling, busyIfCalled(bob, calling), busyIfCalled(carol, calling)]);

    await dut.switchOff(carol, 'forwardAlways');
    await Promise.all([alice.makeCall(bob), carol.receiveCall()]);
    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-009',
    title: 'a call that the phone is too busy for is forwarded',
    rule: 'RFC 5359 §2.8',
    ...whenBusy,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_WHEN_BUSY, 'carol');

    await Promise.all([alice.makeCall(bob), bob.rejectCall(486), carol.receiveCall()]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-010',
    title: 'forwarding on busy leaves alone a call that the user is free for, and takes the next',
    rule: 'RFC 5359 §2.8',
    ...whenBusy,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', BOB_WHEN_BUSY, 'carol', 'dave');
    await proveCall(alice, bob);
    expectNeverCalled(carol);

    // The device may know by itself that bob is busy.
    const calling = dave.makeCall(bob);
    await Promise.all([calling, busyIfCalled(bob, calling), carol.receiveCall()]);

    await expectConversations([alice, bob], [dave, carol]);
  },
);

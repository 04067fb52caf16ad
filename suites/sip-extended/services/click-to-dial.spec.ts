import { expect, spec } from 'offhook';
import { expectNeverCalled, PLANNED, proveCall, referOutside, servers, VOICE_MAIL } from './common.ts';

// A REFER outside any dialog reaches a phone only through a proxy.
spec(
  {
    id: 'SIP-CLICK-001',
    title: "a computer's REFER makes the phone call the target",
    rule: 'RFC 5359 §2.18; RFC 3515 §2.4',
    roles: ['proxy'],
  },
  async ({ endpoints, dut }) => {
    const [computer, bob, carol] = await endpoints.sip('computer', 'bob', 'carol');

    await Promise.all([referOutside(dut, computer, bob, carol.uri), bob.followTransfer(), carol.receiveCall()]);

    await expect(bob).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-CLICK-002',
    title: 'the computer learns that the target is busy',
    rule: 'RFC 3515 §2.4.5; RFC 5359 §2.18',
    roles: ['proxy'],
  },
  async ({ endpoints, dut }) => {
    const [computer, bob, carol] = await endpoints.sip('computer', 'bob', 'carol');

    const [result, { output }] = await Promise.all([
      referOutside(dut, computer, bob, carol.uri),
      bob.followTransfer(PLANNED).allow('Rejected'),
      carol.rejectCall(486),
    ]);

    if (output === 'OK') dut.skip(VOICE_MAIL);
    expect(result, 'the NOTIFY with the result').toHaveBody(/^SIP\/2\.0 [4-6]/);
    await proveCall(bob, carol);
  },
);

const byDevice = { roles: servers, triggers: ['clickToDial'] } as const;

spec(
  {
    id: 'SIP-CLICK-003',
    title: 'the device rings the user, and joins the user to the target',
    rule: 'RFC 5359 §2.18',
    ...byDevice,
  },
  async ({ endpoints, dut }) => {
    const [bob, carol] = await endpoints.sip('bob', 'carol');

    const click = dut.trigger('clickToDial', { user: bob.user, target: carol.user });
    await Promise.all([click, bob.receiveCall(), carol.receiveCall()]);

    await expect(bob).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-CLICK-004',
    title: 'the target is not rung if the user declines the click',
    rule: 'RFC 5359 §2.18',
    ...byDevice,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');

    // The HTTP response may well say that this click has failed.
    const declined = Promise.allSettled([dut.trigger('clickToDial', { user: bob.user, target: carol.user })]);
    await Promise.all([declined, bob.ring().rejectCall(603)]);

    const click = dut.trigger('clickToDial', { user: bob.user, target: alice.user });
    await Promise.all([click, bob.receiveCall(), alice.receiveCall()]);
    await expect(bob).toHaveTwoWayAudioWith(alice);
    expectNeverCalled(carol);
  },
);

import { expect, spec } from 'offhook';
import { busyIfCalled, expectNeverCalled, ringUp, servers } from './common.ts';

const noAnswer = { roles: servers, services: ['forwardNoAnswer'] } as const;
const BOB = { name: 'bob', services: { forwardNoAnswer: 'carol' } } as const;
/** How late a device's timer may fire. */
const SLACK = 2000;

spec(
  {
    id: 'SIP-FWD-011',
    title: 'a call that rings for the no-answer time is forwarded, and the phone stops ringing',
    rule: 'RFC 5359 §2.9',
    ...noAnswer,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB, 'carol');
    const timeout = dut.timers.noAnswer + 5 * SLACK;
    await ringUp(alice, bob);

    await Promise.all([bob.waitCancel({ timeout }), carol.receiveCall({ timeout }), alice.waitAnswer({ timeout })]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-012',
    title: 'a call that is answered within the no-answer time is not forwarded, then or later',
    rule: 'RFC 5359 §2.9',
    ...noAnswer,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB, 'carol');

    await Promise.all([alice.makeCall(bob), bob.receiveCall({ ringFor: Math.min(dut.timers.noAnswer / 6, 2000) })]);
    await alice.sleep(dut.timers.noAnswer + SLACK);

    expectNeverCalled(carol);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-FWD-013',
    title: 'a call that the caller gives up within the no-answer time is not forwarded, but the next is',
    rule: 'RFC 5359 §2.9; RFC 3261 §16.10',
    ...noAnswer,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', BOB, 'carol', 'dave');
    const timeout = dut.timers.noAnswer + 5 * SLACK;
    await ringUp(alice, bob);
    await Promise.all([alice.cancelCall(), bob.waitCancel()]);

    // The timer of dave's call runs out after that of alice's would have.
    await ringUp(dave, bob);
    await Promise.all([carol.receiveCall({ timeout }), dave.waitAnswer({ timeout })]);

    await expect(dave).toHaveTwoWayAudioWith(carol);
    expect(carol.calls, 'the calls that were forwarded to carol').toHaveLength(1);
  },
);

spec(
  {
    id: 'SIP-FIND-005',
    title: 'find-me goes on from a place where nobody answers',
    rule: 'RFC 5359 §2.12',
    roles: servers,
    services: ['findMe'],
  },
  async ({ endpoints, dut }) => {
    const roaming = { name: 'bob', services: { findMe: ['carol', 'dave'] } } as const;
    const [alice, bob, carol, dave] = await endpoints.sip('alice', roaming, 'carol', 'dave');
    const timeout = dut.timers.noAnswer + 5 * SLACK;

    const calling = alice.makeCall(bob, { timeout });
    const search = carol.ring().then(() => Promise.all([carol.waitCancel({ timeout }), dave.receiveCall({ timeout })]));
    await Promise.all([calling, busyIfCalled(bob, calling), search]);

    await expect(alice).toHaveTwoWayAudioWith(dave);
  },
);

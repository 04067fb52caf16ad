import { expect, spec, type SipEndpoint } from 'offhook';
import { eventually, ifCalled } from 'offhook/procedures';
import { busyIfCalled, callToAnEnd, PLANNED, proveCall, servers } from './common.ts';

// The device may try the places in turn or at once, with or without the user's own phone.
const findMe = { roles: servers, services: ['findMe'] } as const;
const BOB = { name: 'bob', services: { findMe: ['carol', 'dave'] } } as const;

function ringIfCalled(party: SipEndpoint, until: PromiseLike<unknown>): Promise<boolean> {
  return ifCalled(party, until, (call) => party.ring({ call, ...PLANNED }).allow('Rejected'));
}

spec(
  {
    id: 'SIP-FIND-001',
    title: 'find-me goes on from a busy place to one that answers',
    rule: 'RFC 5359 §2.12',
    ...findMe,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', BOB, 'carol', 'dave');

    const calling = alice.makeCall(bob);
    const search = carol.rejectCall(486).then(() => dave.receiveCall());
    await Promise.all([calling, busyIfCalled(bob, calling), search]);

    await expect(alice).toHaveTwoWayAudioWith(dave);
  },
);

spec(
  {
    id: 'SIP-FIND-002',
    title: 'once one place has answered, no other is left ringing',
    rule: 'RFC 5359 §2.12; RFC 3261 §16.7',
    ...findMe,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', BOB, 'carol', 'dave');

    const talking = Promise.all([alice.makeCall(bob), carol.receiveCall()]).then(() =>
      expect(alice).toHaveTwoWayAudioWith(carol),
    );
    await Promise.all([talking, busyIfCalled(bob, talking), ringIfCalled(dave, talking)]);

    await eventually(() => expect(dave).toBeIdle());
  },
);

spec(
  {
    id: 'SIP-FIND-003',
    title: 'the search ends when the caller gives up',
    rule: 'RFC 3261 §16.10; RFC 5359 §2.12',
    ...findMe,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', BOB, 'carol', 'dave');

    const searching = Promise.all([alice.dial(bob), carol.ring()]).then(() => alice.sleep(dut.timers.t1));
    const [, , alongside] = await Promise.all([searching, busyIfCalled(bob, searching), ringIfCalled(dave, searching)]);

    await Promise.all([alice.cancelCall(), carol.waitCancel(), alongside && dave.waitCancel()]);

    await proveCall(alice, carol);
    expect(dave.calls, "dave's calls, which should have ended with the search").toHaveLength(alongside ? 1 : 0);
  },
);

spec(
  { id: 'SIP-FIND-004', title: 'a call ends when every place is busy', rule: 'RFC 5359 §2.12', ...findMe },
  async ({ endpoints }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', BOB, 'carol', 'dave');

    const calling = callToAnEnd(alice, bob, []);
    await Promise.all([calling, busyIfCalled(bob, calling), carol.rejectCall(486), dave.rejectCall(486)]);

    await proveCall(alice, dave);
  },
);

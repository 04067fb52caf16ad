import { expect, spec, type SipMessage } from 'offhook';
import { connect } from 'offhook/procedures';
import { dialogInfo, watchDialogs } from './dialog-state.ts';

const needs = { roles: ['b2bua', 'proxy'], features: ['dialogEvents'] } as const;
/** Another device of Bob's. Anyone else may be told no more than whether he is busy (RFC 4235 §3.7.2). */
const ownLamp = { name: 'lamp', sameAccountAs: 'bob', register: false } as const;

spec(
  {
    id: 'SIP-DLG-001',
    title: 'the first document has the full state, in which an idle user has no dialog',
    rule: 'RFC 4235 §3.3; RFC 4235 §4.1',
    ...needs,
  },
  async ({ endpoints, dut }) => {
    const [lamp, bob] = await endpoints.sip('lamp', 'bob');
    const watch = await watchDialogs(lamp, bob);
    if (!(await watch.dialogs.reaches(() => true, '2s')))
      dut.skip('The device sends no document for an idle user, as RFC 6665 §4.2.1.2 allows.');
    const first = dialogInfo(watch.dialogs.notifications[0] as SipMessage);
    expect(first.attribute('state'), 'the state attribute of the first document').toBe('full');
    await watch.untilIdle();
  },
);

spec(
  {
    id: 'SIP-DLG-002',
    title: 'a new watcher is told of the call that the user is in',
    rule: 'RFC 6665 §4.2.1.2; RFC 4235 §3.3',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob, lamp] = await endpoints.sip('alice', 'bob', 'lamp');
    await connect(alice, bob);
    await (await watchDialogs(lamp, bob)).until('confirmed');
  },
);

spec(
  {
    id: 'SIP-DLG-003',
    title: 'a watcher is told when the user answers a call, and when it ends',
    rule: 'RFC 4235 §3.7.1; RFC 4235 §3.3',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob, lamp] = await endpoints.sip('alice', 'bob', 'lamp');
    const watch = await watchDialogs(lamp, bob);
    await connect(alice, bob);
    await watch.until('confirmed');
    await Promise.all([alice.endCall(), bob.waitEndCall()]);
    await watch.untilIdle();
  },
);

spec(
  { id: 'SIP-DLG-004', title: 'a watcher is told of a call that the user makes', rule: 'RFC 4235 §3.7.1', ...needs },
  async ({ endpoints }) => {
    const [alice, bob, lamp] = await endpoints.sip('alice', 'bob', 'lamp');
    const watch = await watchDialogs(lamp, bob);
    await connect(bob, alice);
    const { direction } = await watch.until('confirmed');
    expect(direction, 'the direction of a call that bob made').not.toBe('recipient');
  },
);

spec(
  {
    id: 'SIP-DLG-005',
    title: "the user's other devices are told of a ringing call as early",
    rule: 'RFC 4235 §3.7.2; RFC 4235 §3.7.1',
    level: 'SHOULD',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob, lamp] = await endpoints.sip('alice', 'bob', ownLamp);
    const watch = await watchDialogs(lamp, bob);
    await Promise.all([alice.dial(bob), bob.ring()]);
    await watch.until('early');
  },
);

spec(
  {
    id: 'SIP-DLG-006',
    title: 'a call that is cancelled while it rings leaves the user idle',
    rule: 'RFC 4235 §3.7.1',
    ...needs,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, lamp] = await endpoints.sip('alice', 'bob', ownLamp);
    const watch = await watchDialogs(lamp, bob);
    await Promise.all([alice.dial(bob), bob.ring()]);
    if (!(await watch.dialogs.reaches((all) => all.length > 0, '5s'))) dut.skip('The device reports no ringing call.');
    await Promise.all([alice.cancelCall(), bob.waitCancel()]);
    await watch.untilIdle();
  },
);

spec(
  {
    id: 'SIP-DLG-007',
    title: "the user's other devices are told the dialog's Call-ID and tags",
    rule: 'RFC 4235 §3.7.2; RFC 4235 §4.1.1',
    level: 'SHOULD',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob, lamp] = await endpoints.sip('alice', 'bob', ownLamp);
    const { incoming } = await connect(alice, bob);
    const { callId, localTag, remoteTag } = await (await watchDialogs(lamp, bob)).until('confirmed');
    expect(callId, 'the call-id').toBe(incoming.id);
    expect(localTag, "the local-tag, which is bob's").toBe(incoming.localTag);
    expect(remoteTag, 'the remote-tag').toBe(incoming.remoteTag);
  },
);

spec(
  {
    id: 'SIP-DLG-008',
    title: 'each document of a subscription has a higher version than the one before',
    rule: 'RFC 4235 §4.1; RFC 4235 §4.3',
    ...needs,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, lamp] = await endpoints.sip('alice', 'bob', 'lamp');
    await connect(alice, bob);
    const watch = await watchDialogs(lamp, bob);
    await watch.until('confirmed');
    await Promise.all([alice.endCall(), bob.waitEndCall()]);
    await watch.untilIdle();
    const inOrder = watch.dialogs.notifications.toSorted((a, b) => (a.cseq?.number ?? 0) - (b.cseq?.number ?? 0));
    const versions = inOrder.map((notification) => Number(dialogInfo(notification).attribute('version')));
    const steps = versions.slice(1).map((version, index) => version - (versions[index] as number));
    expect(Math.min(...steps), `the least step between the versions ${versions.join(', ')}`).toBeGreaterThan(0);
    if (Math.max(...steps) > 1) dut.warn(`The versions ${versions.join(', ')} do not rise by one (RFC 4235 §4.1)`);
  },
);

spec(
  {
    id: 'SIP-DLG-009',
    title: 'a user with two calls is still busy when one of them ends',
    rule: 'RFC 4235 §3.7.2; RFC 4235 §4.3',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol, lamp] = await endpoints.sip('alice', 'bob', 'carol', ownLamp);
    await connect(bob, alice);
    await bob.hold();
    await connect(bob, carol);
    const watch = await watchDialogs(lamp, bob);
    await watch.until('confirmed');
    await Promise.all([carol.endCall(), bob.waitEndCall()]);
    await watch.dialogs.reaches(() => false, '2s');
    const states = watch.dialogs.state?.map(({ state }) => state);
    expect(states, 'the dialogs of bob, who still has a call with alice').toContain('confirmed');
  },
);

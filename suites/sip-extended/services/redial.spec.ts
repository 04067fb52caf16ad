import { expect, spec, type SipEndpoint } from 'offhook';
import { callInVain, connect } from 'offhook/procedures';
import { watchDialogs } from '../events/dialog-state.ts';
import { busyIfCalled, CLEARING, proveCall, roles, servers } from './common.ts';

/** A full report of a phone's dialogs, which has at most one (RFC 4235 §4.1). */
function report(phone: SipEndpoint, version: number, state: string): { type: string; body: string } {
  const root = `xmlns="urn:ietf:params:xml:ns:dialog-info" version="${version}" state="full" entity="${phone.uri}"`;
  const body = `<?xml version="1.0"?>\n<dialog-info ${root}><dialog id="line-1"><state>${state}</state></dialog></dialog-info>`;
  return { type: 'application/dialog-info+xml', body };
}

/** Bob talks to carol, and alice's call to him meets busy, from his phone or from the device. */
async function meetBusy(alice: SipEndpoint, bob: SipEndpoint, carol: SipEndpoint): Promise<() => Promise<unknown>> {
  const { incoming } = await connect(carol, bob);
  const calling = callInVain(alice, bob, [carol]);
  await Promise.all([calling, busyIfCalled(bob, calling)]);
  return () => Promise.all([carol.endCall(), bob.waitEndCall({ call: incoming })]);
}

spec(
  {
    id: 'SIP-REDIAL-001',
    title: 'a redial gets through once the busy party is free',
    rule: 'RFC 5359 §2.17; RFC 3261 §21.4.24',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const hangUp = await meetBusy(alice, bob, carol);
    await expect(bob).toHaveTwoWayAudioWith(carol);

    await hangUp();

    await alice.sleep(CLEARING);
    await proveCall(alice, bob);
  },
);

spec(
  {
    id: 'SIP-REDIAL-002',
    title: 'a busy phone tells a subscriber when it is free, and the redial gets through',
    rule: 'RFC 5359 §2.17; RFC 4235 §3',
    roles: ['proxy'],
    features: ['events'],
  },
  async ({ endpoints, dut }) => {
    if (dut.has('dialogEvents')) dut.skip('The device tells of dialogs itself, so the phone is not asked.');
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const hangUp = await meetBusy(alice, bob, carol);
    const [watch] = await Promise.all([
      watchDialogs(alice, bob),
      bob.acceptSubscription('dialog', report(bob, 0, 'confirmed')),
    ]);
    await watch.until('confirmed');

    await hangUp();
    await Promise.all([watch.untilIdle(), bob.notify(report(bob, 1, 'terminated'))]);

    await proveCall(alice, bob);
  },
);

spec(
  {
    id: 'SIP-REDIAL-003',
    title: 'the device tells a subscriber when a busy user is free, and the redial gets through',
    rule: 'RFC 5359 §2.17; RFC 4235 §3',
    roles: servers,
    features: ['dialogEvents'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const hangUp = await meetBusy(alice, bob, carol);
    const watch = await watchDialogs(alice, bob);
    await watch.until('confirmed');

    await hangUp();
    await watch.untilIdle();

    await connect(alice, bob);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

import { expect, spec } from 'offhook';
import {
  attendedTransfer,
  connect,
  consult,
  dialogId,
  eventually,
  expectConversations,
  REFUSAL,
  takeOver,
} from 'offhook/procedures';
import { refuseReplacement, replaceInVain, replacingUri, roles, transferInVain } from './common.ts';

spec(
  {
    id: 'SIP-XFER-008',
    title: 'an attended transfer joins the two far ends, and frees the transferor',
    rule: 'RFC 5359 §2.5; RFC 3891 §3',
    roles,
    features: { b2bua: ['transfer'] },
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);
    await consult(bob, carol);
    await bob.hold();

    await attendedTransfer(bob, alice, carol);

    await expectConversations([alice, carol]);
    await eventually(() => expect(bob).toBeIdle());
  },
);

spec(
  {
    id: 'SIP-XFER-009',
    title: 'an attended transfer fails if the target has hung up, and the held call can be resumed',
    rule: 'RFC 3891 §3; RFC 5359 §2.5',
    roles,
    features: { b2bua: ['transfer', 'transferRecovery'] },
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);
    const { outgoing: consultation } = await consult(bob, carol);
    await Promise.all([carol.endCall(), bob.waitEndCall({ call: consultation })]);

    const failing = transferInVain(dut, bob, alice, replacingUri(carol.uri, dialogId(consultation)));
    await Promise.all([failing, refuseReplacement(carol, failing)]);

    await bob.resume();
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-XFER-010',
    title: 'a call is transferred by a link in an instant message',
    rule: 'RFC 5359 §2.6; RFC 3891 §3',
    roles,
    features: { b2bua: ['messaging', 'replaces'] },
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { incoming } = await connect(alice, bob);
    const link = replacingUri(alice.uri, dialogId(incoming));

    const [, { message }] = await Promise.all([bob.sendMessage(carol, link), carol.receiveMessage()]);
    expect(message.text, 'the link that carol got').toBe(link);
    await Promise.all([takeOver(carol, bob, alice), bob.waitEndCall()]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-XFER-011',
    title: 'an INVITE whose Replaces has the Call-ID of a call, but not its tags, takes nothing over',
    rule: 'RFC 3891 §3; RFC 5359 §2.6',
    roles,
    features: { b2bua: ['replaces'] },
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { incoming } = await connect(alice, bob);

    const refusal = await replaceInVain(carol, bob, alice, `${incoming.id};to-tag=stale;from-tag=stale`);

    expect(refusal, 'the response to a Replaces that names no call').toHaveStatus(REFUSAL);
    await expect(alice).toHaveTwoWayAudioWith(bob);
    await Promise.all([takeOver(carol, bob, alice), bob.waitEndCall()]);
  },
);

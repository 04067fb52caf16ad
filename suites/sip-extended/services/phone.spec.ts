import { expect, refer, spec, type Call, type Dut, type SipEndpoint } from 'offhook';
import { connect, dialogId, FINAL } from 'offhook/procedures';
import { CLEARING, lastNotify, PLANNED, replacingUri } from './common.ts';

// The device is a phone that answers by itself.
const phone = { roles: ['ua'], numbers: ['answer'] } as const;

/** A phone that has no REFER says 405 or 501, and one whose user or policy will not, 403 or 603. */
const WILL_NOT = [403, 405, 501, 603];
/** What a held stream may still send in a second, to keep a NAT open. */
const KEEP_ALIVES = 3;

/** A phone has no signature, and its room may be quiet: that its packets come shows who has its audio. */
function expectPhoneAudio(party: SipEndpoint, call: Call): Promise<void> {
  return expect(party, "the phone's audio").toHearCodec(call.codec ?? '', { call });
}

async function referPhone(dut: Dut, transferor: SipEndpoint, uri: string): Promise<void> {
  const asking = refer().header('Refer-To', `<${uri}>`).header('Referred-By', `<${transferor.uri}>`);
  const { message } = await transferor.sendRequest(asking, { authenticate: true }).waitResponse(['2xx', ...WILL_NOT]);
  if (message.status >= 300) dut.skip(`The phone refuses REFER with ${message.status}.`);
}

/** Calls the phone, which must say that it supports Replaces (RFC 3891 §6.2). */
async function callReplaceable(dut: Dut, caller: SipEndpoint): Promise<Call> {
  const { call, message } = await caller.makeCall(dut.number('answer'));
  if (!message.hasToken('Supported', 'replaces')) dut.skip('The phone does not list replaces in Supported.');
  return call;
}

function replacing(leaver: SipEndpoint, dialog: string): Parameters<SipEndpoint['makeCall']>[1] {
  return { headers: { Replaces: dialog, 'Referred-By': `<${leaver.uri}>` }, expect: FINAL };
}

spec(
  {
    id: 'SIP-HOLD-011',
    title: 'a held phone sends no audio until it is resumed',
    rule: 'RFC 3264 §6.1; RFC 5359 §2.1',
    ...phone,
  },
  async ({ endpoints, dut, media }) => {
    const [alice] = await endpoints.sip('alice');
    const { call } = await alice.makeCall(dut.number('answer'));
    await expectPhoneAudio(alice, call);

    await alice.hold().sleep('1s');
    const { packets } = media.quality(alice);
    await alice.sleep('1s');
    expect(media.quality(alice).packets - packets, 'packets from the held phone').toBeLessThanOrEqual(KEEP_ALIVES);

    await alice.resume();
    await expectPhoneAudio(alice, call);
  },
);

spec(
  {
    id: 'SIP-XFER-012',
    title: 'a phone that accepts a REFER calls the target, and sends its audio there',
    rule: 'RFC 3515 §2.4.3; RFC 5359 §2.4',
    ...phone,
  },
  async ({ endpoints, dut }) => {
    const [alice, carol] = await endpoints.sip('alice', 'carol');
    await alice.makeCall(dut.number('answer')).hold();

    await referPhone(dut, alice, carol.contact);
    const [result, { call }] = await Promise.all([lastNotify(alice), carol.receiveCall()]);

    // RFC 3515 §2.4.4: it may end the subscription while it is still trying.
    expect(result, 'the last NOTIFY').toHaveBody(/^SIP\/2\.0 [12]/);
    await expectPhoneAudio(carol, call);
  },
);

spec(
  {
    id: 'SIP-XFER-013',
    title: 'a phone does not report success when the target is busy',
    rule: 'RFC 3515 §2.4.5; RFC 5359 §2.4',
    ...phone,
  },
  async ({ endpoints, dut }) => {
    const [alice, carol] = await endpoints.sip('alice', 'carol');
    await alice.makeCall(dut.number('answer'));

    await referPhone(dut, alice, carol.contact);
    const [result] = await Promise.all([lastNotify(alice), carol.rejectCall(486)]);

    expect(result, 'the last NOTIFY').toHaveBody(/^SIP\/2\.0 [13-6]/);
    // A phone may take one call at a time, and may have ended this one itself.
    await alice
      .endCall({ expect: ['2xx', 481], ...PLANNED })
      .allow('Error')
      .sleep(CLEARING);
    const { call } = await carol.makeCall(dut.number('answer'));
    await expectPhoneAudio(carol, call);
  },
);

spec(
  {
    id: 'SIP-XFER-014',
    title: 'a phone puts the Replaces of a Refer-To into its INVITE',
    rule: 'RFC 3261 §19.1.5; RFC 5359 §2.5',
    level: 'SHOULD',
    ...phone,
  },
  async ({ endpoints, dut }) => {
    const [alice, carol] = await endpoints.sip('alice', 'carol');
    const { outgoing } = await connect(alice, carol);
    await alice.hold();
    await callReplaceable(dut, alice);

    await referPhone(dut, alice, replacingUri(carol.contact, dialogId(outgoing)));
    const [, { call, message }] = await Promise.all([lastNotify(alice), carol.receiveCall()]);

    // Carol has refused any Replaces but that of her call with alice.
    expect(message).toHaveHeader('Replaces');
    await expectPhoneAudio(carol, call);
  },
);

spec(
  { id: 'SIP-XFER-015', title: 'a REFER without Refer-To is refused with 400', rule: 'RFC 3515 §2.4.2', ...phone },
  async ({ endpoints, dut }) => {
    const [alice, carol] = await endpoints.sip('alice', 'carol');
    await alice.makeCall(dut.number('answer'));

    const { message } = await alice.sendRequest(refer(), { authenticate: true }).waitResponse(FINAL);

    // A sound REFER shows whether the phone takes any.
    if (message.status >= 300) await referPhone(dut, alice, carol.contact);
    expect(message, 'the response to a REFER without Refer-To').toHaveStatus(400);
    const [, { call }] = await Promise.all([lastNotify(alice), carol.receiveCall()]);
    await expectPhoneAudio(carol, call);
  },
);

spec(
  {
    id: 'SIP-XFER-016',
    title: 'a phone takes an INVITE with Replaces in place of its call, which it ends',
    rule: 'RFC 3891 §3; RFC 5359 §2.5',
    ...phone,
  },
  async ({ endpoints, dut }) => {
    const [alice, carol] = await endpoints.sip('alice', 'carol');
    const first = await callReplaceable(dut, alice);

    const { call, message } = await carol.makeCall(dut.number('answer'), replacing(alice, dialogId(first)));
    if ([401, 403, 407].includes(message.status)) dut.skip(`The phone does not authorize it: ${message.status}.`);

    expect(message, 'the response to the INVITE with Replaces').toHaveStatus('2xx');
    await alice.waitEndCall();
    await expectPhoneAudio(carol, call);
  },
);

spec(
  {
    id: 'SIP-XFER-017',
    title: 'a phone refuses with 481 a Replaces that names no call, and keeps its call',
    rule: 'RFC 3891 §3',
    ...phone,
  },
  async ({ endpoints, dut }) => {
    const [alice, carol] = await endpoints.sip('alice', 'carol');
    const first = await callReplaceable(dut, alice);

    const stale = `${first.id};to-tag=stale;from-tag=stale`;
    const { message } = await carol.makeCall(dut.number('answer'), replacing(alice, stale));

    expect(message, 'the response to a Replaces that names no call').toHaveStatus(481);
    await expectPhoneAudio(alice, first);
  },
);

spec(
  {
    id: 'SIP-PICKUP-005',
    title: 'a phone refuses with 486 an early-only Replaces of a call that is answered',
    rule: 'RFC 3891 §3; RFC 5359 §2.16',
    ...phone,
  },
  async ({ endpoints, dut }) => {
    const [alice, carol] = await endpoints.sip('alice', 'carol');
    const first = await callReplaceable(dut, alice);

    const { message } = await carol.makeCall(dut.number('answer'), replacing(alice, `${dialogId(first)};early-only`));
    if ([401, 403, 407].includes(message.status)) dut.skip(`The phone does not authorize it: ${message.status}.`);

    expect(message, 'the response to a pickup that comes too late').toHaveStatus(486);
    await expectPhoneAudio(alice, first);
  },
);

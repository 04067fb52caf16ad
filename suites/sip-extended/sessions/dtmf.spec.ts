import { expect, spec, type SipEndpoint } from 'offhook';
import type { Lab } from './far-end.ts';
import { inviteOffering } from './offers.ts';

// A B2BUA may change the way in which keys travel, so the receiver takes them in any.
const roles = ['proxy', 'b2bua'] as const;
const events = { transmission: 'event', toneDuration: 120, toneGap: 120 } as const;
/** Long enough for a doubled last key to show. */
const quiet = '500ms';

/** A call with audio, whose caller offers G.711 and, under that payload type, events. Gives the answer too. */
async function talking(lab: Lab, eventType?: number): Promise<[SipEndpoint, SipEndpoint, string]> {
  const [alice, bob] = await lab.endpoints.sip('alice', 'bob');
  const ends = { alice, callee: bob };
  const request = eventType
    ? inviteOffering(
        ends,
        `RTP/AVP 0 8 ${eventType}`,
        `rtpmap:${eventType} telephone-event/8000`,
        `fmtp:${eventType} 0-15`,
      )
    : inviteOffering(ends, 'RTP/AVP 0 8');
  const [{ message }] = await Promise.all([
    alice.sendRequest(request, { authenticate: true }).waitAnswer(),
    bob.receiveCall(),
  ]);
  const answer = message.sdp ?? '';
  if (eventType && !/telephone-event/i.test(answer)) lab.dut.skip('The device does not agree to telephone events.');
  await expect(alice).toHaveTwoWayAudioWith(bob);
  return [alice, bob, answer];
}

spec(
  {
    id: 'SIP-DTMF-001',
    title: 'keys sent as events arrive in order, both ways',
    rule: 'RFC 4733 §2.5.1.2; RFC 4733 §3.2',
    roles,
  },
  async (lab) => {
    const [alice, bob] = await talking(lab, 101);
    await Promise.all([alice.generateDtmf('159', events), bob.detectDtmf('159', { quiet })]);
    await Promise.all([bob.generateDtmf('730'), alice.detectDtmf('730', { quiet })]);
  },
);

spec(
  {
    id: 'SIP-DTMF-002',
    title: 'a key that is pressed three times arrives three times',
    rule: 'RFC 4733 §2.5.1.2; RFC 4733 §2.5.2.2',
    roles,
  },
  async (lab) => {
    const [alice, bob] = await talking(lab, 101);
    await Promise.all([alice.generateDtmf('555', events), bob.detectDtmf('555', { quiet })]);
  },
);

spec(
  {
    id: 'SIP-DTMF-003',
    title: 'a key that is held down arrives once',
    rule: 'RFC 4733 §2.5.1.2; RFC 4733 §2.5.2.2',
    roles,
  },
  async (lab) => {
    const [alice, bob] = await talking(lab, 101);
    await Promise.all([
      alice.generateDtmf('8', { ...events, toneDuration: '1.5s' }).generateDtmf('2', events),
      bob.detectDtmf('82', { quiet }),
    ]);
  },
);

spec(
  {
    id: 'SIP-DTMF-004',
    title: 'every digit arrives, and so do the keys A to D where they are agreed',
    rule: 'RFC 4733 §3.2; RFC 4733 §2.5.1.1',
    roles,
  },
  async (lab) => {
    const [alice, bob, answer] = await talking(lab, 101);
    // Events 12 to 15 are A to D. A leg without a list takes them too.
    const lacksLetters = /^a=fmtp:\d+ 0-(?:9|1[0-4])\b/m.test(`${answer}\n${bob.calls.at(-1)?.invite.sdp}`);
    // A PBX may take * and # for the start of a feature code.
    const keys = `0123456789${lab.dut.role === 'b2bua' ? '' : '*#'}${lacksLetters ? '' : 'ABCD'}`;
    await Promise.all([alice.generateDtmf(keys, events), bob.detectDtmf(keys, { quiet })]);
  },
);

spec(
  {
    id: 'SIP-DTMF-005',
    title: 'events travel under whichever payload type the offer gave them',
    rule: 'RFC 4733 §2.1; RFC 3264 §6.1',
    roles,
  },
  async (lab) => {
    const [alice, bob] = await talking(lab, 120);
    await Promise.all([bob.generateDtmf('46'), alice.detectDtmf('46', { quiet })]);
    await Promise.all([alice.generateDtmf('13', events), bob.detectDtmf('13', { quiet })]);
  },
);

spec(
  {
    id: 'SIP-DTMF-006',
    title: 'keys sent in band arrive when the caller has offered no events',
    rule: 'RFC 3264 §6.1; RFC 4733 §3.1',
    roles,
  },
  async (lab) => {
    const [alice, bob] = await talking(lab);
    await Promise.all([alice.generateDtmf('274', { transmission: 'inBand' }), bob.detectDtmf('274', { quiet })]);
  },
);

spec(
  {
    id: 'SIP-DTMF-007',
    title: 'keys sent in INFO requests arrive',
    rule: 'RFC 6086 §3; RFC 3261 §12.2',
    roles,
    features: { b2bua: ['dtmfInfo'] },
  },
  async (lab) => {
    const [alice, bob] = await talking(lab, 101);
    await Promise.all([alice.generateDtmf('681', { transmission: 'info' }), bob.detectDtmf('681', { quiet })]);
  },
);

// Our audio, digits, RTCP and SRTP against a real softphone. What we send counts only once baresip has decoded it.
import { expect } from 'offhook';
import { vi } from 'vitest';
import {
  connect,
  expectAudioBothWays,
  expectPhoneHeard,
  KEY_TIMES,
  PATIENT,
  recordingOf,
} from './harness/baresip-audio.ts';
import { PHONE_TONE } from './harness/baresip.ts';
import { test as base } from './harness/lab.ts';

const test = base.concurrent;

const MODULES = ['g722', 'opus', 'l16', 'sndfile'];
const CODECS = ['PCMU', 'PCMA', 'G722', 'opus', 'L16'];
const [CM_80, CM_32] = ['AES_CM_128_HMAC_SHA1_80', 'AES_CM_128_HMAC_SHA1_32'];
const [GCM_128, GCM_256] = ['AEAD_AES_128_GCM', 'AEAD_AES_256_GCM'];
const BAD_SRTCP = 'failed SRTP authentication (RTCP)';
/** baresip sends two RTCP APP packets before its answer. The first of them, and its RTCP BYE, are in the clear. */
const EXCUSED_WITH_SRTP = { 'ahead of their SRTP key (RTCP)': 2, [BAD_SRTCP]: 2 };
const SILENCE = { for: 400 };

async function inCall(rig, peers, { caller = 'Offhook', codec = 'PCMU', over = 'RTP', source } = {}) {
  const srtp = over !== 'RTP';
  const media = { firstTimeout: PATIENT.timeout, ...(srtp && { srtp: 'require', srtpSuites: [over] }) };
  // baresip takes a repeated INFO for a new digit, and loopback loses nothing.
  rig.configure({ sip: { codecs: [codec], retransmit: false }, media });
  const phone = await peers.baresip({ modules: MODULES, srtp, source });
  const alice = await rig.open('alice', { host: phone.host, port: phone.port, direct: true });
  await connect(alice, phone, caller);
  if (srtp) await phone.printed(`SRTP is Enabled (cryptosuite=${over})`);
  return { rig, phone, alice, excused: srtp ? EXCUSED_WITH_SRTP : {} };
}

async function expectDigitsReported({ alice, phone }, keys, transmission) {
  await alice.generateDtmf(keys, { ...KEY_TIMES, transmission });
  let reported = '';
  while (reported.length < keys.length) reported += (await phone.event('CALL_DTMF_START')).param;
  expect(reported, `the digits that baresip got by ${transmission}`).toBe(keys);
}

async function expectEventsBothWays(call, ours, its) {
  await call.phone.command('sndcode', its);
  await call.alice.detectDtmf(its, { transmission: 'event' });
  await expectDigitsReported(call, ours, 'event');
}

/**
 * baresip's decoder follows the payload type, whatever the SDP says. A packet that crosses its answer sets it back,
 * and it then loses what comes next. The digit shows that it is past that.
 */
async function changeCodec(call, codec) {
  await call.alice.updateCall({ codecs: [codec] }).generateTone({ frequencies: [300] }, { for: 300 });
  await expectDigitsReported(call, '9', 'event');
  await vi.waitFor(() => expect(call.phone.output.match(/(?<=Set audio decoder: )\w+/g).at(-1)).toBe(codec), PATIENT);
}

/** baresip makes no new offer until it has acknowledged the answer to its last. */
async function phoneOffers({ rig, phone }, command) {
  const acknowledged = () => rig.journal.counters['sip.received.ACK'] ?? 0;
  const before = acknowledged();
  await phone.command(command);
  await vi.waitUntil(() => acknowledged() > before, PATIENT);
}

/** baresip stops recording at a hold or a change of rate, so it is made to send back what it decodes. */
async function expectEcho({ alice, phone }) {
  await phone.command('ausrc', 'aubridge,speaker');
  await expect(alice).toHear(alice);
}

async function expectHoldByEachSide(call) {
  const { alice } = call;
  await alice.hold();
  await expect(alice).toHearSilence(SILENCE);
  await alice.resume();
  await expectPhoneHeard(alice);
  await expectEventsBothWays(call, '2', '6');
  await phoneOffers(call, 'hold');
  await expect(alice).toHearSilence(SILENCE);
  await phoneOffers(call, 'resume');
  await expectPhoneHeard(alice);
  await expectEventsBothWays(call, '3', '8');
  await expectEcho(call);
}

/** An Opus packet that was under way when the call changed to G.722 makes baresip change back, and fail on it. */
const LATE_OPUS = /changed payload 9 -> 111\n(?:.*\n){1,4}?.*opus: decode error/;

/** Hangs up, and returns our warnings, why we ignored packets, and what baresip could not decrypt or decode. */
async function complaintsAtEnd({ rig, alice, phone, excused }) {
  await alice.endCall();
  await phone.printed('terminated');
  expect(await rig.verdict(), 'our verdict').toBeUndefined();
  const { ignored } = rig.journal.entries.find(({ kind }) => kind === 'media');
  const logged = new Set(phone.output.replace(LATE_OPUS, '').match(/failed to \w+ \w+|decode error|unknown payload/g));
  const reasons = Object.keys(ignored).filter((reason) => ignored[reason] > (excused[reason] ?? 0));
  return [...rig.warnings, ...reasons, ...logged];
}

test.for([
  ...CODECS.flatMap((codec) => ['Offhook', 'baresip'].map((caller) => [caller, codec, 'RTP'])),
  ['Offhook', 'PCMU', CM_80],
  ['Offhook', 'G722', GCM_128],
  ['Offhook', 'opus', GCM_256],
  // It accepts four suites, and offers this one.
  ['baresip', 'PCMA', CM_80],
])(
  '%s calls in %s over %s: audio, digits and reports go both ways, through hold',
  async ([caller, codec, over], { rig, peers }) => {
    // Its resampler drops samples in L16: its own recording has 451 Hz for 440 Hz.
    const call = await inCall(rig, peers, { caller, codec, over, source: codec === 'L16' ? 'file' : 'generator' });
    const { alice, phone } = call;
    await Promise.all([expectAudioBothWays(alice, phone, '159'), expect(alice).toHearCodec(codec)]);
    await alice.talk('greeting');
    await expectEventsBothWays(call, '0*#', '4#');
    await expectDigitsReported(call, '7#', 'info');
    await expect(alice).toHaveMosAtLeast(3.5, PATIENT);
    // A round trip shows that it has read a report of ours, and we one of its.
    expect(rig.media.quality(alice)).toMatchObject({
      codec,
      encrypted: over !== 'RTP',
      lost: 0,
      roundTrip: expect.any(Number),
    });
    await expectHoldByEachSide(call);
    expect(await complaintsAtEnd(call)).toEqual([]);
    const recording = await recordingOf(phone);
    const [played, other] = await Promise.all(
      ['greeting', 'numbers'].map((clip) => rig.media.similarity(clip, recording)),
    );
    expect(played).toBeGreaterThan(0.85);
    expect(other).toBeLessThan(0.5);
  },
);

// RFC 4568 §6.2.2 keeps the tag of SRTCP at 80 bits in this suite. baresip 1.0.0 cuts that to 32 too.
test(`over ${CM_32} audio and digits go both ways, and we say that no report could be read`, async ({ rig, peers }) => {
  const call = await inCall(rig, peers, { over: CM_32 });
  await expectAudioBothWays(call.alice, call.phone, '159');
  await expect(call.alice).toHaveMosAtLeast(3.5);
  await expectHoldByEachSide(call);
  expect(await complaintsAtEnd({ ...call, excused: { ...call.excused, [BAD_SRTCP]: Infinity } })).toEqual([
    expect.stringContaining('no RTCP report gave the round trip'),
    'failed to decrypt RTCP',
  ]);
});

test.for(['RTP', CM_80])('audio over %s follows a change of codec', async (over, { rig, peers }) => {
  const call = await inCall(rig, peers, { over, source: 'file' });
  const { alice, phone } = call;
  await expectAudioBothWays(alice, phone, '12');
  await changeCodec(call, 'PCMA');
  await Promise.all([expect(alice).toHearCodec('PCMA'), expectAudioBothWays(alice, phone, '34', '12')]);
  await expectEventsBothWays(call, '7', '8');
  expect(await complaintsAtEnd(call)).toEqual([]);
});

test('audio follows a change of port', async ({ rig, peers }) => {
  const call = await inCall(rig, peers, { source: 'file' });
  const { alice, phone } = call;
  await expectAudioBothWays(alice, phone, '12');
  const { port } = rig.media.quality(alice).destination;
  await alice.updateCall({ newPort: true });
  await expectAudioBothWays(alice, phone, '56', '12');
  await expectEventsBothWays(call, '7', '8');
  expect(rig.media.quality(alice).destination.port).not.toBe(port);
  expect(await complaintsAtEnd(call)).toEqual([]);
});

// RFC 4568 §7.1.4 has us take a new key with the new port. baresip 1.0.0 accepts that, and keeps the first key.
test('over SRTP baresip follows a change of port, and cannot read our new key', async ({ rig, peers }) => {
  const { alice, phone } = await inCall(rig, peers, { over: CM_80 });
  await expectAudioBothWays(alice, phone, '12');
  expect(phone.output).not.toContain('failed to decrypt RTP');
  const { port } = rig.media.quality(alice).destination;
  await alice.updateCall({ newPort: true });
  await phone.printed('failed to decrypt RTP');
  await phone.command('sndcode', '8');
  await Promise.all([expectPhoneHeard(alice), alice.detectDtmf('8')]);
  expect(rig.media.quality(alice).destination.port).not.toBe(port);
});

// baresip keeps the resampler and the buffer of the first codec, so it has no generator here, and the rate only falls.
test('audio follows a change to a codec of another rate', async ({ rig, peers }) => {
  const call = await inCall(rig, peers, { codec: 'opus', source: 'none' });
  const { alice, phone } = call;
  await expectEcho(call);
  for (const codec of ['G722', 'PCMA']) {
    // A change of decoder breaks its echo, so that is off meanwhile.
    await phone.command('ausrc', 'aubridge,nothing');
    await changeCodec(call, codec);
    await expectEcho(call);
    await expect(alice).toHearCodec(codec);
  }
  expect(await complaintsAtEnd(call)).toEqual([]);
});

test('the matchers fail on a phone that is muted, though its packets still come', async ({ rig, peers }) => {
  const call = await inCall(rig, peers);
  const { alice, phone } = call;
  const soon = { timeout: 1000 };
  await expectPhoneHeard(alice);
  await expect(expect(alice).toHearSilence(soon)).rejects.toThrow('it does not fall silent');
  await expect(expect(alice).toHear(alice, soon)).rejects.toThrow('expected alice to hear alice');
  await phone.command('mute');
  await expect(alice).toHearSilence(SILENCE);
  await expect(expect(alice).toHearTone(PHONE_TONE, { ...soon, fresh: true })).rejects.toThrow('it did not come');
  await expect(expect(alice).not.toHearSilence(soon)).rejects.toThrow('no lasting sound');
  await expect(alice).toHearCodec('PCMU');
  await phone.command('mute');
  await expectAudioBothWays(alice, phone, '1');
  expect(await complaintsAtEnd(call)).toEqual([]);
});

import { expect } from 'offhook';
import fc from 'fast-check';
import { randomBytes } from 'node:crypto';
import { audioPortOf, framesOf, freePairOutsideEphemeral, rtp, streamOf } from '../support/rtp-peer.ts';
import { sdp } from '../support/wire-peer.ts';
import { complaintOf, eventually, QUICK, test } from './support.ts';

const FIVE = [770, 1336];
const NINE = [852, 1477];
/** 5, 5 and 9, in 30 packets. */
const DIGITS = framesOf([[], 40], [FIVE, 120], [[], 60], [FIVE, 120], [[], 60], [NINE, 120], [[], 80]);
const swapped = (packets) => packets.map((_, index) => packets[index < 2 ? index : index ^ 1]);
const [SR, RR, SDES, BYE] = [200, 201, 202, 203];

test.for([
  ['loss', () => streamOf(DIGITS).filter((_, index) => index !== 4 && index !== 23), { packets: 28, lost: 2 }],
  ['reordering', () => swapped(streamOf(DIGITS)), { packets: 30, lost: 0, reordered: 14, late: 0 }],
  ['duplicates', () => streamOf(DIGITS).flatMap((packet) => [packet, packet]), { lost: 0, duplicates: 29 }],
  [
    'wrap-around',
    () => swapped(streamOf(DIGITS, { sequence: 65_531, timestamp: 2 ** 32 - 700 })),
    { packets: 30, lost: 0 },
  ],
  [
    'a new SSRC',
    () => [...streamOf(DIGITS.slice(0, 10)), ...streamOf(DIGITS.slice(10), { ssrc: 8, sequence: 9, timestamp: 5e8 })],
    { ssrc: 8, packets: 20, lost: 0 },
  ],
  [
    'a restart of the same SSRC',
    () => [...streamOf(DIGITS.slice(0, 9)), ...streamOf(DIGITS.slice(9), { sequence: 30_000, timestamp: 2e9 })],
    { lost: 0 },
  ],
  [
    'comfort noise in place of the pauses',
    () =>
      DIGITS.map((payload, index) =>
        rtp({
          sequence: index,
          timestamp: 160 * index,
          ...(payload.every((byte) => byte === 255) ? { type: 13, payload: Buffer.from([70]) } : { payload }),
        }),
      ),
    { lost: 0, codec: 'PCMU' },
  ],
  [
    'stray packets',
    () =>
      streamOf(DIGITS).flatMap((packet, index) => [
        packet,
        Buffer.from('#'),
        Buffer.alloc(0),
        rtp({ ssrc: 1000 + index, sequence: index, timestamp: 0, payload: DIGITS[22] }),
      ]),
    { ssrc: 7, packets: 30, lost: 0 },
  ],
])('the receiver copes with %s', async ([, packets, figures], { rig }) => {
  const { alice, far } = await rig.inMediaCall();
  far.send(...packets());
  await alice.detectDtmf('559', { quiet: 300 });
  expect(rig.media.quality(alice)).toMatchObject(figures);
});

test('a packet that comes after it was given up is late, and not lost', async ({ rig }) => {
  const { alice, far } = await rig.inMediaCall();
  const packets = streamOf(DIGITS);
  far.send(...packets.toSpliced(9, 1));
  await alice.detectDtmf('559');
  const before = rig.media.quality(alice);
  far.send(packets[9]);
  await eventually(() => expect(rig.media.quality(alice)).toMatchObject({ lost: 0, late: 1 }));
  expect([before.lost, rig.media.quality(alice).mos < 4.3]).toEqual([1, true]);
});

test('a second sender is heard beside the first', async ({ rig }) => {
  const [{ alice, far }, { alice: carol, far: leak }] = [
    await rig.inMediaCall(),
    await rig.inMediaCall({ name: 'carol' }),
  ];
  leak.target = far.target;
  for (const peer of [far, leak]) peer.reply(({ bytes }) => bytes);
  await expect(alice).toHear([alice, carol]);
  expect(rig.media.streams(alice).map(({ source }) => source.port)).toEqual(
    expect.arrayContaining([far.port, leak.port]),
  );
});

test('a loud sender that runs ahead hides no other', async ({ rig }) => {
  const [{ alice, far }, { alice: carol, far: leak }] = [
    await rig.inMediaCall(),
    await rig.inMediaCall({ name: 'carol' }),
  ];
  const noise = (count) => rtp({ sequence: count, timestamp: 160 * count, payload: randomBytes(160) });
  leak.target = far.target;
  leak.reply(({ bytes }) => bytes);
  far.reply((_, count) => [noise(2 * count), noise(2 * count + 1)]);
  expect(await complaintOf(expect(alice).not.toHear(carol, { timeout: 300 }))).toContain('alice hears carol');
});

test('no datagram fails the test or stops the hearing', async ({ rig }) => {
  const lines = ['a=rtpmap:111 opus/48000/2', 'a=rtpmap:101 telephone-event/8000'];
  const codecs = ['PCMU', 'G722', 'G729', 'G723', 'AMR', 'L16', 'opus'];
  const { alice, far, invite } = await rig.inMediaCall({ codecs, tonePayload: true, formats: '0 111 101', lines });
  const types = /RTP\/AVP (.*)/.exec(invite.body)[1].split(' ').map(Number);
  const bytes = fc.uint8Array({ maxLength: 60 }).map(Buffer.from);
  const packet = fc.record({
    type: fc.constantFrom(13, 72, 20, ...types),
    timestamp: fc.nat(),
    payload: bytes,
    ssrc: fc.nat(40),
  });
  const packets = fc
    .sample(packet, { seed: 3, numRuns: 600 })
    .map((fields, index) => rtp({ ...fields, sequence: Math.floor(index / 20) }));
  for (const [index, junk] of fc.sample(bytes, { seed: 4, numRuns: 600 }).entries()) {
    far.send(packets[index], junk);
    far.sendControl(Buffer.concat([Buffer.from([0x80 | (index % 4), 200 + (index % 4)]), junk]));
    if (index % 40 === 0) await far.next(1);
  }
  far.reply(({ bytes: own }) => own);
  await expect(alice).toHear(alice);
});

test('the packets are as long as the far end asks for', async ({ rig }) => {
  const { far } = await rig.inMediaCall({ lines: ['a=ptime:30'] });
  const [one, other] = await far.next(2);
  expect([one.payload.length, (other.timestamp - one.timestamp) >>> 0, other.marker]).toEqual([240, 240, false]);
});

test('RTCP reports what was sent and received, and ends with BYE', async ({ rig }) => {
  const { alice, peer, far } = await rig.configure({ media: { rtcpInterval: 100 } }).inMediaCall();
  far.send(...streamOf(DIGITS).toSpliced(5, 3));
  const { parts } = await far.until(() =>
    far.reports.find((report) => report.parts[0].length === 52 && report.parts[0].readUInt32BE(36) === 129),
  );
  expect([
    parts.map((part) => part[1]),
    parts[0].readUInt32BE(4),
    parts[0].readUInt32BE(28),
    parts[0].readUIntBE(33, 3),
  ]).toEqual([[SR, SDES], far.packets[0].ssrc, 7, 3]);
  const ending = alice.endCall();
  (await peer.next('BYE')).reply(200);
  await ending;
  const last = await far.until(() => far.reports.find(({ types }) => types.includes(BYE)));
  await far.until(() => far.packets.length >= last.parts[0].readUInt32BE(20));
  expect([last.types, last.parts[0].readUInt32BE(20), last.parts[0].readUInt32BE(24)]).toEqual([
    [SR, SDES, BYE],
    far.packets.length,
    160 * far.packets.length,
  ]);
});

test('a party that may not send goes on with receiver reports (RFC 3264 §5.1)', async ({ rig }) => {
  const { far } = await rig.configure({ media: { rtcpInterval: 100 } }).inMediaCall({ lines: ['a=sendonly'] });
  await far.until(() => far.reports.length >= 3);
  expect([far.packets, far.reports[2].types]).toEqual([[], [RR, SDES]]);
});

test('early media is heard, and is behind the caller once the call is answered', async ({ rig }) => {
  const [alice, bob] = await rig.proxied('alice', 'bob');
  const ringback = { frequencies: [425], cadence: [200, 200] };
  await Promise.all([
    alice.dial(bob).waitForTone(ringback),
    bob.ring({ earlyMedia: true }).generateTone(ringback, { times: 5 }),
  ]);
  await Promise.all([alice.waitAnswer(), bob.answerCall()]);
  await Promise.all([expect(alice).not.toHearTone(ringback, { for: 100 }), expect(alice).toHaveTwoWayAudioWith(bob)]);
});

test('what comes before the answer is heard (RFC 3264 §5.1)', async ({ rig }) => {
  const [{ peer, alice }, far] = await Promise.all([rig.facingPeer(), rig.rtpPeer()]);
  await alice.dial('peer');
  far.target = audioPortOf((await peer.next('INVITE')).body);
  far.send(...streamOf(DIGITS));
  await alice.detectDtmf('559');
  expect(far.packets).toEqual([]);
});

test('the audio follows a change of codec, in the middle of a clip too', async ({ rig }) => {
  const [alice, bob] = await rig.configure({ sip: { codecs: ['PCMU', 'G722', 'opus'] } }).talking();
  await alice.talk('numbers', { background: true });
  for (const codec of ['G722', 'opus']) {
    await expect(bob).not.toHearCodec(codec);
    await bob.updateCall({ codecs: [codec] });
    await Promise.all([expect(alice).toHearCodec(codec), expect(bob).toHearCodec(codec)]);
  }
  await expect(bob).toHearClip('numbers', { similarity: 0.5 });
  await expect(alice).toHaveTwoWayAudioWith(bob);
});

test('a far end that stays in the old codec is not heard', async ({ rig }) => {
  const { alice, peer, far } = await rig.inMediaCall();
  const tone = framesOf([[500], 20])[0];
  far.reply((_, count) => rtp({ sequence: count, timestamp: count * 160, payload: tone }));
  const updating = alice.updateCall({ codecs: ['G722'] });
  (await peer.next('INVITE')).reply(200, { body: sdp([`m=audio ${far.port} RTP/AVP 9`], undefined, 2) });
  await updating;
  expect(await complaintOf(expect(alice).not.toHearSilence({ timeout: 300 }))).toContain(
    'payload type 0, which is not in our SDP',
  );
});

test('the audio follows the far end to a new address, and stops for 0.0.0.0', async ({ rig }) => {
  const { alice, peer, invite, far } = await rig.inMediaCall();
  const moved = await rig.rtpPeer('127.0.0.2');
  const offer = async (sequence, host) => {
    invite.requestBack('INVITE', alice, {
      sequence,
      body: sdp([`m=audio ${moved.port} RTP/AVP 0`], [`c=IN IP4 ${host}`], sequence),
    });
    await peer.next(200);
    invite.requestBack('ACK', alice, { sequence });
  };
  await far.next(1);
  await offer(2, moved.host);
  const [first] = await moved.next(5);
  expect([first.ssrc, first.sequence]).toEqual([far.packets[0].ssrc, far.packets.at(-1).sequence + 1]);
  await offer(3, '0.0.0.0');
  expect((await alice.generateDtmf('1', { timeout: 100 }).allow('Timeout')).output).toBe('Timeout');
});

test.for([{}, { lateOffer: true }, { method: 'UPDATE' }])(
  'a party moves to a new port with %o',
  async (options, { rig }) => {
    const [alice, bob] = await rig.talking();
    await expect(bob).toHearCodec('PCMU');
    const before = rig.media.quality(bob).source.port;
    await alice.updateCall({ ...options, newPort: true });
    await expect(alice).toHaveTwoWayAudioWith(bob);
    expect(rig.media.quality(bob).source.port).not.toBe(before);
    expect(rig.media.quality(bob).source.port).toBe(rig.media.quality(alice).destination.port);
  },
);

test('the destination of a stream stays the old port until a packet reaches the new one', async ({ rig }) => {
  const [alice, bob] = await rig.talking();
  await expect(alice).toHearCodec('PCMU');
  const { port } = rig.media.quality(alice).destination;
  await bob.impair({ loss: 1, direction: 'send' });
  await alice.updateCall({ newPort: true });
  expect(rig.media.quality(alice).destination.port).toBe(port);
  await bob.impair({});
  await eventually(() => expect(rig.media.quality(alice).destination.port).not.toBe(port));
});

test('a move that is refused leaves the audio where it was', async ({ rig }) => {
  const { alice, peer, far } = await rig.inMediaCall();
  const updating = alice.updateCall({ newPort: true, expect: 488 });
  (await peer.next('INVITE')).reply(488);
  await updating;
  far.reply(({ bytes }) => bytes);
  await expect(alice).toHear(alice);
  expect(far.packets.at(-1).port).toBe(far.target);
});

test('each call of a party has its own audio, and a step means the one that is not held', async ({ rig }) => {
  const [alice, bob, carol] = await rig.proxied('alice', 'bob', 'carol');
  const [{ call: first }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  const [{ call: second }] = await Promise.all([alice.hold().makeCall(carol), carol.receiveCall()]);
  await Promise.all([
    expect(alice).toHearOnly(carol, { for: 200 }),
    expect(alice).toHearSilence({ call: first, for: 300 }),
  ]);
  await alice
    .hold({ call: second })
    .resume({ call: first })
    .generateDtmf('1', QUICK)
    .generateDtmf('2', { ...QUICK, call: second });
  await Promise.all([bob.detectDtmf('1', { quiet: 100 }), carol.detectDtmf('2', { quiet: 100 })]);
  expect(await rig.failureOf(bob.detectDtmf('1', { call: first }))).toContain("not one of bob's");
});

test('after a transfer the parties hear each other, and not the one who left', async ({ rig }) => {
  const [alice, bob, carol] = await rig.proxied('alice', 'bob', 'carol');
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  await Promise.all([bob.blindTransfer(carol), alice.followTransfer(), carol.receiveCall()]);
  await Promise.all([expect(alice).toHearOnly(carol, { for: 200 }), expect(carol).toHear(alice)]);
});

test('nothing is sent from loopback to another address, nor for a port that is not ours', async ({ rig }) => {
  const { alice } = await rig.inMediaCall({ lines: ['c=IN IP4 media.invalid'] });
  expect((await alice.talk('greeting', { timeout: 100 }).allow('Timeout')).reason).toContain(
    'media.invalid cannot be reached from 127.0.0.1',
  );
  expect(rig.journal.counters['rtp.sent']).toBeUndefined();
});

test('ports come from the range, and a call fails with the fix when none is left', async ({ rig }) => {
  const port = await freePairOutsideEphemeral();
  const { peer, alice } = await rig.facingPeer({ mediaPorts: [port - 1, port + 1] });
  await alice.dial('peer');
  expect(audioPortOf((await peer.next('INVITE')).body)).toBe(port);
  expect(await rig.failureOf(alice.dial('peer'))).toMatch(
    /Transport Failure: no pair of media ports is free[^]*Widen media.ports/,
  );
});

test('the journal has what each party heard', async ({ rig }) => {
  const [alice, bob] = await rig.talking();
  await Promise.all([alice.generateDtmf('7', QUICK), bob.detectDtmf('7'), expect(bob).toHear(alice)]);
  await rig.verdict();
  const entry = rig.journal.entries.find(({ kind, party }) => kind === 'media' && party === 'bob');
  expect(entry).toMatchObject({
    label: `call from ${alice.uri}`,
    digits: [{ digit: '7', transmission: 'event' }],
    streams: [{ codec: 'PCMU', lost: 0 }],
  });
  expect(entry.samples.length).toBeGreaterThan(4000);
});

test('with rtcp-mux, reports go to the RTP port', async ({ rig }) => {
  const { answer, far } = await rig.calledByPeer({ lines: ['a=rtcp-mux'] });
  const report = await far.until(() => far.packets.find(({ bytes }) => bytes[1] === SR));
  expect([answer.body, report.port, far.reports]).toEqual([
    expect.stringContaining('a=rtcp-mux'),
    audioPortOf(answer.body),
    [],
  ]);
});

test('lost packets are counted', async ({ rig }) => {
  const { alice, far, invite } = await rig.inMediaCall();
  far.send(...streamOf(DIGITS).filter((_, index) => index !== 4 && index !== 23));
  await alice.detectDtmf('559');
  invite.requestBack('BYE', alice, { sequence: 2 });
  await alice.waitEndCall();
  await rig.verdict();
  expect(rig.journal.counters['rtp.lost']).toBe(2);
});

test('a first offer that only sends is answered with no audio', async ({ rig }) => {
  const { answer, far } = await rig.calledByPeer({ lines: ['a=sendonly'] });
  await far.until(() => far.reports.length >= 2);
  expect([answer.body, far.packets]).toEqual([expect.stringContaining('a=recvonly'), []]);
});

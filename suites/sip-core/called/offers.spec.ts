import { expect, invite, spec } from 'offhook';
import { invitation, isSuccess } from './by-hand.ts';
import { ANSWERS } from './needs.ts';
import { answerTo, AUDIO, fieldOf, inviteWith, offerOf, PORT, streamsOf, unknownStream } from './sdp.ts';

spec(
  {
    id: 'SIP-UA-067',
    title: "the answer has an m= line for each of the offer's, in the same order",
    rule: 'RFC 3264 §6; RFC 3264 §6.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const answer = await answerTo(
      alice,
      dut,
      offerOf(alice, [...unknownStream('video'), ...AUDIO, ...unknownStream('text')]),
    );
    expect(
      streamsOf(answer).map(({ type }) => type),
      'the streams of the answer',
    ).toEqual(['video', 'audio', 'text']);
  },
);

spec(
  {
    id: 'SIP-UA-068',
    title: 'a stream with no format in common is refused with port 0 and at least one format',
    rule: 'RFC 3264 §6.1; RFC 3264 §6',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const [, refused] = streamsOf(await answerTo(alice, dut, offerOf(alice, [...AUDIO, ...unknownStream('video')])));
    expect(refused?.port, 'the port of the stream in an unknown format').toBe(0);
    expect(refused?.formats, 'the formats of the refused stream').not.toEqual([]);
  },
);

spec(
  {
    id: 'SIP-UA-069',
    title: 'a stream that is offered with port 0 has port 0 in the answer',
    rule: 'RFC 3264 §8.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const [unused] = streamsOf(await answerTo(alice, dut, offerOf(alice, ['m=audio 0 RTP/AVP 0 8', ...AUDIO])));
    expect(unused?.port, 'the port of the stream that was offered with port 0').toBe(0);
  },
);

spec(
  {
    id: 'SIP-UA-070',
    title: 'an offer with no codec in common is refused',
    rule: 'RFC 3264 §6.1; RFC 3261 §13.3.1.3',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer')).endCall();
    const message = await invitation(alice, inviteWith(dut, offerOf(alice, unknownStream('audio'))), true);
    const accepted = isSuccess(message) && streamsOf(message)[0]?.port !== 0;
    expect(accepted, 'whether a stream in an unknown codec was accepted').toBe(false);
    if (message.status !== 488 && message.status !== 606)
      dut.warn(`the offer was refused with ${message.status}, not 488 (RFC 3261 §13.3.1.3)`);
  },
);

spec(
  { id: 'SIP-UA-071', title: 'the answer has the t= line of the offer', rule: 'RFC 3264 §6', ...ANSWERS },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    // An hour ago, in seconds since 1900, and with no end.
    const t = `${Math.floor(Date.now() / 1000) + 2_208_988_800 - 3600} 0`;
    expect(fieldOf(await answerTo(alice, dut, offerOf(alice, AUDIO, { t })), 't'), 'the t= line of the answer').toBe(t);
  },
);

spec(
  { id: 'SIP-UA-072', title: 'the answer has an o= line of its own', rule: 'RFC 3264 §6', ...ANSWERS },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { call, message } = await alice.makeCall(dut.number('answer'));
    expect(fieldOf(message, 'o'), 'the o= line of the answer').toBeDefined();
    expect(fieldOf(message, 'o'), 'the o= line of the answer').not.toBe(fieldOf(call.invite, 'o'));
  },
);

spec(
  {
    id: 'SIP-UA-073',
    title: 'a stream that is offered recvonly is answered sendonly or inactive',
    rule: 'RFC 3264 §6.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const [audio] = streamsOf(await answerTo(alice, dut, offerOf(alice, [...AUDIO, 'a=recvonly'])));
    if (audio?.port === 0) dut.skip('The device refuses the stream, as it may.');
    expect(audio?.direction, 'the direction of the answer').toMatch(/^(?:sendonly|inactive)$/);
  },
);

spec(
  {
    id: 'SIP-UA-074',
    title: 'a direction that the offer gives for the whole session holds for its stream',
    rule: 'RFC 3264 §6.1; RFC 4566 §6',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const [audio] = streamsOf(await answerTo(alice, dut, offerOf(alice, ['a=sendonly', ...AUDIO])));
    if (audio?.port === 0) dut.skip('The device refuses the stream, as it may.');
    expect(audio?.direction, 'the direction of the answer').toMatch(/^(?:recvonly|inactive)$/);
  },
);

spec(
  {
    id: 'SIP-UA-075',
    title: 'the answer keeps the payload type number that the offer gave a format',
    rule: 'RFC 3264 §6.1',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const lines = [`m=audio ${PORT} RTP/AVP 0 8 117`, 'a=rtpmap:117 telephone-event/8000'];
    const { sdp = '' } = await answerTo(alice, dut, offerOf(alice, lines));
    const number = /^a=rtpmap:(\d+) +telephone-event\/8000/im.exec(sdp)?.[1];
    if (number === undefined) dut.skip('The device takes no telephone events.');
    expect(number, 'the payload type of telephone-event in the answer').toBe('117');
  },
);

spec(
  {
    id: 'SIP-UA-076',
    title: 'each dynamic payload type in the answer has an rtpmap',
    rule: 'RFC 3264 §6.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const [audio] = streamsOf(await invitation(alice, invite(dut.number('answer')).sdp()));
    expect(audio, 'the stream of the answer').toBeDefined();
    const dynamic = audio?.formats.filter((format) => Number(format) >= 96) ?? [];
    if (dynamic.length === 0) dut.skip('The answer has no dynamic payload type.');
    const unmapped = dynamic.filter((format) => !audio?.lines.some((line) => line.startsWith(`a=rtpmap:${format} `)));
    expect(unmapped, 'the dynamic payload types with no rtpmap').toEqual([]);
  },
);

spec(
  {
    id: 'SIP-UA-077',
    title: 'an answer that differs from the one before has a higher version in its o= line',
    rule: 'RFC 3264 §8',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: first } = await alice.makeCall(dut.number('answer'));
    const { message: second } = await alice.hold();
    const [before = 0n, after = 0n] = [first, second].map((each) => BigInt(fieldOf(each, 'o')?.split(/\s+/)[2] ?? 0));
    if (second.sdp === first.sdp) dut.skip('Hold does not change the answer.');
    expect(after, 'the version of the second answer').toBeGreaterThan(before);
  },
);

spec(
  {
    id: 'SIP-UA-078',
    title: 'an offer whose version has not changed is answered all the same',
    rule: 'RFC 3264 §8',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { call } = await alice.makeCall(dut.number('answer'));
    const message = await invitation(alice, invite().body('application/sdp', call.invite.sdp ?? ''));
    expect(message, 'the response to the same offer again').toHaveStatus('2xx');
    expect(streamsOf(message)[0]?.port ?? 0, 'the audio port in the answer to the same offer').toBeGreaterThan(0);
  },
);

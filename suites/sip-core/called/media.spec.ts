import { expect, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { besideTheCall, finalResponse } from './by-hand.ts';
import { ANSWERS, ANSWERS_ANYWHERE } from './needs.ts';
import { addressOf, answerTo, AUDIO, offerOf, PORT, streamsOf } from './sdp.ts';
import { hearsDevice, requireSound, trySound } from './sound.ts';

spec(
  {
    id: 'SIP-UA-002',
    title: 'hold stops the media towards the caller, and resume brings it back',
    rule: 'RFC 3264 §6.1; RFC 3264 §8.4',
    ...ANSWERS_ANYWHERE,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: first } = await alice.makeCall(dut.number('answer'));
    const sounds = await hearsDevice(alice);
    const { message } = await alice.hold();
    expect(message).toHaveBody(/^a=(?:recvonly|inactive)/m);
    await expect(alice, 'on hold').toHearSilence();
    const { message: resumed } = await alice.resume();
    // An announcement may be sendonly from the start.
    const directions = ['sendrecv', streamsOf(first)[0]?.direction];
    expect(directions, 'the directions that end the hold').toContain(streamsOf(resumed)[0]?.direction);
    // An announcement may have come to its end meanwhile.
    if (sounds && !(await hearsDevice(alice)))
      dut.warn('it made a sound before the hold, but none after (RFC 3264 §8.4)');
  },
);

spec(
  {
    id: 'SIP-UA-079',
    title: 'audio is sent in the one codec that was offered, whichever the device prefers',
    rule: 'RFC 3264 §6.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await trySound(alice, dut);
    const other = alice.calls[0]?.codec === 'PCMA' ? 'PCMU' : 'PCMA';
    const { call } = await alice.makeCall(dut.number('answer'), { codecs: [other], expect: FINAL });
    if (call.codec === undefined) dut.skip(`The device takes no call in ${other}.`);
    await expect(alice).toHearCodec(other);
  },
);

spec(
  {
    id: 'SIP-UA-080',
    title: "audio is sent in the offer's first codec that the answer lists too",
    rule: 'RFC 3264 §6.1',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.makeCall(dut.number('answer'), { codecs: ['PCMA', 'PCMU'] });
    await requireSound(alice, dut);
    await expect(alice).toHearCodec(streamsOf(message)[0]?.formats.includes('8') ? 'PCMA' : 'PCMU');
  },
);

spec(
  {
    id: 'SIP-UA-081',
    title: "audio is sent in packets as long as the offer's ptime asks",
    rule: 'RFC 3264 §6.1',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut, media }) => {
    const [alice] = await endpoints.sip('alice');
    await answerTo(alice, dut, offerOf(alice, [...AUDIO, 'a=ptime:40']));
    await requireSound(alice, dut);
    const [before, heard] = [media.quality(alice), media.recording(alice).duration];
    await alice.sleep('1.5s');
    const { packets, lost } = media.quality(alice);
    if (packets - before.packets < 10) dut.skip('The device has fallen silent.');
    const length = (media.recording(alice).duration - heard) / (packets + lost - before.packets - before.lost);
    // Only shorter ones show: a pause looks like a longer packet.
    expect(Math.round(length), 'the milliseconds of audio in a packet').toBeGreaterThan(34);
  },
);

spec(
  {
    id: 'SIP-UA-082',
    title: "audio goes to the address in the stream's own c= line, not to the session's",
    rule: 'RFC 4566 §5.7; RFC 3264 §6.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await trySound(alice, dut);
    const nowhere = addressOf(alice).includes('IP6') ? 'IN IP6 ::' : 'IN IP4 0.0.0.0';
    const lines = [`m=audio ${PORT} RTP/AVP 0 8`, `c=${addressOf(alice)}`];
    await answerTo(alice, dut, offerOf(alice, lines, { c: nowhere }));
    await expect(alice).not.toHearSilence();
  },
);

spec(
  {
    id: 'SIP-UA-083',
    title: "the audio stops when the caller's BYE has come",
    rule: 'RFC 3261 §15.1.2',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: answer } = await alice.makeCall(dut.number('answer'));
    await requireSound(alice, dut);
    // Alice stays in the call, and so goes on listening.
    expect(await finalResponse(alice, besideTheCall('BYE', answer))).toHaveStatus('2xx');
    await expect(alice, 'after the BYE').toHearSilence();
  },
);

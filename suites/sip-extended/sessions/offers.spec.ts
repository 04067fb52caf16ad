import { expect, spec } from 'offhook';
import { answeringEnds } from './far-end.ts';
import { NOT_ACCEPTABLE } from './offers.ts';

spec(
  {
    id: 'SIP-OFFER-001',
    title: 'a re-INVITE without an offer gets one, and the audio follows the answer in the ACK',
    rule: 'RFC 3261 §14.2; RFC 3261 §13.2.1',
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    await alice.makeCall(callee).updateCall({ lateOffer: true, newPort: true });
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-OFFER-002',
    title: 'a held call is resumed by a re-INVITE without an offer',
    rule: 'RFC 3261 §14.2; RFC 3264 §8.4',
    level: 'SHOULD',
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee).hold().resume({ lateOffer: true });
    expect(message, 'the offer, which is to be as for a new call').not.toHaveBody(/^a=(?:sendonly|recvonly|inactive)/m);
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-OFFER-003',
    title: 'an inactive offer is answered inactive, and stops the audio until the next',
    rule: 'RFC 3264 §6.1; RFC 3264 §8.4',
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee).hold({ style: 'inactive' });
    expect(message).toHaveBody(/^a=inactive/m);
    await expect(alice).toHearSilence();
    await alice.resume();
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-OFFER-004',
    title: 'an offer with the address 0.0.0.0 is accepted, and stops the audio until the next',
    rule: 'RFC 3264 §8.4',
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { call } = await alice.makeCall(callee);
    if (/^c=IN IP6 /m.test(call.invite.sdp ?? '')) lab.dut.skip('This way to hold exists only in IPv4.');
    await alice.hold({ style: 'zeroAddress' });
    await expect(alice).toHearSilence();
    await alice.resume();
    await expectAudio();
  },
);

spec(
  { id: 'SIP-OFFER-005', title: 'the audio follows a stream to another port', rule: 'RFC 3261 §14.2; RFC 3264 §8.3.1' },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    await alice.makeCall(callee);
    await expectAudio();
    await alice.updateCall({ newPort: true });
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-OFFER-006',
    title: 'an added video stream is accepted or refused, and the audio goes on',
    rule: 'RFC 3264 §8.1; RFC 3264 §6',
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee).updateCall({ video: true, expect: ['2xx', ...NOT_ACCEPTABLE] });
    if (message.status < 300) expect(message, 'the answer').toHaveBody(/^m=audio [1-9].*^m=video /ms);
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-OFFER-007',
    title: 'a removed stream keeps its place with port 0, and the audio goes on',
    rule: 'RFC 3264 §8.2',
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { message: first } = await alice.makeCall(callee, { video: true, expect: ['2xx', ...NOT_ACCEPTABLE] });
    if (first.status >= 300) lab.dut.skip('The device takes no call that offers video.');
    const { message } = await alice.updateCall({ video: false });
    expect(message, 'the answer').toHaveBody(/^m=audio [1-9].*^m=video 0 /ms);
    await expectAudio();
  },
);

import { expect, invite, spec } from 'offhook';
import { connect, FINAL, ifCalled } from 'offhook/procedures';
import { answeringEnds } from './far-end.ts';
import { inviteOffering, NOT_ACCEPTABLE, refusesAudio, withUnknownCodec } from './offers.ts';

const between = ['proxy', 'b2bua'] as const;
const authenticate = true;

spec(
  { id: 'SIP-CODEC-001', title: 'after a change of codec the audio comes in the new one', rule: 'RFC 3264 §8.3.2' },
  async (lab) => {
    const { alice, callee, expectAudio, expectCodec } = await answeringEnds(lab);
    const { call } = await alice.makeCall(callee);
    const other = call.codec === 'PCMA' ? 'PCMU' : 'PCMA';
    const { message } = await alice.updateCall({ codecs: [other], expect: ['2xx', ...NOT_ACCEPTABLE] });
    if (refusesAudio(message)) lab.dut.skip(`The device does not change to ${other}.`);
    await expectCodec(other);
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-CODEC-002',
    title: 'a change of codec that is refused leaves the call as it was',
    rule: 'RFC 3261 §14.1; RFC 3261 §14.2',
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { call } = await alice.makeCall(callee);
    await expectAudio();
    const change = invite().body('application/sdp', withUnknownCodec(call.invite.sdp ?? ''), { ignoreSdp: true });
    const { message } = await alice.sendRequest(change, { authenticate }).waitResponse(FINAL, { ignoreSdp: true });
    expect(refusesAudio(message), 'whether a codec that does not exist is refused').toBe(true);
    if (message.status < 300) lab.dut.skip('The device refuses the stream with port 0, which ends the audio.');
    await expectAudio();
    await alice.endCall();
  },
);

spec(
  {
    id: 'SIP-CODEC-003',
    title: 'a call between parties with no codec in common is refused or transcoded',
    rule: 'RFC 3264 §6.1; RFC 3261 §13.3.1.3',
    roles: between,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    await Promise.all([alice.endCall(), bob.waitEndCall()]);
    const calling = alice.makeCall(bob, { codecs: ['G722'], expect: FINAL });
    await ifCalled(bob, calling, (call) => {
      const lacksG711 = /^m=audio \S+ \S+(?: (?![08]\b)\d+)+\s*$/m.test(call.invite.sdp ?? '');
      return lacksG711 ? bob.rejectCall(488) : bob.answerCall().allow('Rejected');
    });
    // A refusal is right, and is about the codec, since the first call went through.
    if (refusesAudio((await calling).message)) return;
    if (bob.calls.at(-1)?.state !== 'connected') dut.skip('The device answered the call itself.');
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-CODEC-004',
    title: 'audio is sent with the payload type that the offer gave its codec',
    rule: 'RFC 3264 §6.1',
  },
  async (lab) => {
    const ends = await answeringEnds(lab);
    const request = inviteOffering(ends, 'RTP/AVP 110', 'rtpmap:110 PCMA/8000');
    const { message } = await ends.alice.sendRequest(request, { authenticate }).waitAnswer({ expect: FINAL });
    if (refusesAudio(message)) lab.dut.skip('The device does not take PCMA under a dynamic payload type.');
    await ends.expectCodec('PCMA');
  },
);

spec(
  {
    id: 'SIP-CODEC-005',
    title: "speech gets through when the callee lacks the caller's first codec",
    rule: 'RFC 3264 §6.1',
    roles: between,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob, { codecs: ['G722', 'PCMA', 'PCMU'] });
    await expect(alice).toHaveTwoWayAudioWith(bob);
    // A signature survives the wrong decoder, and a clip does not. It is repeated, since a hiccup spoils one playing.
    await Promise.all([alice, bob].map((party) => party.talk('greeting', { for: '1min', background: true })));
    await Promise.all([alice, bob].map((party) => expect(party).toHearClip('greeting', { timeout: '8s' })));
  },
);

import { ack, expect, spec, type SipMessage } from 'offhook';
import { FINAL, ifCalled } from 'offhook/procedures';
import { answeringEnds, type Ends } from './far-end.ts';
import { crypto, inviteOffering, refusesAudio } from './offers.ts';

const features = { b2bua: ['srtp'], ua: ['srtp'] } as const;
/** RFC 4568 §6.2.1 makes this the default suite. */
const SUITE = 'AES_CM_128_HMAC_SHA1_80';

/** Offers secure audio with these crypto attributes, and gives the final response unjudged. */
async function offerSecurely(ends: Ends, ...attributes: string[]): Promise<SipMessage> {
  const request = inviteOffering(ends, 'RTP/SAVP 0 8', ...attributes);
  const { message } = await ends.alice
    .sendRequest(request, { authenticate: true })
    .waitResponse(FINAL, { ignoreSdp: true });
  await ends.alice.sendRequest(ack());
  return message;
}

spec(
  {
    id: 'SIP-SRTP-001',
    title: 'a call that offers SRTP has encrypted audio',
    rule: 'RFC 4568 §7.1.2; RFC 3711 §3.3',
    features,
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    await alice.makeCall(callee, { srtp: true });
    await expectAudio();
    expect(lab.media.quality(alice).encrypted, 'whether the audio is encrypted').toBe(true);
  },
);

spec(
  {
    id: 'SIP-SRTP-002',
    title: 'the answer has one crypto attribute, with the tag and suite of one that it supports',
    rule: 'RFC 4568 §5.1.2',
    features,
  },
  async (lab) => {
    const response = await offerSecurely(await answeringEnds(lab), crypto(3, 'X_NO_SUCH_SUITE'), crypto(7, SUITE));
    expect(response).toHaveStatus('2xx');
    expect(response.sdp?.match(/^a=crypto:\S+\s+\S+/gm), 'the tag and suite of the answer').toEqual([
      `a=crypto:7 ${SUITE}`,
    ]);
  },
);

spec(
  { id: 'SIP-SRTP-003', title: 'the answer has a key of its own', rule: 'RFC 4568 §7.1.2', features },
  async (lab) => {
    const offered = crypto(1, SUITE);
    const response = await offerSecurely(await answeringEnds(lab), offered);
    expect(response).toHaveBody(/^a=crypto:.*inline:/m);
    expect(
      response.sdp?.includes(offered.slice(offered.indexOf('inline:'))),
      "whether the answer repeats the offer's key",
    ).toBe(false);
  },
);

spec(
  {
    id: 'SIP-SRTP-004',
    title: 'a secure call stays secure through hold and resume',
    rule: 'RFC 4568 §5.1.4; RFC 4568 §7.1.4',
    features,
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    await alice.makeCall(callee, { srtp: true });
    await expectAudio();
    await alice.hold();
    await expect(alice).toHearSilence();
    await alice.resume();
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-SRTP-005',
    title: 'a stream that moves and takes a new key is still heard',
    rule: 'RFC 4568 §7.1.4',
    features,
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    await alice.makeCall(callee, { srtp: true });
    await expectAudio();
    await alice.updateCall({ newPort: true });
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-SRTP-006',
    title: 'a secure stream with no supported crypto suite is refused',
    rule: 'RFC 4568 §5.1.2; RFC 4568 §7.1.2',
    features,
  },
  async (lab) => {
    const ends = await answeringEnds(lab);
    const { alice, bob, callee } = ends;
    await alice.makeCall(callee, { srtp: true }).endCall();
    const offering = offerSecurely(ends, crypto(1, 'X_NO_SUCH_SUITE'));
    // The callee does not know the suite either, if it is passed on.
    if (bob)
      await ifCalled(bob, offering, (call) =>
        call.invite.sdp?.includes('X_NO_SUCH_SUITE') ? bob.rejectCall(488) : bob.answerCall().allow('Rejected'),
      );
    expect(refusesAudio(await offering), 'whether the stream is refused').toBe(true);
  },
);

spec(
  {
    id: 'SIP-SRTP-007',
    title: 'an offer of SRTP is answered with SRTP or refused, never with plain RTP',
    rule: 'RFC 4568 §7.4; RFC 4568 §7.1.2',
    // For a device that does not claim SRTP, §7.4 only says what to expect. SIP-SRTP-002 holds the others to it.
    level: 'SHOULD',
  },
  async (lab) => {
    const ends = await answeringEnds(lab);
    const response = await offerSecurely(ends, crypto(1, SUITE));
    if (!refusesAudio(response)) return expect(response).toHaveBody(/^m=audio \d+ RTP\/SAVP .*^a=crypto:/ms);
    // The refusal counts only if the device takes a plain call.
    if (response.status < 300) await ends.alice.endCall();
    await ends.alice.makeCall(ends.callee);
  },
);

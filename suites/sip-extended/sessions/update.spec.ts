import { expect, invite, spec, update } from 'offhook';
import { connect, eventually, FINAL } from 'offhook/procedures';
import { answeringEnds, ringAsAllowed, ringByHand, ringingEnds, takesReliable } from './far-end.ts';

const features = { b2bua: ['update'], ua: ['update'] } as const;
const early = { roles: ['proxy', 'b2bua'], features: { b2bua: ['update', 'prack', 'earlyMedia'] } } as const;
const method = 'UPDATE';
const authenticate = true;

spec(
  { id: 'SIP-UPDATE-001', title: 'an offer in an UPDATE changes a connected call', rule: 'RFC 3311 §5.2', features },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    await alice.makeCall(callee).updateCall({ method, newPort: true });
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-UPDATE-002',
    title: 'the caller can change the session by UPDATE before the answer',
    rule: 'RFC 3311 §5.2; RFC 3311 §5.1',
    ...early,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ call }] = await Promise.all([alice.dial(bob, { reliable: true }), ringAsAllowed(bob, true)]);
    await expect(alice).toHear(bob);
    await eventually(() => expect(call.codec, 'the codec before the answer').toBeDefined());
    await alice.updateCall({ method, newPort: true });
    await expect(alice).toHear(bob);
    await Promise.all([alice.waitAnswer(), bob.answerCall()]);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-UPDATE-003',
    title: 'the callee can change the session by UPDATE before it answers',
    rule: 'RFC 3311 §5.2; RFC 3311 §5.1',
    ...early,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { message }] = await Promise.all([alice.dial(bob, { reliable: true }), bob.waitCall()]);
    if (!takesReliable(message)) dut.skip('The device does not offer 100rel to the callee.');
    await bob.ring({ earlyMedia: true, reliable: true });
    await expect(alice).toHear(bob);
    await bob.updateCall({ method, newPort: true });
    await Promise.all([alice.waitAnswer(), bob.answerCall()]);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-UPDATE-004',
    title: 'a call is held and resumed by UPDATE',
    rule: 'RFC 3311 §5.2; RFC 3264 §8.4',
    features,
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee).hold({ method });
    expect(message).toHaveBody(/^a=(?:recvonly|inactive)/m);
    await expect(alice).toHearSilence();
    await alice.resume({ method });
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-UPDATE-005',
    title: 'an UPDATE without a body is accepted, and leaves the audio as it was',
    rule: 'RFC 3311 §5.2; RFC 4028 §7.4',
    features,
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee).sendRequest(update(), { authenticate }).waitResponse(FINAL);
    expect(message).toHaveStatus('2xx');
    await expectAudio();
  },
);

spec(
  {
    id: 'SIP-UPDATE-006',
    title: "an offer in an UPDATE is refused with 500 while the INVITE's offer has no answer",
    rule: 'RFC 3311 §5.2',
    features,
    numbers: { ua: ['ringing'] },
  },
  async (lab) => {
    const ends = await ringingEnds(lab);
    const { alice, callee } = ends;
    const ringing = await ringByHand(ends, invite(callee).sdp('offer'));
    if (ringing.sdp || !ringing.to?.tag) lab.dut.skip('The device rings with an answer, or without an early dialog.');
    const { message } = await alice.sendRequest(update().sdp('hold'), { authenticate }).waitResponse(FINAL);
    expect(message).toHaveStatus(500);
    expect(message, 'a wait of 0 to 10 s').toHaveHeader('Retry-After', (value) => Number.parseInt(value, 10) <= 10);
  },
);

spec(
  {
    id: 'SIP-UPDATE-007',
    title: 'a device that takes UPDATE says so in its 2xx to an INVITE',
    rule: 'RFC 3311 §4',
    level: 'SHOULD',
    roles: ['b2bua', 'ua'],
    features,
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee);
    expect(message).toHaveHeader('Allow', 'UPDATE');
  },
);

spec(
  {
    id: 'SIP-UPDATE-008',
    title: 'later requests go to the Contact that an UPDATE names',
    rule: 'RFC 3311 §5.2; RFC 3261 §12.2.2',
    roles: ['proxy', 'b2bua'],
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    await alice.updateCall({ method, headers: { Contact: `<${alice.contact};line=moved>` } });
    const [{ message }] = await Promise.all([alice.waitEndCall(), bob.endCall()]);
    expect(message.uri, 'the Request-URI of the BYE').toContain(';line=moved');
  },
);

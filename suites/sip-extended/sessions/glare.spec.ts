import { ack, expect, invite, reply, response, spec, update } from 'offhook';
import { connect, FINAL } from 'offhook/procedures';
import { answeringEnds } from './far-end.ts';

// One side holds back its response or its ACK, so the requests cross every time. See also timers.spec.ts.
const authenticate = true;

spec(
  {
    id: 'SIP-GLARE-001',
    title: "a re-INVITE that crosses the other party's is refused with 491, and works afterwards",
    rule: 'RFC 3261 §14.2; RFC 3261 §14.1',
    roles: ['proxy', 'b2bua'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    // A B2BUA may send re-INVITEs of its own just after the answer. Those are over by now, and are cleared away.
    await expect(alice).toHaveTwoWayAudioWith(bob);
    const cross = async (): Promise<number | undefined> => {
      const { output } = await alice
        .waitRequest('INVITE', { clearQueue: true, timeout: '5s', resolve: { Timeout: 'SUCCESS' } })
        .allow('Timeout');
      if (output !== 'OK') return undefined;
      const { message } = await alice.sendRequest(invite(), { authenticate }).waitResponse(FINAL);
      await alice.sendResponse(reply(200).sdp('offer')).waitRequest('ACK');
      return message.status;
    };
    const [status] = await Promise.all([cross(), bob.updateCall({ newPort: true })]);
    if (status === undefined) dut.skip('The device answers a re-INVITE itself, so none can cross it.');
    expect(status, 'the status for the crossing re-INVITE').toBe(491);
    await alice.updateCall({ newPort: true });
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-GLARE-004',
    title: "an offer in an UPDATE is refused with 491 while the other side's offer has no answer",
    rule: 'RFC 3311 §5.2',
    features: { b2bua: ['update'], ua: ['update'] },
  },
  async (lab) => {
    const { alice, callee, expectAudio } = await answeringEnds(lab);
    const { call } = await alice.makeCall(callee);
    await expectAudio();
    // The 200 brings an offer, whose answer is held back with the ACK.
    await alice.sendRequest(invite(), { authenticate }).waitResponse(response(200).body(/^m=audio /m));
    const crossing = update().body('application/sdp', call.invite.sdp ?? '', { ignoreSdp: true });
    const { message } = await alice.sendRequest(crossing, { authenticate }).waitResponse(FINAL);
    await alice.sendRequest(ack().sdp('answer'));
    expect(message, 'the response to the crossing UPDATE').toHaveStatus(491);
    await expectAudio();
  },
);

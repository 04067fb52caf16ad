import { expect, invite, prack, response, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import {
  answeringEnds,
  CALLEE_RINGING,
  reliableInvite,
  ringAsAllowed,
  ringByHand,
  ringingEnds,
  ringReliably,
} from './far-end.ts';

const features = { b2bua: ['prack'], ua: ['prack'] } as const;
const numbers = { ua: ['ringing'] } as const;
const between = ['proxy', 'b2bua'] as const;
const authenticate = true;
const resolve = { Timeout: 'SUCCESS' } as const;

spec(
  {
    id: 'SIP-PRACK-001',
    title: 'an INVITE that requires 100rel rings reliably, or is refused with 420',
    rule: 'RFC 3262 §3',
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    await alice.sendRequest(reliableInvite(callee), { authenticate });
    const { message } = await alice.waitMessage({ ringing: CALLEE_RINGING, final: response(FINAL) });
    if (message.status >= 200 && message.status < 300) lab.dut.skip('The call was answered without ringing.');
    if (message.status >= 300) {
      expect(message, 'the refusal').toMatchMessage(response(420).header('Unsupported', /^100rel$/i));
    } else {
      expect(message).toHaveHeader('Require', /^100rel$/i);
      expect(message, 'the first RSeq, from 1 to 2^31 - 1').toHaveHeader(
        'RSeq',
        (rseq) => Number(rseq) >= 1 && Number(rseq) < 2 ** 31,
      );
      await alice.sendRequest(prack(), { authenticate }).waitResponse(FINAL);
    }
  },
);

spec(
  {
    id: 'SIP-PRACK-002',
    title: 'the PRACK for a reliable provisional response gets a 2xx',
    rule: 'RFC 3262 §3',
    features,
    numbers,
  },
  async (lab) => {
    const ends = await ringingEnds(lab);
    await ringReliably(ends);
    const { message } = await ends.alice.sendRequest(prack(), { authenticate }).waitResponse(FINAL);
    expect(message).toHaveStatus('2xx');
  },
);

spec(
  {
    id: 'SIP-PRACK-003',
    title: 'a reliable provisional response is repeated while no PRACK comes',
    rule: 'RFC 3262 §3',
    features,
    numbers,
  },
  async (lab) => {
    const ends = await ringingEnds(lab);
    const ringing = await ringReliably(ends);
    await ends.alice.waitRetransmission(ringing).waitRetransmission(ringing);
    await ends.alice.sendRequest(prack(), { authenticate }).waitResponse(FINAL);
  },
);

spec(
  {
    id: 'SIP-PRACK-004',
    title: 'a reliable provisional response is not repeated after its PRACK',
    rule: 'RFC 3262 §3',
    level: 'SHOULD',
    features,
    numbers,
  },
  async (lab) => {
    const ends = await ringingEnds(lab);
    const { alice } = ends;
    const ringing = await ringReliably(ends);
    await alice.sendRequest(prack(), { authenticate }).waitResponse('2xx');
    const repeats = async (timeout: number): Promise<boolean> =>
      (await alice.waitRetransmission(ringing, { timeout, resolve }).allow('Timeout')).output === 'OK';
    // Repeats that crossed the PRACK do not count.
    for (let crossed = 0; crossed < 6 && (await repeats(1));) crossed += 1;
    expect(await repeats(5 * lab.dut.timers.t1), 'whether it is repeated after its PRACK').toBe(false);
  },
);

spec(
  {
    id: 'SIP-PRACK-005',
    title: 'a PRACK that matches no provisional response is refused with 481',
    rule: 'RFC 3262 §3',
    features,
    numbers,
  },
  async (lab) => {
    const ends = await ringingEnds(lab);
    const ringing = await ringReliably(ends);
    const unmatched = prack().header('RAck', `${Number(ringing.header('RSeq')) + 100} ${ringing.cseq?.number} INVITE`);
    const { message } = await ends.alice.sendRequest(unmatched, { authenticate, dialog: ringing }).waitResponse(FINAL);
    expect(message, 'the response to a PRACK with a wrong RSeq').toHaveStatus(481);
    await ends.alice.sendRequest(prack(), { authenticate }).waitResponse('2xx');
  },
);

spec(
  {
    id: 'SIP-PRACK-006',
    title: 'each further reliable provisional response has the next RSeq',
    rule: 'RFC 3262 §3',
    roles: between,
    features,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const acknowledgeNext = async (): Promise<number> => {
      const { message, output } = await alice.waitResponse(CALLEE_RINGING, { timeout: '5s', resolve }).allow('Timeout');
      if (output !== 'OK' || !message) return dut.skip('The device passed on fewer than two provisional responses.');
      expect(message).toHaveHeader('RSeq');
      await alice.sendRequest(prack(), { authenticate }).waitResponse(FINAL);
      return Number(message.header('RSeq'));
    };
    await Promise.all([alice.sendRequest(reliableInvite(bob), { authenticate }), bob.waitCall()]);
    const [first] = await Promise.all([acknowledgeNext(), bob.ring()]);
    const [second] = await Promise.all([acknowledgeNext(), bob.ring({ earlyMedia: true })]);
    expect(second, 'the second RSeq').toBe(first + 1);
  },
);

spec(
  {
    id: 'SIP-PRACK-007',
    title: 'an INVITE without an offer gets one in the first reliable provisional response',
    rule: 'RFC 3262 §5; RFC 3261 §13.2.1',
    roles: between,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const call = async (): Promise<unknown> => {
      const { message } = await alice.dial(bob, { lateOffer: true, reliable: true }).waitRinging();
      expect(message, 'the first reliable response').toHaveBody(/^m=audio /m);
      return alice.waitAnswer();
    };
    await Promise.all([call(), ringAsAllowed(bob, false).then(() => bob.answerCall())]);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-PRACK-008',
    title: 'a caller that does not support 100rel gets no reliable provisional response',
    rule: 'RFC 3262 §3',
    roles: ['b2bua', 'ua'],
    features,
    numbers,
  },
  async (lab) => {
    const ends = await ringingEnds(lab);
    const ringing = await ringByHand(ends, invite(ends.callee).sdp('offer'));
    expect(ringing).not.toHaveHeader('Require', /^100rel$/i);
  },
);

spec(
  {
    id: 'SIP-PRACK-009',
    title: 'the 2xx waits for the PRACK of a provisional response that has SDP',
    rule: 'RFC 3262 §5',
    roles: ['b2bua'],
    features,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const acknowledgeLate = async (): Promise<unknown> => {
      const { message } = await alice
        .sendRequest(reliableInvite(bob), { authenticate })
        .waitResponse([180, 183, '2xx']);
      if (message.status >= 200 || !message.sdp) dut.skip('The device put no SDP in its first provisional response.');
      await alice.waitNothing(response('2xx').to('INVITE'), '1.5s');
      return alice.sendRequest(prack(), { authenticate }).waitResponse('2xx').waitAnswer();
    };
    await Promise.all([acknowledgeLate(), bob.ring({ earlyMedia: true }).answerCall()]);
  },
);

import { ack, expect, reply, response, spec, type MessageBuilder, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { forkParties, offerCall, within } from './relaying.ts';

const forking = { rule: 'RFC 3261 §16.7', roles: ['proxy'], features: ['forking'] } as const;

/** Has the two branches of a new call fail one after the other, and returns what the caller is told. */
async function outcomeOf(
  [alice, desk, mobile]: readonly [SipEndpoint, SipEndpoint, SipEndpoint],
  first: MessageBuilder,
  second: MessageBuilder,
): Promise<SipMessage> {
  await Promise.all([offerCall(alice, desk), mobile.waitRequest('INVITE')]);
  await desk.sendResponse(first).waitRequest('ACK');
  await mobile.sendResponse(second).waitRequest('ACK');
  return (await alice.waitResponse(FINAL)).message;
}

spec(
  { id: 'SIP-PROXY-007', title: 'when one branch of a fork answers, the others are cancelled', ...forking },
  async ({ endpoints }) => {
    const [alice, desk, mobile] = await forkParties(endpoints);
    await Promise.all([alice.dial(desk), desk.ring(), mobile.ring()]);
    await Promise.all([alice.waitAnswer(), mobile.answerCall(), desk.waitCancel()]);
    await alice.endCall();
    await mobile.waitEndCall();
  },
);

spec({ id: 'SIP-PROXY-008', title: 'one busy branch does not end a fork', ...forking }, async ({ endpoints }) => {
  const [alice, desk, mobile] = await forkParties(endpoints);
  await Promise.all([alice.dial(desk), desk.rejectCall(486), mobile.ring()]);
  await Promise.all([alice.waitAnswer(), mobile.answerCall()]);
});

spec(
  { id: 'SIP-PROXY-009', title: 'a 6xx from one branch ends the fork', level: 'SHOULD', ...forking },
  async ({ endpoints }) => {
    const [alice, desk, mobile] = await forkParties(endpoints);
    await Promise.all([alice.dial(desk), desk.ring(), mobile.ring()]);
    await desk.rejectCall(603);
    const { output } = await mobile.waitCancel(within(5000)).allow('Timeout');
    expect(output, 'the wait for a CANCEL on the other branch').toBe('OK');
    await alice.waitAnswer({ expect: '6xx' });
  },
);

spec(
  { id: 'SIP-PROXY-033', title: 'of the failures of a fork, a 6xx is chosen', ...forking },
  async ({ endpoints }) => {
    const parties = await forkParties(endpoints);
    expect(await outcomeOf(parties, reply(486), reply(603))).toHaveStatus(603);
  },
);

spec(
  { id: 'SIP-PROXY-034', title: 'without a 6xx, the lowest class of failure is chosen', level: 'SHOULD', ...forking },
  async ({ endpoints }) => {
    const parties = await forkParties(endpoints);
    expect(await outcomeOf(parties, reply(500), reply(403))).toHaveStatus(403);
    expect(await outcomeOf(parties, reply(403), reply(500))).toHaveStatus(403);
  },
);

spec(
  { id: 'SIP-PROXY-035', title: 'a 4xx that tells how to try again is preferred', level: 'SHOULD', ...forking },
  async ({ endpoints }) => {
    const parties = await forkParties(endpoints);
    const unsupported = reply(415).header('Accept', 'application/sdp');
    expect(await outcomeOf(parties, reply(403), unsupported)).toHaveStatus(415);
    expect(await outcomeOf(parties, unsupported, reply(403))).toHaveStatus(415);
  },
);

spec(
  { id: 'SIP-PROXY-036', title: 'the challenges of all branches are gathered into one response', ...forking },
  async ({ endpoints }) => {
    const parties = await forkParties(endpoints);
    // No client knows this algorithm, so the caller shows the challenges and does not answer them.
    const challenge = (realm: string): string => `Digest realm="${realm}", nonce="7c1e", algorithm=x-offhook`;
    const outcome = await outcomeOf(
      parties,
      reply(401).header('WWW-Authenticate', challenge('desk')),
      reply(407).header('Proxy-Authenticate', challenge('mobile')),
    );
    expect(outcome).toHaveStatus([401, 407]);
    expect(outcome).toHaveHeader('WWW-Authenticate', challenge('desk'));
    expect(outcome).toHaveHeader('Proxy-Authenticate', challenge('mobile'));
  },
);

spec(
  { id: 'SIP-PROXY-042', title: 'after a 2xx, the failure of another branch is kept from the caller', ...forking },
  async ({ endpoints }) => {
    const [alice, desk, mobile] = await forkParties(endpoints);
    await Promise.all([offerCall(alice, desk), mobile.ring()]);
    await Promise.all([desk.answerCall(), alice.waitResponse(200).sendRequest(ack()), mobile.waitCancel()]);
    await alice.waitNothing(response(['4xx', '5xx', '6xx']), '1s');
  },
);

spec(
  { id: 'SIP-FAIL-013', title: 'a CANCEL reaches every branch of a fork', ...forking, rule: 'RFC 3261 §16.10' },
  async ({ endpoints }) => {
    const [alice, desk, mobile] = await forkParties(endpoints);
    await Promise.all([alice.dial(desk).waitRinging(), desk.ring(), mobile.ring()]);
    await Promise.all([alice.cancelCall(), desk.waitCancel(), mobile.waitCancel()]);
  },
);

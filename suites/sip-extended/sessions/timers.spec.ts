import { expect, invite, reply, request, spec, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { answeringEnds, type Lab } from './far-end.ts';
import { accepting, callWithIdleTimer, grantedInterval, keepingTimer, shortestInterval } from './intervals.ts';

// These wait for a session interval to run, and are as long as the profile's timers.sessionInterval.
const features = { b2bua: ['sessionTimers'], ua: ['sessionTimers'] } as const;
const agents = ['b2bua', 'ua'] as const;
/** How long after the end of an interval its effect may still come. */
const GRACE = 3000;
/** How long after the answer a B2BUA may still be arranging the media. */
const SETTLING = 5000;
const REFRESHES = { reinvite: request('INVITE'), update: request('UPDATE') };
/** For a wait whose timeout the spec judges itself. */
const resolve = { Timeout: 'SUCCESS' } as const;

spec(
  {
    id: 'SIP-TIMER-007',
    title: 'a callee that is the refresher refreshes the session before it expires',
    rule: 'RFC 4028 §9; RFC 4028 §10',
    features,
  },
  async (lab) => {
    const ends = await answeringEnds(lab);
    const timeout = await callWithIdleTimer(lab, ends, 'uas');
    // A re-INVITE just after the answer, as for direct media, starts the interval anew and shows no timer at work.
    const settled = performance.now() + Math.min(timeout / 4, SETTLING);
    for (;;) {
      const { message } = await ends.alice.waitMessage(REFRESHES, { timeout });
      if (performance.now() > settled) return ends.alice.sendResponse(accepting(message));
      await ends.alice.sendResponse(keepingTimer(lab, message, timeout));
    }
  },
);

spec(
  {
    id: 'SIP-TIMER-008',
    title: 'a call that the caller refreshes outlives its session interval',
    rule: 'RFC 4028 §10',
    features,
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee, {
      headers: { 'Session-Expires': shortestInterval(lab, 'uac') },
      expect: ['2xx', 422],
    });
    const interval = grantedInterval(lab, message, 'uac');
    // The callee may hang up after two thirds, so a refresh at the usual half leaves a busy machine little time.
    const end = performance.now() + interval + GRACE;
    while (performance.now() < end)
      await alice.updateCall().waitNothing('BYE', Math.min(interval / 20, Math.max(end - performance.now(), 1)));
    await alice.endCall();
  },
);

spec(
  {
    id: 'SIP-TIMER-009',
    title: 'a call that is not refreshed is ended when its session expires',
    rule: 'RFC 4028 §10',
    level: 'SHOULD',
    roles: agents,
    features,
  },
  async (lab) => {
    const ends = await answeringEnds(lab);
    const began = performance.now();
    const interval = await callWithIdleTimer(lab, ends, 'uac');
    const { output } = await ends.alice.waitEndCall({ timeout: interval + GRACE, resolve }).allow('Timeout');
    const refresh = await ends.alice.waitMessage(REFRESHES, { timeout: 0, resolve }).allow('Timeout');
    if (output !== 'OK' && refresh.output !== 'Timeout') lab.dut.skip('The device refreshes the session itself.');
    expect(output, 'the wait for a BYE').toBe('OK');
    expect(performance.now() - began, 'the ms until the BYE').toBeGreaterThan(interval / 2);
  },
);

spec(
  {
    id: 'SIP-TIMER-010',
    title: 'a proxy sends no BYE when a session expires',
    rule: 'RFC 4028 §8.3',
    roles: ['proxy'],
  },
  async (lab) => {
    const [alice, bob] = await lab.endpoints.sip('alice', 'bob');
    const granting = reply(200)
      .header('Session-Expires', shortestInterval(lab, 'uac'))
      .header('Require', 'timer')
      .sdp('answer');
    const [interval] = await Promise.all([
      callWithIdleTimer(lab, { alice, callee: bob }, 'uac'),
      bob.waitCall().sendResponse(granting).waitRequest('ACK'),
    ]);
    await Promise.all([alice, bob].map((party) => party.waitNothing('BYE', interval + GRACE)));
  },
);

/** Makes the device send a re-INVITE, which `cross` finds unanswered: a phone by its hold key, a B2BUA as a refresh. */
async function duringReinvite(
  lab: Lab,
  cross: (alice: SipEndpoint, reinvite: SipMessage) => Promise<unknown>,
): Promise<unknown> {
  const ends = await answeringEnds(lab);
  const { alice, callee } = ends;
  const take = async (timeout?: number): Promise<unknown> =>
    cross(alice, (await alice.waitRequest('INVITE', { timeout })).message);
  if (lab.dut.role !== 'ua') return take(await callWithIdleTimer(lab, ends, 'uas'));
  const { call } = await alice.makeCall(callee, {
    manual: ['INVITE'],
    headers: { Allow: 'INVITE, ACK, CANCEL, BYE, OPTIONS, PRACK' },
  });
  return Promise.all([take(), lab.dut.trigger('hold', { callId: call.id })]);
}

const glare = { roles: ['ua', 'b2bua'], features: { b2bua: ['sessionTimers'] }, triggers: { ua: ['hold'] } } as const;

spec(
  {
    id: 'SIP-GLARE-002',
    title: "a re-INVITE that crosses the device's own is refused with 491",
    rule: 'RFC 3261 §14.2',
    ...glare,
  },
  (lab) =>
    duringReinvite(lab, async (alice, reinvite) => {
      const { message } = await alice.sendRequest(invite(), { authenticate: true }).waitResponse(FINAL);
      await alice.sendResponse(reply(200).sdp('offer'), { to: reinvite });
      expect(message, 'the response to the crossing re-INVITE').toHaveStatus(491);
      await alice.waitRequest('ACK');
    }),
);

spec(
  {
    id: 'SIP-GLARE-003',
    title: 'the device tries its re-INVITE again after a 491',
    rule: 'RFC 3261 §14.1',
    level: 'SHOULD',
    ...glare,
  },
  (lab) =>
    duringReinvite(lab, async (alice) => {
      const { output } = await alice
        .sendResponse(491)
        .waitRequest('INVITE', { timeout: 2000 + GRACE, resolve })
        .allow('Timeout');
      expect(output, 'the wait for another re-INVITE').toBe('OK');
      await alice.sendResponse(reply(200).sdp('offer')).waitRequest('ACK');
    }),
);

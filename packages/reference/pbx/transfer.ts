import * as sip from '#sip';
import { isRefusal, type Attempt } from './attempt.ts';
import type { Bridge } from './bridge.ts';
import { reach } from './dial-plan.ts';
import { History } from './history.ts';
import type { Leg } from './leg.ts';
import { MOST_IN_CONFERENCE } from './places.ts';
import { legNamed } from './replaces.ts';
import type { Switchboard } from './switchboard.ts';

export const MOST_REFERS_IN_CALL = 32;
/** How long a transferor is given to hang up by itself. */
const GRACE = 5000;

interface Referral {
  readonly board: Switchboard;
  readonly referrer: Leg;
  readonly uri: string;
  readonly referredBy: readonly string[];
}

function attemptFor({ board, uri, referredBy }: Referral, user: string, waiting: Leg): Attempt {
  const anonymous = waiting.anonymous || board.services.of(user, 'hideIdentity') !== undefined;
  return { caller: { user, anonymous }, history: new History(uri), waiting, headers: { 'Referred-By': referredBy } };
}

/** RFC 5589 §6. Until the target answers, the first call stands. */
async function transferBlind(referral: Referral, transferee: Leg): Promise<number> {
  const { board, referrer, uri } = referral;
  transferee.inTransfer = true;
  const attempt = attemptFor(referral, transferee.user ?? 'unknown', transferee);
  const outcome = await reach(board, attempt, uri, referrer.user).finally(() => (transferee.inTransfer = false));
  if (isRefusal(outcome)) {
    if (transferee.bridge?.members.size === 1) transferee.hangUp([`SIP;cause=${outcome.status}`]);
    return outcome.status;
  }
  const left = transferee.bridge?.kind === 'call' ? transferee.bridge.others(transferee) : [];
  outcome.add(transferee);
  // Another phone may have taken the transferor's place meanwhile.
  for (const leg of left) if (leg !== referrer) leg.hangUp();
  return 200;
}

/** RFC 5589 §7: both calls end here, so the transferee simply takes the transferor's place in the second. */
function transferAttended({ board, referrer }: Referral, transferee: Leg, replaces: string): number {
  const consultation = legNamed(board, replaces);
  if ('status' in consultation) return consultation.status;
  if (!consultation.bridge || consultation.bridge === referrer.bridge) return 481;
  consultation.bridge.replace(consultation, transferee);
  return 200;
}

/** RFC 4579 §5.5 */
async function addToConference(referral: Referral, conference: Bridge): Promise<number> {
  const { board, referrer, uri } = referral;
  const room = conference.room ?? '';
  const attempt = { ...attemptFor(referral, room, referrer), caller: { user: room }, room };
  const outcome = await reach(board, attempt, uri, referrer.user);
  if (isRefusal(outcome)) return outcome.status;
  const fits = conference.members.size > 0 && conference.members.size < MOST_IN_CONFERENCE;
  for (const leg of outcome.members) {
    if (fits) conference.add(leg);
    else leg.hangUp();
  }
  return fits ? 200 : 486;
}

/** What a REFER asks for, or the status that refuses it. */
function taskOf(board: Switchboard, referrer: Leg, refer: sip.SipMessage): (() => Promise<number> | number) | number {
  const [referTo, ...more] = refer.headers('Refer-To');
  const text = sip.parseNameAddress(referTo ?? '')?.uri;
  // RFC 3515 §2.4.2
  if (text === undefined || more.length > 0) return 400;
  const target = sip.parseUri(text);
  const { bridge, call } = referrer;
  if (!target || (target.params.get('method') ?? 'INVITE') !== 'INVITE') return 403;
  if (!bridge || call.leg.subscriptions.length >= MOST_REFERS_IN_CALL) return 403;
  const uri = text.replace(/\?[^@=]*=.*$/, '');
  const referral = { board, referrer, uri, referredBy: refer.headers('Referred-By').slice(0, 1) };
  const replaces = target.headers.get('replaces');
  if (bridge.room !== undefined && replaces === undefined) return () => addToConference(referral, bridge);
  const [transferee] = bridge.others(referrer);
  if (bridge.kind !== 'call' || !transferee) return 403;
  if (transferee.inTransfer || referrer.inTransfer) return 491;
  if (replaces === undefined) return () => transferBlind(referral, transferee);
  return () => transferAttended(referral, transferee, replaces);
}

/** Carries out a REFER inside a call, and tells its sender how that went (RFC 3515 §2.4.4). */
export async function takeRefer(board: Switchboard, referrer: Leg, received: sip.Received): Promise<void> {
  const task = taskOf(board, referrer, received.message);
  referrer.respond(received, sip.statusOf(typeof task === 'number' ? task : 202));
  if (typeof task === 'number') return;
  const subscription = sip.findSubscription(received.leg, 'notifier', sip.eventOf(received.message));
  const tell = (status: number): Promise<boolean> =>
    referrer.attempt(async (activity) => {
      if (!subscription || subscription.ended) return;
      subscription.managed = true;
      const [body, terminate] = [`${sip.statusLine(status)}\r\n`, status >= 200 ? 'noresource' : undefined];
      await sip.sendNotify(referrer, activity, subscription, { type: 'message/sipfrag', body, terminate });
    });
  // The task begins at once: the transferor may hang up before it has answered the first NOTIFY.
  const [, status] = await Promise.all([tell(100), task()]);
  await tell(status);
  const isAlone = (): boolean => referrer.bridge?.kind === 'call' && referrer.bridge.members.size === 1;
  if (!isAlone()) return;
  await referrer.attempt((activity) => activity.sleep(GRACE, () => referrer.over));
  if (isAlone()) referrer.hangUp();
}

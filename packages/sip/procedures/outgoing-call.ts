import { NOTHING, inRange, Miss, UsageError, type Activity } from '#core';
import type { OfferAnswer } from '#sdp';
import type { SipAgent } from '../agent/agent.ts';
import type { CallState } from '../agent/call.ts';
import { isPending, isSuccess, type Sent } from '../agent/exchanges.ts';
import { isAtDevice } from '../agent/routing.ts';
import { beginCall, endCall } from '../agent/track.ts';
import type { Draft, Part, Target } from '../build/builder.ts';
import type { SipMessage } from '../message/index.ts';
import { CAPABLE } from './capabilities.ts';
import {
  draftOf,
  exchange,
  noFinalResponse,
  requireStatus,
  withHeaders,
  type Concluded,
  type ExchangeOptions,
} from './exchange.ts';
import { hangUp } from './in-call.ts';
import { handleInviteResponse } from './invite-responses.ts';
import { MAX_EXPIRES } from './registration.ts';
import { armAsClient, longerInterval } from './session-timer.ts';

/** How long a call may ring with no step waiting for it. */
const LONGEST_RINGING = 3_600_000;

/** What to offer, in place of what the settings say. It holds for later offers too. */
export interface MediaOffer {
  readonly codecs?: readonly string[];
  /** Offers SRTP, and then takes nothing else in this call. */
  readonly srtp?: boolean;
  /** Offers an H.264 stream. */
  readonly video?: boolean;
  /** Offers the tone payload of RFC 4733 §4. */
  readonly tonePayload?: boolean;
}

export function offerOf({
  codecs,
  srtp,
  video,
  tonePayload,
  lateOffer,
}: MediaOffer & { readonly lateOffer?: boolean }): MediaOffer | undefined {
  if (!lateOffer) return { codecs, srtp, video, tonePayload };
  if ((codecs ?? srtp ?? video ?? tonePayload) === undefined) return undefined;
  throw new UsageError(
    'With lateOffer the other side makes the offer, so codecs, srtp, video and tonePayload have no effect. Use the settings.',
  );
}

export interface DialOptions extends Omit<ExchangeOptions, 'expect'>, MediaOffer {
  /** Sends no offer: it comes in the response, and our answer goes in the ACK or the PRACK. */
  readonly lateOffer?: boolean;
  /** Requires reliable provisional responses (RFC 3262). They are always supported. */
  readonly reliable?: boolean;
  /** Asks for a session timer of so many seconds (RFC 4028). */
  readonly sessionExpires?: number;
  /** False ends the call on a 3xx. */
  readonly followRedirects?: boolean;
  /** More body parts beside the SDP, which makes the body multipart/mixed. */
  readonly parts?: readonly Part[];
  /** Methods that the call leaves for the test to answer, such as `['BYE']`. */
  readonly manual?: readonly string[];
}

/** The Contacts of a 3xx, best first (RFC 3261 §8.1.3.4). Headers in a URI do not go into a Request-URI. */
export function redirectTargets({ contacts }: SipMessage): string[] {
  const weight = ({ params }: (typeof contacts)[number]): number => Number(params.get('q') ?? 1) || 0;
  return contacts.toSorted((a, b) => weight(b) - weight(a)).map(({ uri }) => uri.replace(/\?[^@]*$/, ''));
}

function inviteDraft(target: Target, options: DialOptions): Draft {
  const { reliable, sessionExpires, parts } = options;
  const wish = offerOf(options);
  const offer = wish && { generate: (media: OfferAnswer): string => media.createOffer(wish) };
  const body = parts ? { parts: offer ? [offer, ...parts] : parts, subtype: 'mixed' } : offer;
  const interval = sessionExpires === undefined ? undefined : inRange(sessionExpires, 1, MAX_EXPIRES, 'sessionExpires');
  const wishes = { Require: reliable ? '100rel' : undefined, 'Session-Expires': interval };
  const { edits } = reliable || interval ? withHeaders(CAPABLE, wishes) : CAPABLE;
  return { method: 'INVITE', edits, body, target };
}

function invite(
  agent: SipAgent,
  activity: Activity,
  call: CallState,
  first: Draft,
  options: DialOptions & ExchangeOptions,
): Promise<Concluded> {
  let tried: Set<string> | undefined;
  const untried: string[] = [];
  const retry = (response: SipMessage, draft: Draft): Draft | undefined => {
    const longer = longerInterval(response);
    if (longer) return withHeaders(draft, longer);
    if (options.followRedirects === false || response.status >= 600 || response.status === 487) return undefined;
    // RFC 3261 §8.1.3.4: the first Request-URI is in the target set too.
    const known = (tried ??= new Set()).add(call.invite.uri);
    if (response.status < 380)
      untried.unshift(...redirectTargets(response).filter((uri) => /^sips?:/i.test(uri) && !known.has(uri)));
    const uri = untried.shift();
    if (uri === undefined) return undefined;
    known.add(uri);
    return { ...draft, uri, direct: !isAtDevice(agent, uri) };
  };
  return exchange(agent, activity, {
    draft: first,
    placement: { leg: call.leg },
    options,
    handler: handleInviteResponse,
    retry,
    abandoned: () => agent.releasing,
  });
}

/** Starts a call and returns once its INVITE has left. The call goes on by itself from there. */
export async function dial(
  agent: SipAgent,
  activity: Activity,
  target: Target,
  options: DialOptions & ExchangeOptions,
): Promise<CallState> {
  const draft = inviteDraft(target, options);
  const call = beginCall(agent, agent.legs.create());
  call.managed = true;
  call.dialing = true;
  call.manual = options.manual ?? NOTHING;
  let error: unknown;
  agent.background('INVITE', LONGEST_RINGING, async (own) => {
    try {
      const concluded = await invite(agent, own, call, draft, options);
      const { sent, response } = concluded;
      if (call.dialog && isSuccess(response)) armAsClient(agent, call.dialog, sent.message, response);
      call.outcome = concluded;
    } catch (thrown) {
      if (!call.sent) call.leg.call = undefined;
      else if (!isPending(call.sent) && call.state !== 'connected') endCall(agent, call);
      error = thrown;
      if (thrown instanceof Miss) call.miss = thrown;
      else if (call.sent) throw thrown;
    } finally {
      call.dialing = false;
      if (call.leg.call) call.leg.bearer?.update();
      else call.leg.bearer?.hangUp();
      agent.changed();
    }
  });
  await activity.until(() => call.sent ?? (call.dialing ? undefined : true));
  if (!call.sent) throw error ?? new Miss('Transport Failure', `no connection ${activity.within}`);
  return call;
}

/** The final response to the call's last INVITE, once no other will be sent. */
function outcomeOf(call: CallState): Pick<Concluded, 'response' | 'refusal'> | undefined {
  if (call.dialing) return undefined;
  const miss = call.miss ?? call.sent?.failure;
  call.missReported = miss !== undefined;
  if (miss) throw miss;
  const response = call.sent?.final;
  return call.outcome ?? (response && { response, refusal: undefined });
}

export async function waitAnswer(
  activity: Activity,
  call: CallState,
  { expect }: ExchangeOptions,
): Promise<SipMessage> {
  const outcome = await activity.until(() => outcomeOf(call));
  if (!outcome) throw noFinalResponse(activity, call.sent as Sent);
  await call.sent?.acknowledged;
  (activity.actor as SipAgent).lastMatched = outcome.response;
  return requireStatus(outcome, expect);
}

export async function waitRinging(activity: Activity, call: CallState): Promise<SipMessage> {
  const found = await activity.until(() => (call.sent?.failure ? outcomeOf(call) : (call.progress ?? outcomeOf(call))));
  if (!found)
    throw new Miss('Timeout', `the call did not ring ${activity.within}`, { expected: '180 or 183 to INVITE' });
  if (!('response' in found)) return found;
  // The 2xx may have overtaken it.
  if (isSuccess(found.response))
    await activity.sleep((activity.actor as SipAgent).timers.t1, () => call.progress !== undefined);
  return call.progress ?? requireStatus(found, [180, 183]);
}

/** Sends CANCEL for a pending INVITE as soon as that is allowed (RFC 3261 §9.1). Undefined if it came too late. */
export async function cancelInvite(
  agent: SipAgent,
  activity: Activity,
  call: CallState,
  options?: ExchangeOptions,
): Promise<Concluded | undefined> {
  let cancelled: Concluded | undefined;
  // A challenge can cross our CANCEL, and then there is a new INVITE to cancel.
  for (let done: Sent | undefined; ;) {
    const ready = (): Sent | undefined =>
      call.sent !== done && isPending(call.sent) && call.sent?.provisional ? call.sent : undefined;
    const over = (): boolean => !call.dialing && !isPending(call.sent);
    const next = await activity.until(() => ready() ?? (over() || undefined));
    if (!next) throw noFinalResponse(activity, call.sent as Sent);
    if (next === true) return cancelled;
    done = next;
    cancelled = await exchange(agent, activity, {
      draft: draftOf('CANCEL'),
      placement: { leg: call.leg, invite: next },
      options,
    });
  }
}

export async function cancelCall(
  agent: SipAgent,
  activity: Activity,
  call: CallState,
  options: ExchangeOptions,
): Promise<SipMessage> {
  const cancelled = await cancelInvite(agent, activity, call, { headers: options.headers });
  const outcome = outcomeOf(call) as Pick<Concluded, 'response' | 'refusal'>;
  if (call.dialog && call.state === 'connected') await hangUp(agent, activity, call.dialog);
  const response = requireStatus(outcome, options.expect ?? 487);
  if (cancelled && response.status === 487) requireStatus(cancelled);
  call.endedBy = 'local';
  return response;
}

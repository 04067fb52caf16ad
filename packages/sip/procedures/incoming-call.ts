import { amended, NOTHING, Miss, type Activity, type Duration } from '#core';
import type { OfferAnswer } from '#sdp';
import type { SipAgent } from '../agent/agent.ts';
import type { CallState } from '../agent/call.ts';
import type { Dialog } from '../agent/dialog.ts';
import { isNewCall, isUnanswered, type Received } from '../agent/exchanges.ts';
import { applySdp, judge } from '../agent/judge.ts';
import { sendResponse } from '../agent/send-response.ts';
import type { Draft, GeneratedSdp } from '../build/builder.ts';
import { takeRequest } from '../match/wait.ts';
import { request, type Template } from '../match/template.ts';
import { splitParams, type SipMessage } from '../message/index.ts';
import { adopt } from './autopilot.ts';
import { CAPABILITIES, CAPABLE, noCommonMedia, unsupportedExtensions } from './capabilities.ts';
import { statusOf, withHeaders, type Headers } from './exchange.ts';
import { hangUp } from './in-call.ts';
import { upkeep } from './upkeep.ts';
import { cancelInvite } from './outgoing-call.ts';
import { armAsServer, grantHeaders, refusalOfInterval } from './session-timer.ts';

const PROTECTION = { accept: 'RTP or SRTP', require: 'SRTP', refuse: 'plain RTP' };

export interface WaitCallOptions {
  /** Takes only an INVITE that fits this template. */
  readonly match?: Template;
  /** Methods that the call leaves for the test to answer, such as `['BYE']`. */
  readonly manual?: readonly string[];
}

export interface RingOptions {
  /** Rings with 183 and the SDP answer, in place of 180. */
  readonly earlyMedia?: boolean;
  /** Rings reliably (RFC 3262). If the caller requires that, it is done anyway. */
  readonly reliable?: boolean;
  readonly headers?: Headers;
}

export interface AnswerOptions {
  /** More headers for the 200. */
  readonly headers?: Headers;
}

export interface ReceiveOptions extends WaitCallOptions, RingOptions {
  /** How long to ring before answering. */
  readonly ringFor?: Duration;
}

/** Refuses the request as a user agent must, and ends the step on `Error`. */
async function refuse(
  agent: SipAgent,
  activity: Activity,
  received: Received,
  draft: Draft,
  reason: string,
  rule: string,
): Promise<never> {
  await sendResponse(agent, activity, received, draft);
  throw new Miss('Error', `the INVITE was refused with ${draft.status}: ${reason}`, {
    rule,
    message: received.message,
  });
}

/** The dialog that an INVITE's Replaces names (RFC 3891 §3). */
function replacedBy(
  agent: SipAgent,
  invite: SipMessage,
): { readonly dialog: Dialog | undefined; readonly refusal: number | undefined } {
  const header = invite.header('Replaces');
  if (header === undefined) return { dialog: undefined, refusal: undefined };
  const { value: callId, params } = splitParams(header);
  const dialog = agent.legs.findDialog(callId.trim(), params.get('to-tag'), params.get('from-tag'));
  if (!dialog?.session || (dialog.session === 'early' && !dialog.leg.call?.sent)) return { dialog, refusal: 481 };
  if (dialog.session === 'ended') return { dialog, refusal: 603 };
  return { dialog, refusal: dialog.session === 'confirmed' && params.has('early-only') ? 486 : undefined };
}

/** Checks a new INVITE as RFC 3261 §8.2 asks, and takes its offer. */
export async function admit(
  agent: SipAgent,
  activity: Activity,
  received: Received,
  manual: readonly string[] = NOTHING,
): Promise<CallState> {
  const { message, leg } = received;
  const call = leg?.call as CallState;
  try {
    judge(agent, message);
    applySdp(agent, received);
  } catch (thrown) {
    await sendResponse(agent, activity, received, statusOf(400));
    throw thrown;
  }
  call.manual = manual;
  adopt(agent, call);
  if (!isUnanswered(received)) return call;
  const unsupported = unsupportedExtensions(message).join(', ');
  const { refusal } = replacedBy(agent, message);
  if (unsupported)
    await refuse(
      agent,
      activity,
      received,
      statusOf(420, { Unsupported: unsupported }),
      `it requires ${unsupported}`,
      'RFC 3261 §8.2.2.3',
    );
  if (refusal)
    await refuse(
      agent,
      activity,
      received,
      statusOf(refusal),
      'its Replaces names no call that can be replaced',
      'RFC 3891 §3',
    );
  return call;
}

/** Calls that were cancelled before any step took them give way to one that is still ringing. */
function dismissAbandoned(agent: SipAgent): void {
  if (agent.inbox.items.length < 2) return;
  const waiting = agent.inbox.items.flatMap((received) =>
    isNewCall(received) && isUnanswered(received) ? (received.leg?.call ?? []) : [],
  );
  if (waiting.every(({ ending }) => ending)) return;
  for (const call of waiting.filter(({ ending }) => ending)) {
    adopt(agent, call);
    agent.inbox.remove((received) => received.leg === call.leg);
  }
}

export async function waitCall(
  agent: SipAgent,
  activity: Activity,
  { match, manual }: WaitCallOptions,
): Promise<CallState> {
  for (;;) {
    dismissAbandoned(agent);
    const received = await takeRequest(
      agent,
      activity,
      match ?? request('INVITE'),
      (candidate) => isNewCall(candidate) && isUnanswered(candidate),
      'no call came',
    );
    const refusal = refusalOfInterval(agent, received.message);
    if (!refusal) return admit(agent, activity, received, manual);
    await sendResponse(agent, activity, received, refusal);
  }
}

/** The INVITE of a call that can still be answered. */
export function ringingInvite({ received, ending }: CallState): Received {
  if (!received) throw new Miss('Error', 'this is a call that we made, not one that came in');
  if (isUnanswered(received)) return received;
  if (ending)
    throw new Miss('Rejected', `the caller gave up with ${ending.message.method} before the call was answered`, {
      message: ending.message,
    });
  throw new Miss('Error', `the call has been answered already, with ${received.transaction?.final?.status}`);
}

/** Our answer to the INVITE's offer, or our offer if it had none. */
export function descriptionFor(received: Received): GeneratedSdp {
  return {
    generate: (media: OfferAnswer): string =>
      received.sdpSent ?? (media.state === 'offerReceived' ? media.createAnswer() : media.createOffer()),
  };
}

async function requireCodec(agent: SipAgent, activity: Activity, call: CallState, received: Received): Promise<void> {
  const { sdp } = received.message;
  if (sdp === undefined || received.sdpSent !== undefined || agent.mediaOf(call.leg, received.dialog).acceptable(sdp))
    return;
  await refuse(
    agent,
    activity,
    received,
    noCommonMedia(agent),
    `it offers no audio in ${agent.settings.codecs.join(' or ')} over ${PROTECTION[agent.mediaSettings.srtp]}`,
    'RFC 3264 §6',
  );
}

export async function ring(
  agent: SipAgent,
  activity: Activity,
  call: CallState,
  options: RingOptions,
): Promise<SipMessage> {
  const received = ringingInvite(call);
  const { message: invite } = received;
  const reliable = invite.hasToken('Require', '100rel') || options.reliable === true;
  if (reliable && !invite.hasToken('Require', '100rel') && !invite.hasToken('Supported', '100rel')) {
    throw new Miss('Error', 'the caller does not support reliable provisional responses', {
      rule: 'RFC 3262 §3',
      message: invite,
    });
  }
  // RFC 3262 §5: if the INVITE had no offer, the first reliable response must carry one.
  const described = invite.sdp === undefined ? reliable : options.earlyMedia === true;
  if (described) await requireCodec(agent, activity, call, received);
  const draft = statusOf(
    options.earlyMedia ? 183 : 180,
    { Allow: CAPABILITIES.Allow },
    described ? descriptionFor(received) : undefined,
  );
  const response = await sendResponse(
    agent,
    activity,
    received,
    amended(withHeaders(draft, options.headers), { reliable }),
  );
  if (!reliable) return response;
  received.describedReliably ||= described;
  if (await activity.until(() => !received.dialog?.awaitingPrack || !isUnanswered(received) || undefined))
    return response;
  throw new Miss('Timeout', `no PRACK for our ${response.status} ${activity.within}`, { rule: 'RFC 3262 §4' });
}

export async function requireAck(activity: Activity, received: Received, rule: string): Promise<SipMessage> {
  const ack = await activity.until(() => received.ack);
  activity.throwIfStopped();
  if (ack) return ack.message;
  throw new Miss('Timeout', `no ACK for our ${received.transaction?.final?.status} ${activity.within}`, { rule });
}

/** Sends the 200 to an INVITE or an UPDATE, with the session timer that it asked for. */
export async function accept(
  agent: SipAgent,
  activity: Activity,
  received: Received,
  body: GeneratedSdp | undefined,
  headers?: Headers,
): Promise<void> {
  const draft = withHeaders({ status: 200, edits: CAPABLE.edits, body }, grantHeaders(received.message), headers);
  const response = await sendResponse(agent, activity, received, draft);
  if (received.dialog) armAsServer(agent, received.dialog, response);
}

export async function answerCall(
  agent: SipAgent,
  activity: Activity,
  call: CallState,
  { headers }: AnswerOptions,
): Promise<void> {
  const received = ringingInvite(call);
  await requireCodec(agent, activity, call, received);
  const { dialog: replaced } = replacedBy(agent, received.message);
  await accept(
    agent,
    activity,
    ringingInvite(call),
    received.describedReliably ? undefined : descriptionFor(received),
    headers,
  );
  await requireAck(activity, received, 'RFC 3261 §13.2.2.4');
  const old = replaced?.leg.call;
  if (replaced?.session === 'confirmed') await hangUp(agent, activity, replaced);
  else if (old && replaced.session === 'early') await cancelInvite(agent, activity, old);
}

export async function receiveCall(
  agent: SipAgent,
  activity: Activity,
  call: CallState,
  options: ReceiveOptions,
): Promise<void> {
  // A call that replaces another is taken without ringing.
  if (call.invite.header('Replaces') === undefined) {
    await ring(agent, activity, call, { earlyMedia: options.earlyMedia, reliable: options.reliable });
    await activity.sleep(agent.milliseconds(options.ringFor ?? 0, 'ringFor'), () => call.state === 'ended');
  }
  await answerCall(agent, activity, call, options);
}

/** Ends a ringing call with a failure or a redirect. */
export async function decline(agent: SipAgent, activity: Activity, call: CallState, draft: Draft): Promise<void> {
  const received = ringingInvite(call);
  await sendResponse(agent, activity, received, draft);
  await requireAck(activity, received, 'RFC 3261 §17.1.1.3');
}

/** What a phone does with a new INVITE. Unless `attend` does otherwise, it rings and answers. */
export function answerByItself(
  agent: SipAgent,
  received: Received,
  attend = (activity: Activity, call: CallState): Promise<void> => receiveCall(agent, activity, call, {}),
): void {
  upkeep(agent, 'auto-answer', async (activity) => {
    const refusal = refusalOfInterval(agent, received.message);
    if (refusal) return void (await sendResponse(agent, activity, received, refusal));
    const call = await admit(agent, activity, received);
    try {
      await requireCodec(agent, activity, call, received);
      await attend(activity, call);
    } catch (thrown) {
      if (thrown instanceof Miss && thrown.output === 'Rejected') return;
      // RFC 3262 §3: the PRACK never came.
      if (isUnanswered(received)) await sendResponse(agent, activity, received, statusOf(500));
      // RFC 3261 §13.3.1.4: a 2xx that is never acknowledged ends the call.
      if (call.dialog) upkeep(agent, 'BYE', (own) => hangUp(agent, own, call.dialog as Dialog));
      throw thrown;
    }
  });
}

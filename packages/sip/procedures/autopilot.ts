import { Miss, type Activity } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import type { CallState } from '../agent/call.ts';
import type { Dialog } from '../agent/dialog.ts';
import { isNewCall, isPending, isUnanswered, type Received } from '../agent/exchanges.ts';
import { applySdp, judge } from '../agent/judge.ts';
import { sendResponse } from '../agent/send-response.ts';
import { eventOf, findSubscription } from '../agent/subscription.ts';
import type { Draft } from '../build/builder.ts';
import { ACCEPTS, CAPABILITIES, noCommonMedia, unsupportedExtensions } from './capabilities.ts';
import { statusOf } from './exchange.ts';
import { hangUp } from './in-call.ts';
import { accept, answerByItself, descriptionFor, requireAck } from './incoming-call.ts';
import { answerIfDue, handleInviteResponse } from './invite-responses.ts';
import { acceptNotify } from './subscriber.ts';
import { upkeep } from './upkeep.ts';
import { grantSubscription } from './notifier.ts';
import { noteLeastInterval, refusalOfInterval } from './session-timer.ts';

/** What a user agent answers by itself, where a procedure looks after the call and no wait has taken the request. */

type Answer = (agent: SipAgent, activity: Activity, received: Received) => Promise<unknown>;

function plainly(draft: Draft): Answer {
  return (agent, activity, received) => sendResponse(agent, activity, received, draft);
}

const ACCEPTED = plainly(statusOf(200));
const UNKNOWN = plainly(statusOf(481));
const CAPABLE = plainly(statusOf(200, { ...CAPABILITIES, ...ACCEPTS }));

/** RFC 3261 §9.2, §15.1.2: the INVITE that a CANCEL or a BYE overtakes gets 487. */
const terminate: Answer = async (agent, activity, received) => {
  const invite = received.message.to?.tag ? received.dialog?.theirInvite : received.leg?.call?.received;
  const answering = sendResponse(agent, activity, received, statusOf(200));
  if (invite && isUnanswered(invite))
    await Promise.all([answering, sendResponse(agent, activity, invite, statusOf(487))]);
  await answering;
};

/** RFC 3261 §14.2, RFC 3311 §5.2 */
function refusalOfChange(agent: SipAgent, received: Received, dialog: Dialog): Draft | undefined {
  const { message } = received;
  const { sdp } = message;
  const media = agent.mediaOf(dialog.leg, dialog);
  const isInvite = message.method === 'INVITE';
  const unsupported = unsupportedExtensions(message).join(', ');
  if (unsupported) return statusOf(420, { Unsupported: unsupported });
  const tooSmall = refusalOfInterval(agent, message);
  if (tooSmall) return tooSmall;
  if (!isInvite && sdp === undefined) return undefined;
  if (media.state === 'offerSent' || (isInvite && isPending(dialog.ourInvite))) return statusOf(491);
  if (media.state === 'offerReceived' || (isInvite && dialog.theirInvite !== received)) {
    return statusOf(500, { 'Retry-After': Math.floor(agent.session.random() * 11) });
  }
  return sdp === undefined || media.acceptable(sdp) ? undefined : noCommonMedia(agent);
}

const change: Answer = async (agent, activity, received) => {
  noteLeastInterval(received.dialog as Dialog, received.message);
  const refusal = refusalOfChange(agent, received, received.dialog as Dialog);
  if (refusal) return sendResponse(agent, activity, received, refusal);
  applySdp(agent, received);
  if (received.message.method === 'UPDATE')
    return accept(agent, activity, received, received.sdpApplied ? answerIfDue() : undefined);
  await accept(agent, activity, received, descriptionFor(received));
  // Once the call is over, nothing hangs on that ACK any more.
  const over = (): boolean => received.dialog?.session === 'ended';
  const settled = await activity.until(() => received.ack ?? (over() || undefined));
  // RFC 3261 §14.2
  if (!settled && agent.autoAnswer) upkeep(agent, 'BYE', (own) => hangUp(agent, own, received.dialog as Dialog));
  if (!over()) await requireAck(activity, received, 'RFC 3261 §13.2.2.4');
  return undefined;
};

const prack: Answer = (agent, activity, received) => {
  if (!received.acknowledges) return UNKNOWN(agent, activity, received);
  applySdp(agent, received);
  return sendResponse(
    agent,
    activity,
    received,
    statusOf(200, undefined, received.sdpApplied ? answerIfDue() : undefined),
  );
};

const IN_CALL: ReadonlyMap<string, Answer> = new Map([
  ['INVITE', change],
  ['UPDATE', change],
  ['PRACK', prack],
  ['BYE', terminate],
  ['INFO', ACCEPTED],
  ['MESSAGE', ACCEPTED],
  ['OPTIONS', CAPABLE],
]);

function answerInDialog(agent: SipAgent, received: Received, dialog: Dialog): Answer | undefined {
  const { message } = received;
  const { leg } = dialog;
  if (message.method === 'NOTIFY' || message.method === 'SUBSCRIBE') {
    const subscription = findSubscription(
      leg,
      message.method === 'NOTIFY' ? 'subscriber' : 'notifier',
      eventOf(message),
    );
    if (!subscription?.managed) return undefined;
    if (message.method === 'NOTIFY') return (_, activity) => acceptNotify(agent, activity, received, subscription);
    return subscription.ended ? UNKNOWN : (_, activity) => grantSubscription(agent, activity, received, {});
  }
  if (!agent.releasing && (!leg.call?.managed || leg.call.manual.includes(message.method))) return undefined;
  if (received.outOfOrder && message.method !== 'BYE') return plainly(statusOf(500));
  if (dialog.session === 'ended') return UNKNOWN;
  return IN_CALL.get(message.method);
}

/** RFC 3261 §8.2.2.2: the same request has come by two ways. */
export function isMerged(agent: SipAgent, { message, leg }: Received): boolean {
  return agent.legs.withCallId(message.callId).some(({ call }) => {
    const earlier = call?.managed && call.leg !== leg && call.state !== 'ended' ? call.received?.message : undefined;
    return (
      earlier !== undefined && earlier.from?.tag === message.from?.tag && earlier.cseq?.number === message.cseq?.number
    );
  });
}

function usualAnswer(agent: SipAgent, received: Received): Answer | undefined {
  const { message, leg, dialog } = received;
  if (message.method === 'CANCEL' && !agent.host.stack.cancelledBy(message)) return UNKNOWN;
  if (message.method === 'CANCEL')
    return leg?.call && (agent.releasing || (leg.call.managed && !leg.call.manual.includes('CANCEL')))
      ? terminate
      : undefined;
  if (dialog && message.to?.tag) return answerInDialog(agent, received, dialog);
  if (message.to?.tag) return UNKNOWN;
  if (isNewCall(received) && isMerged(agent, received)) return plainly(statusOf(482));
  return message.method === 'OPTIONS' && agent.settings.answerOptions ? CAPABLE : undefined;
}

/** For a party that is being torn down, or answers everything: what no procedure would take. */
function lastAnswer(agent: SipAgent, { message }: Received): Answer {
  if (message.method === 'CANCEL') return terminate;
  if (['NOTIFY', 'MESSAGE', 'INFO', 'OPTIONS'].includes(message.method)) return ACCEPTED;
  if (agent.releasing) return plainly(statusOf(480));
  if (message.method === 'SUBSCRIBE') return plainly(statusOf(489, { 'Allow-Events': 'refer' }));
  if (message.method === 'REFER') return plainly(statusOf(603));
  if (['BYE', 'PRACK', 'UPDATE'].includes(message.method)) return UNKNOWN;
  return plainly(statusOf(['REGISTER', 'PUBLISH'].includes(message.method) ? 405 : 501, { Allow: CAPABILITIES.Allow }));
}

export function answerUnasked(agent: SipAgent, received: Received): void {
  if (!isUnanswered(received)) return;
  const usual = usualAnswer(agent, received);
  if (!usual && !agent.releasing && !agent.autoAnswer) return;
  received.automatic = true;
  if (!usual && !agent.releasing && isNewCall(received)) return answerByItself(agent, received);
  upkeep(agent, `answering ${received.message.summary}`, async (activity) => {
    try {
      if (!agent.releasing) judge(agent, received.message);
      await (usual ?? lastAnswer(agent, received))(agent, activity, received);
    } catch (thrown) {
      // The fault is raised first, so that no wait takes the request for a sound one meanwhile.
      agent.fault(`answering ${received.message.summary}`, thrown);
      if (thrown instanceof Miss && isUnanswered(received))
        await sendResponse(agent, activity, received, statusOf(400));
    }
  });
}

/** Lets procedures look after a call from now on, whatever began it. What has piled up for it is dealt with. */
export function adopt(agent: SipAgent, call: CallState, awaitedMethod?: string): void {
  if (call.managed && awaitedMethod === undefined) return;
  call.manual = call.manual.filter((method) => method !== awaitedMethod);
  call.managed = true;
  for (const sent of [call.sent, ...call.leg.dialogs.map(({ ourInvite }) => ourInvite)]) {
    if (!sent || sent.handler) continue;
    sent.handler = handleInviteResponse;
    const unread = agent.inbox.items.filter((received) => received.sent === sent);
    agent.inbox.remove((received) => received.sent === sent);
    for (const { message, dialog } of unread) agent.guarded(() => sent.handler?.(agent, sent, message, dialog));
  }
  for (const received of agent.inbox.items.filter(({ leg }) => leg === call.leg)) {
    if (received !== call.received) answerUnasked(agent, received);
  }
}

import { Miss, type Activity } from '#core';
import type { AnswerOptions, OfferOptions } from '#sdp';
import type { SipAgent } from '../agent/agent.ts';
import type { Dialog } from '../agent/dialog.ts';
import { isPending, isSuccess, isUnanswered } from '../agent/exchanges.ts';
import { applySdp, requireAnswer } from '../agent/judge.ts';
import type { Draft, GeneratedSdp } from '../build/builder.ts';
import type { SipMessage } from '../message/index.ts';
import { CAPABILITIES } from './capabilities.ts';
import { draftOf, exchange, requireStatus, withHeaders, type Concluded, type ExchangeOptions } from './exchange.ts';
import { acknowledge, inviteHandler } from './invite-responses.ts';
import { upkeep } from './upkeep.ts';
import { armAsClient, longerInterval, noteLeastInterval, refreshHeaders } from './session-timer.ts';

export interface Change {
  readonly method: 'INVITE' | 'UPDATE';
  /** Without one, an INVITE asks the other side for an offer, and an UPDATE only refreshes. */
  readonly offer: OfferOptions | undefined;
  /** How to answer the offer that we asked for. */
  readonly answer?: AnswerOptions;
  /** Our SDP names another audio port. */
  readonly newPort?: boolean | undefined;
}

/** RFC 3261 §14.1, RFC 3311 §5.1: one INVITE and one offer at a time. */
function isFree(dialog: Dialog, { method, offer }: Change): boolean {
  const offering = dialog.media?.state === 'offerSent' || dialog.media?.state === 'offerReceived';
  if (method === 'UPDATE') return !offer || !offering;
  return !offering && !isPending(dialog.ourInvite) && !(dialog.theirInvite && isUnanswered(dialog.theirInvite));
}

async function whenFree(activity: Activity, dialog: Dialog, change: Change): Promise<void> {
  const free = await activity.until(() => dialog.session === 'ended' || isFree(dialog, change) || undefined);
  if (dialog.session === 'ended') throw new Miss('Error', 'the call has ended');
  if (!free) throw new Miss('Timeout', `an earlier offer or INVITE in the call was not completed ${activity.within}`);
}

/** RFC 3261 §14.1: after a 491, the side that made the Call-ID waits longer. */
function glarePause({ session }: SipAgent, { leg }: Dialog): number {
  return leg.call?.sent ? 2100 + session.random() * 1900 : session.random() * 2000;
}

/** Sends a re-INVITE or an UPDATE, and sees it through glare and a 422. */
export async function renegotiate(
  agent: SipAgent,
  activity: Activity,
  dialog: Dialog,
  change: Change,
  options: ExchangeOptions,
): Promise<SipMessage> {
  await whenFree(activity, dialog, change);
  const moving = change.newPort ? dialog.leg.bearer?.portsOf('audio') : undefined;
  moving?.beginMove();
  try {
    return await sendChange(agent, activity, dialog, change, options);
  } finally {
    moving?.endMove();
  }
}

async function sendChange(
  agent: SipAgent,
  activity: Activity,
  dialog: Dialog,
  change: Change,
  options: ExchangeOptions,
): Promise<SipMessage> {
  const { method, offer } = change;
  const body: GeneratedSdp | undefined = offer && { generate: (media): string => media.createOffer(offer) };
  const retry = async (response: SipMessage, draft: Draft): Promise<Draft | undefined> => {
    const longer = longerInterval(response);
    if (longer) noteLeastInterval(dialog, response);
    if (longer || response.status !== 491) return longer && withHeaders(draft, longer);
    await activity.sleep(glarePause(agent, dialog));
    await whenFree(activity, dialog, change);
    return draft;
  };
  const concluded = await exchange(agent, activity, {
    draft: draftOf(method, { ...CAPABILITIES, ...refreshHeaders(dialog) }, body),
    placement: { leg: dialog.leg, dialog },
    handler: method === 'INVITE' ? inviteHandler(change.answer) : undefined,
    options,
    retry,
  });
  const { sent, response } = concluded;
  // After a late offer, the change is complete only with the answer in our ACK.
  await sent.acknowledged;
  if (isSuccess(response)) armAsClient(agent, dialog, sent.message, response);
  if (isSuccess(response) && method === 'UPDATE' && offer) {
    const received = { message: response, flow: sent.flow, leg: dialog.leg, dialog, sent };
    applySdp(agent, received);
    requireAnswer(agent, received);
  }
  // RFC 3261 §12.2.1.2
  if (response.status === 408 || response.status === 481) upkeep(agent, 'BYE', (own) => hangUp(agent, own, dialog));
  return requireStatus(concluded, options.expect);
}

/** Ends a confirmed dialog, unless it is over already. */
export async function hangUp(
  agent: SipAgent,
  activity: Activity,
  dialog: Dialog,
  options?: ExchangeOptions,
): Promise<Concluded | undefined> {
  if (dialog.owesAck) await acknowledge(agent, activity, dialog.owesAck, dialog);
  activity.throwIfStopped();
  if (isPending(dialog.ourBye)) await activity.until(() => !isPending(dialog.ourBye) || undefined);
  if (dialog.session !== 'confirmed') return undefined;
  return exchange(agent, activity, { draft: draftOf('BYE'), placement: { leg: dialog.leg, dialog }, options });
}

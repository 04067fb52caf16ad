import type { Activity } from '#core';
import * as sip from '#sip';

/** What the phone does with one call. */

/** A call that nobody answers or cancels is refused after this. */
const LONGEST_RINGING = 180_000;
/** RFC 3261 §13.3.1.1 */
const RING_AGAIN_AFTER = 60_000;

export function respond(phone: sip.SipAgent, received: sip.Received, draft: sip.Draft): void {
  sip.upkeep(phone, 'answering', (activity) => sip.sendResponse(phone, activity, received, draft));
}

/** RFC 3261 §15: a callee's own requests wait for the ACK, or for its transaction to time out. */
async function acknowledged(activity: Activity, call: sip.CallState): Promise<void> {
  await activity.until(() => !call.received || call.received.ack || call.state === 'ended' || undefined);
}

function sendBye(phone: sip.SipAgent, dialog: sip.Dialog): void {
  if (dialog.session !== 'confirmed') return;
  // RFC 3261 §15.1.1: the media stops with the BYE, not with its response.
  sip.endSession(phone, dialog, 'local');
  const plan = { draft: sip.draftOf('BYE'), placement: { leg: dialog.leg, dialog } };
  sip.upkeep(phone, 'BYE', (activity) => sip.exchange(phone, activity, plan));
}

/** Ends a call in whatever way its state allows. */
export function hangUp(phone: sip.SipAgent, call: sip.CallState): void {
  if (call.received && sip.isUnanswered(call.received)) return respond(phone, call.received, sip.statusOf(486));
  sip.upkeep(phone, 'hanging up', async (activity) => {
    if (call.sent) await sip.cancelInvite(phone, activity, call);
    await Promise.all([call.sent?.acknowledged, acknowledged(activity, call)]);
    if (call.dialog) sendBye(phone, call.dialog);
  });
}

/** A transfer that breaks off never sends its last NOTIFY, and its subscription would be kept for ever. */
export function transfer(phone: sip.SipAgent, refer: sip.Received): void {
  const forget = (): void =>
    sip.endSubscription(sip.findSubscription(refer.leg, 'notifier', sip.eventOf(refer.message)));
  sip.upkeep(phone, 'transfer', (activity) => sip.obeyRefer(phone, activity, refer, {}).finally(forget));
}

export function setHold(phone: sip.SipAgent, call: sip.CallState, hold: boolean): void {
  sip.upkeep(phone, 'hold', async (activity) => {
    await acknowledged(activity, call);
    await sip.renegotiate(phone, activity, call.dialog as sip.Dialog, { method: 'INVITE', offer: { hold } }, {});
  });
}

/** RFC 3261 §13.2.2.4: a call whose offer and answer leave it without audio is ended at once. */
export function endIfUseless(phone: sip.SipAgent, call: sip.CallState): void {
  if (call.state === 'connected' && !call.dialog?.media?.negotiated) hangUp(phone, call);
}

export async function answer(phone: sip.SipAgent, activity: Activity, call: sip.CallState): Promise<void> {
  await sip.receiveCall(phone, activity, call, {});
  endIfUseless(phone, call);
}

/** Rings until the caller gives up or its invitation expires (RFC 3261 §13.3.1). */
export async function ringOn(phone: sip.SipAgent, activity: Activity, call: sip.CallState): Promise<void> {
  const received = call.received as sip.Received;
  const expires = (sip.seconds(call.invite.header('Expires')) ?? Infinity) * 1000;
  const isOver = (): boolean => !sip.isUnanswered(received);
  await sip.ring(phone, activity, call, {});
  for (let left = Math.min(expires, LONGEST_RINGING); left > 0 && !isOver(); left -= RING_AGAIN_AFTER) {
    await activity.sleep(Math.min(left, RING_AGAIN_AFTER), isOver);
    if (left > RING_AGAIN_AFTER && !isOver()) sip.upkeep(phone, 'ringing', (own) => sip.ring(phone, own, call, {}));
  }
  if (!isOver()) respond(phone, received, sip.statusOf(expires <= LONGEST_RINGING ? 487 : 480));
}

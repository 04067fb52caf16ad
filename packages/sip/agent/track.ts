import { formatDuration } from '#core';
import { DigestClient } from '#digest';
import { keyOfInfo, type SipMessage } from '../message/index.ts';
import type { SipAgent } from './agent.ts';
import { CallState } from './call.ts';
import { Dialog, routeSetOf, type Leg } from './dialog.ts';
import { isNewCall, isSuccess, isUnanswered, type Received, type Sent } from './exchanges.ts';
import { trackPublication } from './publication.ts';
import { endSubscription, eventOf, findSubscription, isTerminating, openSubscription } from './subscription.ts';

/** Keeps dialogs, calls, subscriptions and bindings in step with the messages that pass. It sends nothing. */

const MAKES_DIALOG = new Set(['INVITE', 'SUBSCRIBE', 'REFER']);
const REFRESHES_TARGET = new Set(['INVITE', 'UPDATE', 'SUBSCRIBE', 'NOTIFY']);
/** Of one INVITE. More forks than this are ignored. */
const MAX_DIALOGS = 64;

export function makesDialog(request: SipMessage, status: number): boolean {
  return MAKES_DIALOG.has(request.method) && !request.to?.tag && status > 100 && status < 300;
}

export function refreshesTarget(method: string): boolean {
  return REFRESHES_TARGET.has(method);
}

function setState(agent: SipAgent, call: CallState, state: CallState['state']): void {
  const isNew = call.state !== state;
  call.state = state;
  // Even in the same state the call may have turned to another early dialog.
  call.leg.bearer?.update();
  if (!isNew) return;
  if (state === 'connected') agent.count('sip.calls.connected');
  if (state === 'connected') call.leg.bearer?.answered();
  if (agent.session.journal.detailed) agent.log('callStates', `call ${call.id} is ${state}`);
}

/** The test goes on to a new call. What is left of those that are over must not satisfy a wait that is meant for it. */
export function turnTo(agent: SipAgent, next: CallState): void {
  const calls = agent.calls;
  if (calls.length === 1) return;
  const over = calls.slice(0, calls.indexOf(next)).filter(({ state }) => state === 'ended');
  for (const call of over) call.endReported = true;
  agent.inbox.remove(({ automatic, leg }) => automatic === true && over.some((call) => call.leg === leg));
}

export function beginCall(agent: SipAgent, leg: Leg, received?: Received): CallState {
  const call = new CallState(leg, received);
  agent.count(received ? 'sip.calls.received' : 'sip.calls.attempted');
  // An incoming call may arrive while the test is still busy with the last one, so it counts only once it is taken.
  if (!received) turnTo(agent, call);
  return call;
}

export function endCall(agent: SipAgent, call: CallState, by?: CallState['endedBy']): void {
  for (const dialog of call.leg.dialogs) if (dialog.session === 'early') dialog.endSession();
  if (call.state !== 'ended') call.endedBy = by;
  setState(agent, call, 'ended');
}

export function endSession(agent: SipAgent, dialog: Dialog, by: 'local' | 'remote'): void {
  const { call } = dialog.leg;
  dialog.endSession();
  if (call?.dialog === dialog) endCall(agent, call, by);
}

function advanceCall(agent: SipAgent, call: CallState, dialog: Dialog | undefined, response: SipMessage): void {
  if (response.status >= 300) return call.state === 'connected' ? undefined : endCall(agent, call);
  if (response.status > 100) call.progress ??= response.status < 200 ? response : undefined;
  const open = call.state === 'calling' || call.state === 'ringing';
  if (dialog && dialog.session !== 'confirmed' && (isSuccess(response) || (open && !dialog.session))) {
    dialog.session = isSuccess(response) ? 'confirmed' : 'early';
  }
  if (!open || response.status === 100) return;
  call.dialog = dialog ?? call.dialog;
  setState(agent, call, isSuccess(response) ? 'connected' : 'ringing');
  if (isSuccess(response) && agent.session.journal.detailed) {
    agent.log(
      'times',
      `call ${call.id} connected ${formatDuration(agent.session.clock.now() - agent.started)} after the start`,
    );
  }
}

export function trackSentRequest(agent: SipAgent, sent: Sent): void {
  const { message, leg, dialog } = sent;
  if (message.method !== 'ACK' && message.method !== 'CANCEL')
    leg.sequence = Math.max(leg.sequence, message.cseq?.number ?? 0);
  if (message.method === 'INVITE' && dialog) dialog.ourInvite = sent;
  else if (message.method === 'INVITE' && !message.to?.tag) {
    const call = leg.call ?? beginCall(agent, leg);
    call.sent = sent;
    call.progress = undefined;
    setState(agent, call, 'calling');
  } else if (message.method === 'BYE' && dialog) {
    dialog.ourBye = sent;
    if (leg.call?.dialog === dialog) leg.bearer?.leaving();
  } else if (message.method === 'REGISTER') {
    agent.bindings.leg = leg;
    agent.bindings.requested(sent);
  } else if (message.method === 'SUBSCRIBE' || message.method === 'REFER') {
    openSubscription(leg, 'subscriber', message, dialog).managed ||= sent.handler !== undefined;
  } else if (message.method === 'NOTIFY' && isTerminating(message))
    endSubscription(findSubscription(leg, 'notifier', eventOf(message)));
  agent.stopwatch?.sent(sent);
}

/** Our request will get no response. */
export function trackFailure(agent: SipAgent, sent: Sent): void {
  const { message, leg, dialog } = sent;
  agent.stopwatch?.failed(sent);
  if (leg.call?.sent === sent) endCall(agent, leg.call);
  if (message.method === 'BYE' && dialog) endSession(agent, dialog, 'local');
  if (message.method === 'REGISTER') agent.bindings.settled(sent, undefined, agent.session.clock.now());
  if (message.method === 'SUBSCRIBE' || message.method === 'REFER')
    endSubscription(findSubscription(leg, 'subscriber', eventOf(message)));
}

function dialogOfResponse(agent: SipAgent, sent: Sent, response: SipMessage): Dialog | undefined {
  const { message, leg } = sent;
  if (!makesDialog(message, response.status) || (response.status < 200 && !response.to?.tag)) return sent.dialog;
  const known = agent.legs.findDialog(message.callId, message.from?.tag, response.to?.tag);
  if (known?.leg !== leg) return leg.dialogs.length < MAX_DIALOGS ? Dialog.asCaller(leg, message, response) : undefined;
  // RFC 3261 §13.2.2.4: the 2xx sets the route set of an early dialog anew.
  if (known.session === 'early' && isSuccess(response)) known.routes = routeSetOf(response);
  return known;
}

function noteChallenges(agent: SipAgent, sent: Sent, response: SipMessage): void {
  const digest = (sent.leg.digest ??= new DigestClient());
  agent.lastDigest = digest;
  // A forking proxy may put both kinds into one response (RFC 3261 §16.7).
  sent.challenges = (['www', 'proxy'] as const).flatMap((kind) => {
    const values = response.headers(kind === 'www' ? 'WWW-Authenticate' : 'Proxy-Authenticate');
    return values.length > 0 ? digest.challenged(kind, values) : [];
  });
}

function trackFinal(agent: SipAgent, sent: Sent, response: SipMessage, dialog: Dialog | undefined): void {
  const { message, leg } = sent;
  const { status } = response;
  if (status === 401 || status === 407) noteChallenges(agent, sent, response);
  const { media } = sent.dialog ?? leg;
  // An offer of the other side's is not the one that was refused.
  if (status >= 300 && message.sdp !== undefined && media?.state !== 'offerReceived') media?.rollback();
  if (message.method === 'REGISTER') agent.bindings.settled(sent, response, agent.session.clock.now());
  if (message.method === 'PUBLISH') trackPublication(agent.legs, sent, response);
  // RFC 3261 §15.1.1
  if (message.method === 'BYE' && dialog && (status < 300 || status === 408 || status === 481))
    endSession(agent, dialog, 'local');
  if (message.method === 'NOTIFY' && status === 481)
    endSubscription(findSubscription(leg, 'notifier', eventOf(message)));
  if (message.method !== 'SUBSCRIBE' && message.method !== 'REFER') return;
  const subscription = findSubscription(leg, 'subscriber', eventOf(message));
  if (status < 300 && subscription) subscription.dialog ??= dialog;
  else if (!sent.dialog || status === 481 || message.method === 'REFER') endSubscription(subscription);
}

/** Returns the dialog that the response belongs to. */
export function trackResponse(agent: SipAgent, sent: Sent, response: SipMessage): Dialog | undefined {
  const { message, leg } = sent;
  const late = sent.final !== undefined && response.status < 200;
  const dialog = late ? agent.legs.dialogOf(response) : dialogOfResponse(agent, sent, response);
  if (late && leg.call?.sent === sent && response.status > 100) leg.call.progress ??= response;
  if (late) return dialog;
  if (!sent.final) agent.stopwatch?.responded(sent, response);
  if (response.status < 300 && refreshesTarget(message.method) && (isSuccess(response) || !sent.dialog))
    dialog?.refreshTarget(response);
  if (message.method === 'INVITE' && dialog && isSuccess(response)) dialog.owesAck = sent;
  if (leg.call && message.method === 'INVITE' && !message.to?.tag) advanceCall(agent, leg.call, dialog, response);
  if (response.status < 200) sent.provisional = response;
  else if (!sent.final) {
    sent.final = response;
    trackFinal(agent, sent, response, dialog);
  }
  return dialog;
}

/** A NOTIFY may overtake the response to its SUBSCRIBE, and then makes the dialog itself (RFC 6665 §4.1.2.4). */
export function dialogOfRequest(agent: SipAgent, request: SipMessage): Dialog | undefined {
  const { callId, from, to } = request;
  const known = agent.legs.findDialog(callId, to?.tag, from?.tag);
  if (known || request.method !== 'NOTIFY') return known;
  const subscription = findSubscription(agent.legs.find(callId, to?.tag), 'subscriber', eventOf(request));
  if (!subscription || subscription.ended || subscription.leg.dialogs.length >= MAX_DIALOGS) return undefined;
  const dialog = Dialog.asCallee(subscription.leg, request, request);
  subscription.dialog ??= dialog;
  return dialog;
}

function trackPrack(received: Received, dialog: Dialog): void {
  const waiting = dialog.awaitingPrack;
  const [rseq, sequence, method] = (received.message.header('RAck') ?? '').split(/\s+/);
  // RFC 3262 §3
  if (!waiting || Number(rseq) !== Number(waiting.response.header('RSeq'))) return;
  if (Number(sequence) !== waiting.response.cseq?.number || method !== 'INVITE') return;
  waiting.repeats?.stop();
  dialog.awaitingPrack = undefined;
  received.acknowledges = true;
}

export function trackReceivedRequest(agent: SipAgent, received: Received): void {
  const { message, leg, dialog } = received;
  if (leg && isNewCall(received)) beginCall(agent, leg, received);
  if (message.method === 'CANCEL' && leg?.call?.received && !message.to?.tag && isUnanswered(leg.call.received))
    leg.call.ending = received;
  if (!leg || !dialog || message.method === 'CANCEL') return;
  // RFC 3261 §12.2.2
  const sequence = message.cseq?.number ?? 0;
  received.outOfOrder = sequence < (dialog.remoteSequence ?? 0);
  if (!received.outOfOrder) dialog.remoteSequence = sequence;
  if (!received.outOfOrder && refreshesTarget(message.method)) dialog.refreshTarget(message);
  if (message.method === 'INVITE' && !(dialog.theirInvite && isUnanswered(dialog.theirInvite)))
    dialog.theirInvite = received;
  if (message.method === 'PRACK') trackPrack(received, dialog);
  const signalled = leg.call?.dialog === dialog && !received.outOfOrder ? keyOfInfo(message) : undefined;
  if (signalled) leg.bearer?.hearing.addKey(signalled.key, signalled.duration, 'info');
}

function trackAcceptedRequest(agent: SipAgent, received: Received, leg: Leg, dialog: Dialog): void {
  const { message } = received;
  if (message.method === 'BYE') {
    if (leg.call?.dialog === dialog && leg.call.state !== 'ended') leg.call.ending = received;
    agent.stopwatch?.hungUpOn(dialog);
    endSession(agent, dialog, 'remote');
  }
  if (message.method === 'SUBSCRIBE' || message.method === 'REFER') openSubscription(leg, 'notifier', message, dialog);
  if (message.method === 'NOTIFY' && isTerminating(message))
    endSubscription(findSubscription(leg, 'subscriber', eventOf(message)));
}

/** Returns the dialog that our response belongs to. */
export function trackSentResponse(agent: SipAgent, received: Received, response: SipMessage): Dialog | undefined {
  const { message, leg } = received;
  if (response.status >= 200) agent.unanswered.delete(received);
  if (!leg) return undefined;
  let { dialog } = received;
  if (makesDialog(message, response.status)) {
    dialog =
      leg.dialogs.find(({ localTag }) => localTag === response.to?.tag) ?? Dialog.asCallee(leg, message, response);
    dialog.refreshTarget(message);
    if (message.method === 'INVITE') dialog.theirInvite = received;
    received.dialog = dialog;
  }
  const { call } = leg;
  if (call?.received === received) {
    if (response.status === 487 && call.ending) endCall(agent, call, 'remote');
    advanceCall(agent, call, dialog, response);
    if (isSuccess(response) && agent.cast.actors.length === 1) agent.stopwatch?.answered(call);
  }
  if (response.status >= 300 && received.sdpApplied && message.sdp !== undefined) (dialog ?? leg).media?.rollback();
  if (dialog && isSuccess(response)) trackAcceptedRequest(agent, received, leg, dialog);
  return dialog;
}

import { formatAddress, Miss } from '#core';
import type { SipMessage } from '../message/index.ts';
import { InviteServerTransaction, type ServerTransaction } from '../transaction/server.ts';
import { transmitQuietly, type Flow } from '../transport/flow.ts';
import type { SipAgent } from './agent.ts';
import type { Leg } from './dialog.ts';
import { isSuccess, type Received, type Sent } from './exchanges.ts';
import { applySdp, judge, requireAnswer } from './judge.ts';
import { dialogOfRequest, trackFailure, trackReceivedRequest, trackResponse } from './track.ts';

function legOf(agent: SipAgent, request: SipMessage, transaction: ServerTransaction): Leg | undefined {
  if (request.method !== 'CANCEL') return request.to?.tag ? undefined : agent.legs.create(request.callId ?? '');
  const invite = agent.host.stack.cancelledBy(transaction.request);
  return invite && agent.legs.withCallId(request.callId).find((leg) => leg.call?.received?.transaction === invite);
}

export function receiveRequest(agent: SipAgent, transaction: ServerTransaction): void {
  const { request: message, flow } = transaction;
  const dialog = message.to?.tag ? dialogOfRequest(agent, message) : undefined;
  const ends = message.method === 'PRACK' ? dialog?.awaitingPrack?.repeats : undefined;
  const received: Received = {
    message,
    flow,
    transaction,
    dialog,
    ends,
    leg: dialog?.leg ?? legOf(agent, message, transaction),
  };
  if (transaction instanceof InviteServerTransaction && agent.settings.autoTrying) {
    transaction.sendTryingSoon(agent.host.stack.returnPath(transaction));
  }
  trackReceivedRequest(agent, received);
  agent.deliver(received);
}

export function receiveResponse(
  agent: SipAgent,
  sent: Sent,
  response: SipMessage,
  repeated: boolean,
  flow: Flow = sent.flow,
): void {
  const wanted = repeated && sent.expectsRepeat;
  const dialog = repeated ? agent.legs.dialogOf(response) : trackResponse(agent, sent, response);
  if (!repeated && response === sent.final && sent.retries?.(sent, response)) return;
  // RFC 3261 §13.2.2.4: each repeat of a 2xx gets the ACK again.
  if (repeated && isSuccess(response) && response.method === 'INVITE') {
    const ack = dialog?.ourAcks.findLast(({ message }) => message.cseq?.number === response.cseq?.number);
    if (ack) transmitQuietly(agent, ack.message, ack.flow, true);
  }
  if (response.status >= 200) sent.expectsRepeat = false;
  const received = { message: response, flow, leg: sent.leg, dialog, sent, ends: sent.transaction?.repeats };
  if (wanted || (!repeated && !sent.handler)) return agent.deliver(received);
  if (!repeated) agent.lastHandled = received;
  // A reliable provisional response that came out of order is taken up when it is repeated.
  if (!repeated || response.header('RSeq') !== undefined) sent.handler?.(agent, sent, response, dialog);
  agent.changed();
}

export function receiveFailure(agent: SipAgent, sent: Sent, output: string, reason: string): void {
  const { method } = sent.message;
  const peer = formatAddress(sent.flow.remote);
  sent.failure ??= new Miss(
    output,
    output === 'Timeout' ? `${peer} never answered ${method}: ${reason}` : `${method} failed: ${reason}`,
  );
  trackFailure(agent, sent);
  agent.changed();
}

/** The ACK for our final response. It is the test's to wait for if the test sent that response. */
export function receiveAck(agent: SipAgent, invite: Received, ack: Received, manual: boolean): void {
  invite.ack = ack;
  ack.invite = invite;
  if (manual) return agent.deliver(ack);
  try {
    if (!invite.transaction?.final || !isSuccess(invite.transaction.final)) return;
    judge(agent, ack.message);
    applySdp(agent, ack);
    if (invite.message.sdp === undefined) requireAnswer(agent, ack);
  } catch (thrown) {
    agent.fault('receiving', thrown);
  } finally {
    agent.changed();
  }
}

function receiveDialogAck(agent: SipAgent, message: SipMessage, flow: Flow): void {
  const dialog = dialogOfRequest(agent, message);
  const waiting = dialog?.awaitingAck.find(({ response }) => response.cseq?.number === message.cseq?.number);
  agent.record('received', message, flow, dialog !== undefined && !waiting);
  if (!dialog || !waiting) return;
  waiting.repeats?.stop();
  dialog.awaitingAck = dialog.awaitingAck.filter((own) => own !== waiting);
  receiveAck(agent, waiting.request, { message, flow, leg: dialog.leg, dialog, ends: waiting.repeats }, waiting.manual);
}

/** A request that is broken on purpose may have no branch to match by, and a repeated one no transaction left. */
function mayAnswer({ message: request, expectsRepeat }: Sent, response: SipMessage): boolean {
  if (expectsRepeat) return request.via?.branch === response.via?.branch;
  const broken = !request.via?.branch || request.problems.some(({ severity }) => severity === 'error');
  return broken && (!request.callId || !response.callId || request.callId === response.callId);
}

export function receiveLoose(agent: SipAgent, message: SipMessage, flow: Flow): void {
  if (message.isRequest) return receiveDialogAck(agent, message, flow);
  agent.record('received', message, flow, false);
  if (!message.isResponse)
    return agent.warn(`${formatAddress(flow.remote)} sent ${message.bytes.length} bytes that are not SIP`);
  const candidates = [...agent.sentByHand, ...(agent.lastSent?.sent ? [agent.lastSent.sent] : [])];
  const sent = candidates.findLast((candidate) => mayAnswer(candidate, message));
  if (!sent)
    return agent.log('errors', `${message.summary} matches no request of ours, and is ignored (RFC 3261 §17.1.3)`);
  if (message.status >= 200) sent.transaction?.terminate();
  receiveResponse(agent, sent, message, sent.final?.status === message.status, flow);
}

import { messageOf, Miss, Retransmitter, type Activity } from '#core';
import { assemble } from '../build/assemble.ts';
import { makeBody } from '../build/body.ts';
import type { Draft } from '../build/builder.ts';
import { SipMessage, type Field } from '../message/index.ts';
import { copied, responseFields, statusLine } from '../transaction/derived-messages.ts';
import { randomToken } from '../transaction/identifiers.ts';
import { InviteServerTransaction, type ServerTransaction } from '../transaction/server.ts';
import { cappedBackoff, uncappedBackoff, type Timers } from '../transaction/timers.ts';
import { defaultPort, transmitQuietly, type Flow } from '../transport/flow.ts';
import type { SipAgent } from './agent.ts';
import type { Dialog } from './dialog.ts';
import { isSuccess, type Received } from './exchanges.ts';
import { isReliable } from './judge.ts';
import { receiveAck } from './receive.ts';
import { chosenTransport, connectTo, hopsFor, type RoutingOptions } from './routing.ts';
import { timersOf, type TimerOptions } from './send-request.ts';
import { makesDialog, refreshesTarget, trackSentResponse } from './track.ts';
import { contactFor } from './write-request.ts';

export interface ResponseOptions extends RoutingOptions, TimerOptions {
  /** `'new'` answers with a new To tag, as another branch of a fork would. */
  readonly dialog?: 'new' | 'existing';
}

/** RFC 3262 §3 wants the first RSeq below 2^31. */
const FIRST_RSEQ_RANGE = 2 ** 30;

function automaticFields(
  agent: SipAgent,
  received: Received,
  { status = 0, reliable }: Draft,
  options: ResponseOptions,
): Field[] {
  const { message: request, flow, leg, dialog } = received;
  const ownTag = options.dialog === 'new' ? undefined : (dialog?.localTag ?? leg?.localTag);
  const fields = responseFields(request, flow.remote, status === 100 ? undefined : (ownTag ?? randomToken(10)));
  // RFC 3261 §12.1.1
  if (makesDialog(request, status)) fields.push(...copied(request, 'Record-Route'));
  if (status > 100 && status < 300 && (makesDialog(request, status) || refreshesTarget(request.method))) {
    fields.push({ name: 'Contact', value: contactFor(agent, request.uri, flow) });
  }
  if (reliable) {
    received.rseq = (received.rseq ?? Math.floor(agent.session.random() * FIRST_RSEQ_RANGE)) + 1;
    fields.push({ name: 'Require', value: '100rel' }, { name: 'RSeq', value: String(received.rseq) });
  }
  return fields;
}

function compose(agent: SipAgent, received: Received, draft: Draft, options: ResponseOptions): SipMessage {
  if (draft.bytes) return SipMessage.parse(draft.bytes);
  const { variables } = agent;
  const body =
    draft.body &&
    makeBody(draft.body, {
      variables,
      media: () => agent.mediaOf(received.leg ?? agent.legs.create(), received.dialog),
      earlierSdp: received.sdpSent,
    });
  const response = assemble(
    statusLine(draft.status ?? 0, draft.reason),
    automaticFields(agent, received, draft, options),
    body,
    draft,
    variables,
  );
  if (body) received.sdpSent = response.sdp ?? received.sdpSent;
  return response;
}

async function otherFlow(
  agent: SipAgent,
  activity: Activity,
  transaction: ServerTransaction,
  options: ResponseOptions,
): Promise<Flow> {
  const { request, flow } = transaction;
  const transport = chosenTransport(agent, options) ?? flow.transport;
  const address = { host: flow.remote.host, port: request.via?.port ?? defaultPort(transport) };
  const hops =
    options.destination === undefined
      ? [{ transport, address }]
      : await hopsFor(agent, request.uri, undefined, { ...options, transport });
  return (await connectTo(agent, activity, hops)).flow;
}

/** A 2xx to INVITE and a reliable provisional response are repeated on any transport (RFC 3261 §13.3.1.4, RFC 3262 §3). */
function awaitAcknowledgement(
  agent: SipAgent,
  request: Received,
  dialog: Dialog,
  response: SipMessage,
  flow: Flow,
  timers: Timers,
  manual: boolean,
): Retransmitter | undefined {
  const backoff = isSuccess(response) ? cappedBackoff(timers) : uncappedBackoff(timers);
  const resend = (): void => transmitQuietly(agent, response, flow, true);
  const repeats = timers.retransmit ? new Retransmitter(agent.session.clock, backoff, resend) : undefined;
  const waiting = { request, response, repeats, manual };
  if (isSuccess(response)) dialog.awaitAck(waiting);
  else dialog.awaitPrack(waiting);
  return repeats;
}

/**
 * Answers a request. While the request's own flow is open, everything up to the sending happens before this returns.
 * `manual` says that the test sent it, and will wait for the ACK itself.
 */
export async function sendResponse(
  agent: SipAgent,
  activity: Activity,
  received: Received,
  draft: Draft,
  options: ResponseOptions = {},
  manual = false,
): Promise<SipMessage> {
  const transaction = received.transaction as ServerTransaction;
  const timers = timersOf(agent, options);
  const usual =
    transaction.flow.open &&
    options.destination === undefined &&
    (chosenTransport(agent, options) ?? transaction.flow.transport) === transaction.flow.transport;
  const flow = usual
    ? agent.host.stack.returnPath(transaction)
    : await otherFlow(agent, activity, transaction, options);
  const response = compose(agent, received, draft, options);
  const provisional = received.dialog?.awaitingPrack;
  if (response.status >= 200 && provisional?.request === received) provisional.repeats?.cancel();
  const dialog = trackSentResponse(agent, received, response);
  const sending = transaction.respond(response, flow, timers);
  let { repeats } = transaction;
  if (transaction instanceof InviteServerTransaction) {
    if (dialog && (isSuccess(response) || isReliable(response)))
      repeats = awaitAcknowledgement(agent, received, dialog, response, flow, timers, manual);
    if (manual && response.status >= 200) agent.rememberAnswered(received);
    transaction.onAck = (message, ackFlow): void =>
      agent.guarded(() =>
        receiveAck(
          agent,
          received,
          { message, flow: ackFlow, leg: received.leg, dialog, ends: transaction.repeats },
          manual,
        ),
      );
  }
  if (repeats) agent.repeats.set(String(response.status), repeats);
  if (manual) agent.currentDialog = dialog ?? agent.currentDialog;
  // A device's keep-alive may come at any time, and must not change what the test sends again.
  if (!received.automatic || received.message.method !== 'OPTIONS') agent.lastSent = { message: response, flow };
  agent.changed();
  await sending.catch((error: unknown) => {
    throw new Miss('Transport Failure', `${response.summary} failed: ${messageOf(error)}`);
  });
  return response;
}

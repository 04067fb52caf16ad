import { appended, inRange, messageOf, Miss, NO_OPTIONS, type Activity, type Duration, type Expression } from '#core';
import type { Draft } from '../build/builder.ts';
import { SipMessage } from '../message/index.ts';
import type { ClientUser } from '../transaction/client.ts';
import type { Timers } from '../transaction/timers.ts';
import { transmit } from '../transport/flow.ts';
import type { SipAgent } from './agent.ts';
import { REMEMBERED_ACKS, type Dialog, type Leg } from './dialog.ts';
import type { ResponseHandler, Sent } from './exchanges.ts';
import { receiveFailure, receiveResponse } from './receive.ts';
import type { RoutingOptions } from './routing.ts';
import { trackSentRequest } from './track.ts';
import { prepare } from './write-request.ts';

/** Replaces the account's own, field by field. */
export interface Credentials {
  readonly user?: string | Expression;
  readonly password?: string | Expression;
  readonly realm?: string | Expression;
}

export interface TimerOptions {
  readonly t1?: Duration;
  readonly t2?: Duration;
  /** False sends the message once. */
  readonly retransmit?: boolean;
}

export interface AuthorizationOptions {
  readonly credentials?: Credentials | undefined;
  /** Which qop to choose when the challenge offers both. */
  readonly qop?: 'auth' | 'auth-int' | undefined;
}

export interface RequestOptions extends RoutingOptions, TimerOptions, AuthorizationOptions {
  /** False leaves the ACK for a failure response to the test. */
  readonly autoAck?: boolean;
}

/** Where a request belongs. */
export interface Placement {
  readonly leg: Leg;
  readonly dialog?: Dialog | undefined;
  /** Of an ACK or a CANCEL. */
  readonly invite?: Sent;
  /** Of an ACK: it is for a 2xx. */
  readonly accepted?: boolean;
  /** Of a PRACK, or of an ACK for a failure: the response that it acknowledges. */
  readonly response?: SipMessage | undefined;
  /** How many of the places that DNS gives have failed already. */
  readonly skipHops?: number;
  /** The earlier attempt whose record this one takes over. */
  readonly continues?: Sent;
  readonly retries?: Sent['retries'];
}

const MAX_TIMER = 600_000;

export function timersOf(agent: SipAgent, { t1, t2, retransmit }: TimerOptions): Timers {
  const { timers } = agent;
  if (t1 === undefined && t2 === undefined && retransmit === undefined) return timers;
  const milliseconds = (value: Duration, what: string): number =>
    inRange(Math.round(agent.milliseconds(value, what)), 1, MAX_TIMER, what);
  return {
    t1: milliseconds(t1 ?? timers.t1, 't1'),
    t2: milliseconds(t2 ?? timers.t2, 't2'),
    t4: timers.t4,
    retransmit: retransmit ?? timers.retransmit,
  };
}

/** The test may have set its own Call-ID or From tag, and replies will bear those. */
function legOnTheWire(agent: SipAgent, message: SipMessage, { leg, dialog }: Placement): Leg {
  const { callId = leg.callId } = message;
  const tag = message.from?.tag ?? '';
  if (dialog || (callId === leg.callId && tag === leg.localTag)) return leg;
  const known = agent.legs.find(callId, tag);
  if (!leg.used && (!known || leg.call)) return agent.legs.rename(leg, callId, tag);
  const actual = known ?? agent.legs.create(callId, tag);
  actual.media = leg.media ?? actual.media;
  if (leg.bearer && leg.media) actual.bearer = Object.assign(leg.bearer, { leg: actual });
  actual.digest ??= leg.digest;
  return actual;
}

/** A request whose Call-ID or tags the test has changed says nothing about the dialog that it was made from. */
function dialogOnTheWire({ callId, from, to }: SipMessage, { dialog }: Placement): Dialog | undefined {
  const same =
    dialog &&
    callId === dialog.leg.callId &&
    (from?.tag ?? '') === dialog.localTag &&
    (to?.tag ?? '') === dialog.remoteTag;
  return same ? dialog : undefined;
}

function sendAck(agent: SipAgent, sent: Sent, { accepted, invite }: Placement): Promise<void> {
  const { message, flow, dialog } = sent;
  if (dialog && accepted) {
    dialog.ourAcks = appended(dialog.ourAcks, { message, flow }, REMEMBERED_ACKS);
    if (dialog.owesAck === invite) dialog.owesAck = undefined;
  }
  return transmit(agent, message, flow).then(
    () => agent.changed(),
    (error: unknown) => {
      throw new Miss('Transport Failure', `ACK failed: ${messageOf(error)}`);
    },
  );
}

/** Passes on what becomes of one attempt at a request. */
class Listener implements ClientUser {
  readonly autoAck: boolean | undefined;
  readonly #agent: SipAgent;
  readonly #sent: Sent;
  readonly #attempt: SipMessage;

  constructor(agent: SipAgent, sent: Sent, autoAck: boolean | undefined) {
    this.autoAck = autoAck;
    this.#agent = agent;
    this.#sent = sent;
    this.#attempt = sent.message;
  }

  onResponse(response: SipMessage, repeated: boolean): void {
    // What still comes for an earlier attempt is no longer of interest.
    if (this.#sent.message !== this.#attempt) return;
    this.#agent.guarded(() => receiveResponse(this.#agent, this.#sent, response, repeated));
  }

  onFailure(output: string, reason: string): void {
    receiveFailure(this.#agent, this.#sent, output, reason);
  }
}

/** Sends one request. Its responses go to `handler`, or without one into the party's queue. */
export async function sendRequest(
  agent: SipAgent,
  activity: Activity,
  draft: Draft,
  placement: Placement,
  options: RequestOptions,
  handler?: ResponseHandler,
): Promise<Sent> {
  const timers = timersOf(agent, options);
  const { route, write } = prepare(agent, activity, draft, placement, options);
  if (route instanceof Promise)
    route.catch(
      (thrown) => thrown instanceof Miss && agent.stopwatch?.unsent(draft.method, placement.leg, placement.dialog),
    );
  // Never at once: this may be called while a response is being handled.
  const { flow, hopsLeft } = await route;
  const message = write(flow);
  activity.throwIfStopped();
  const { continues, retries } = placement;
  const { credentials, qop, destination, transport } = options;
  const plain = (credentials ?? qop ?? destination ?? transport) === undefined;
  const kept = plain ? NO_OPTIONS : { credentials, qop, destination, transport };
  const dialog = dialogOnTheWire(message, placement);
  const leg = legOnTheWire(agent, message, placement);
  const sent: Sent = continues
    ? Object.assign(continues, {
        message,
        flow,
        hopsLeft,
        options: kept,
        dialog,
        leg,
        original: continues.original ?? continues.message,
      })
    : {
        message,
        flow,
        hopsLeft,
        options: kept,
        dialog,
        leg,
        handler,
        retries,
        // Named now, so that the records of all requests keep one shape.
        transaction: undefined,
        provisional: undefined,
        final: undefined,
        concluded: undefined,
        expectsRepeat: undefined,
        acknowledged: undefined,
      };
  agent.lastSent = { message, flow, sent };
  sent.leg.used = true;
  if (!placement.dialog && !placement.invite) sent.leg.credentials = credentials;
  if (message.method === 'ACK' || message.isResponse) {
    await sendAck(agent, sent, placement);
    return sent;
  }
  if (!handler && !continues) agent.rememberSent(sent);
  const listener = new Listener(agent, sent, options.autoAck);
  sent.transaction = agent.host.stack.createClient(message, flow, agent, timers, listener);
  trackSentRequest(agent, sent);
  const starting = sent.transaction.start();
  agent.changed();
  await starting;
  if (sent.transaction.repeats) agent.repeats.set(message.method, sent.transaction.repeats);
  if (sent.failure?.output === 'Transport Failure') throw sent.failure;
  return sent;
}

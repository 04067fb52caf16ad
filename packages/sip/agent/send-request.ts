import {
  amended,
  appended,
  whenReady,
  type Eventually,
  formatAddress,
  inRange,
  messageOf,
  Miss,
  NO_OPTIONS,
  rememberingLast,
  UsageError,
  type Activity,
  type Duration,
  type Expression,
  type Transport,
} from '#core';
import { assemble, lineText } from '../build/assemble.ts';
import { makeBody } from '../build/body.ts';
import type { Draft } from '../build/builder.ts';
import { formatNameAddress, parseNameAddress, parseUri, SipMessage, type Field } from '../message/index.ts';
import { copied, hopByHopFields } from '../transaction/derived-messages.ts';
import type { ClientUser } from '../transaction/client.ts';
import { newBranch } from '../transaction/identifiers.ts';
import type { Timers } from '../transaction/timers.ts';
import { transmit, type Flow } from '../transport/flow.ts';
import type { SipAgent } from './agent.ts';
import { REMEMBERED_ACKS, type Dialog, type Leg } from './dialog.ts';
import type { ResponseHandler, Sent } from './exchanges.ts';
import { receiveFailure, receiveResponse } from './receive.ts';
import { connectTo, hopsFor, resolveTarget, type Route, type RoutingOptions } from './routing.ts';
import { refreshesTarget, trackSentRequest } from './track.ts';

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

interface Addressing {
  readonly uri: string;
  readonly to: string;
  readonly routes: readonly string[];
  readonly direct: boolean;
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

/** RFC 3261 §12.2.1.1 */
function insideDialog({ routes, target, remote }: Dialog): Addressing {
  const first = routes[0] === undefined ? undefined : parseNameAddress(routes[0])?.uri;
  const strict = first !== undefined && parseUri(first)?.params.has('lr') === false;
  if (!strict) return { uri: target, to: remote, routes, direct: false };
  return { uri: first, to: remote, routes: [...routes.slice(1), `<${target}>`], direct: false };
}

/** RFC 3261 §8.1.1 */
function outsideDialog(
  agent: SipAgent,
  { method, target, direct: redirected }: Draft,
  options: RequestOptions,
): Addressing {
  const device = `sip:${agent.host.domain}`;
  const fallback = method === 'REGISTER' || method === 'PUBLISH' ? agent.uri : device;
  const { uri, direct: isParty } =
    target === undefined ? { uri: fallback, direct: false } : resolveTarget(agent, target);
  const direct = redirected ?? isParty;
  const proxy = direct || options.destination !== undefined ? undefined : agent.host.network.outboundProxy;
  const routes = proxy === undefined ? [] : [parseUri(proxy)?.params.has('lr') ? `<${proxy}>` : `<${proxy};lr>`];
  // RFC 3261 §10.2: a REGISTER names the domain, and To names the user.
  return { uri: method === 'REGISTER' ? uri.replace(/:[^@]*@/, ':') : uri, to: `<${uri}>`, routes, direct };
}

const viaUpToBranch = rememberingLast((transport: Transport, host: string, port: number): string =>
  ['SIP/2.0/', transport.toUpperCase(), ' ', formatAddress({ host, port }), ';branch='].join(''),
);

const ownAddress = rememberingLast((name: string | undefined, uri: string): string => formatNameAddress({ name, uri }));

function via(agent: SipAgent, flow: Flow): string {
  const { address } = agent.reachedOn(flow);
  const rport = agent.host.network.rport === false ? '' : ';rport';
  return viaUpToBranch(flow.transport, address.host, address.port) + newBranch() + rport;
}

function fromValue(agent: SipAgent, { leg, dialog }: Placement, to: string, method: string): string {
  if (dialog) return dialog.local;
  const own =
    method === 'REGISTER' && to !== `<${agent.uri}>`
      ? `<${agent.uri}>`
      : ownAddress(agent.account.displayName, agent.uri);
  return `${own};tag=${leg.localTag}`;
}

/** RFC 3261 §8.1.1.8: a request for a sips URI needs a sips Contact. */
export function contactFor(agent: SipAgent, requestUri: string, flow: Flow): string {
  const { contact } = agent.reachedOn(flow);
  const uri = /^sips:/i.test(requestUri) ? contact.replace('sip:', 'sips:').replace(';transport=tls', '') : contact;
  return `<${uri}>${agent.contactParams}`;
}

function automaticFields(
  agent: SipAgent,
  method: string,
  placement: Placement,
  addressing: Addressing,
  flow: Flow,
): Field[] {
  const { leg, invite, response } = placement;
  const sequence = invite?.message.cseq?.number ?? ++leg.sequence;
  const fields = [{ name: 'Via', value: via(agent, flow) }];
  for (const value of addressing.routes) fields.push({ name: 'Route', value });
  fields.push(
    { name: 'Max-Forwards', value: '70' },
    { name: 'From', value: fromValue(agent, placement, addressing.to, method) },
    { name: 'To', value: addressing.to },
    { name: 'Call-ID', value: leg.callId },
    { name: 'CSeq', value: `${sequence} ${method}` },
  );
  if (refreshesTarget(method) || method === 'REFER' || method === 'REGISTER')
    fields.push({ name: 'Contact', value: contactFor(agent, addressing.uri, flow) });
  if (method === 'REGISTER') fields.push({ name: 'Expires', value: String(agent.settings.registerExpires) });
  if (method === 'PRACK' && response)
    fields.push({ name: 'RAck', value: `${response.header('RSeq')} ${response.cseq?.number} INVITE` });
  // RFC 3261 §13.2.2.4: the ACK carries the credentials of its INVITE.
  if (invite) fields.push(...copied(invite.message, 'Authorization'), ...copied(invite.message, 'Proxy-Authorization'));
  return fields;
}

function authorization(
  agent: SipAgent,
  { leg, dialog }: Placement,
  request: { method: string; uri: string; body: Uint8Array },
  options: AuthorizationOptions,
): Field[] {
  const digest = (leg.digest ??= agent.lastDigest);
  if (!digest?.hasChallenge) throw new UsageError('There is no challenge to answer. Wait for a 401 or a 407 first.');
  const text = (value: string | Expression | undefined): string | undefined =>
    typeof value === 'object' ? String(agent.variables.resolve(value)) : value;
  const { credentials = (dialog && leg.credentials) ?? {}, qop = agent.settings.preferredQop } = options;
  const user = text(credentials.user) ?? agent.account.authUser ?? agent.account.user;
  const password = text(credentials.password) ?? agent.account.password ?? '';
  return digest.authorize(request, { user, password, realm: text(credentials.realm) }, qop);
}

function compose(
  agent: SipAgent,
  draft: Draft,
  placement: Placement,
  uri: string,
  fields: Field[],
  options: RequestOptions,
): SipMessage {
  const { leg, dialog } = placement;
  const { variables } = agent;
  const method = draft.method ?? '';
  const body =
    draft.body && makeBody(draft.body, { variables, media: () => agent.mediaOf(leg, dialog, method === 'INVITE') });
  if (draft.authorize)
    fields.push(...authorization(agent, placement, { method, uri, body: body?.body ?? Buffer.alloc(0) }, options));
  return assemble(`${method} ${uri} SIP/2.0`, fields, body, draft, variables);
}

function routeOf(
  agent: SipAgent,
  activity: Activity,
  uri: string,
  { dialog, skipHops }: Placement,
  options: RoutingOptions,
): Eventually<Route> {
  return whenReady(hopsFor(agent, uri, dialog?.routes, options), (hops) =>
    connectTo(agent, activity, skipHops ? hops.slice(skipHops) : hops),
  );
}

/** A request that is written once the way that it goes is known. */
interface Prepared {
  readonly route: Eventually<Route>;
  write(flow: Flow): SipMessage;
}

function prepare(
  agent: SipAgent,
  activity: Activity,
  draft: Draft,
  placement: Placement,
  options: RequestOptions,
): Prepared {
  const { dialog, invite, accepted, response } = placement;
  if (draft.bytes) {
    const message = SipMessage.parse(draft.bytes);
    return { route: routeOf(agent, activity, message.uri, placement, options), write: () => message };
  }
  const given = draft.uri === undefined ? undefined : lineText(draft.uri, agent.variables);
  if (invite && !accepted) {
    // A CANCEL, or the ACK for a failure, goes the way of its INVITE (RFC 3261 §9.1, §17.1.1.2).
    const { message, flow } = invite;
    const fields = hopByHopFields(response ? 'ACK' : 'CANCEL', message, response ?? message);
    const own = options.destination !== undefined || options.transport !== undefined;
    return {
      route: own ? routeOf(agent, activity, message.uri, placement, options) : { flow, hopsLeft: 0 },
      write: () => compose(agent, draft, placement, given ?? message.uri, fields, options),
    };
  }
  const addressing = dialog ? insideDialog(dialog) : outsideDialog(agent, draft, options);
  const direct = addressing.direct && options.destination === undefined;
  const routing = direct ? amended(options, { destination: 'uri' }) : options;
  return {
    route: routeOf(agent, activity, dialog?.target ?? given ?? addressing.uri, placement, routing),
    write: (flow) => {
      const fields = automaticFields(agent, draft.method ?? '', placement, addressing, flow);
      return compose(agent, draft, placement, given ?? addressing.uri, fields, options);
    },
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

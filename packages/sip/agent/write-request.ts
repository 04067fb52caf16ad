import {
  amended,
  formatAddress,
  rememberingLast,
  UsageError,
  whenReady,
  type Activity,
  type Eventually,
  type Expression,
  type Transport,
} from '#core';
import { assemble, lineText } from '../build/assemble.ts';
import { makeBody } from '../build/body.ts';
import type { Draft } from '../build/builder.ts';
import { formatNameAddress, parseNameAddress, parseUri, SipMessage, type Field } from '../message/index.ts';
import { copied, hopByHopFields } from '../transaction/derived-messages.ts';
import { newBranch } from '../transaction/identifiers.ts';
import type { Flow } from '../transport/flow.ts';
import type { SipAgent } from './agent.ts';
import type { Dialog } from './dialog.ts';
import { connectTo, hopsFor, resolveTarget, type Route, type RoutingOptions } from './routing.ts';
import { refreshesTarget } from './track.ts';
import type { AuthorizationOptions, Placement, RequestOptions } from './send-request.ts';

interface Addressing {
  readonly uri: string;
  readonly to: string;
  readonly routes: readonly string[];
  readonly direct: boolean;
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

export function prepare(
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

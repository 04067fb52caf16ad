import {
  amended,
  type Eventually,
  formatAddress,
  isExpression,
  messageOf,
  Miss,
  printable,
  rememberingLast,
  TRANSPORTS,
  UsageError,
  type Activity,
  type Transport,
} from '#core';
import { sameHost } from '#net';
import { lineText } from '../build/assemble.ts';
import type { Addressee, Target } from '../build/builder.ts';
import { parseNameAddress, parseUri } from '../message/index.ts';
import { defaultPort, type Flow, type Hop } from '../transport/flow.ts';
import { userUri, type SipAgent } from './agent.ts';
import { firstPlace, placeOf, type Place } from './host.ts';

/** A party, `'host:port'`, a host and port, or `'uri'` for wherever the Request-URI resolves to. */
export type Destination = Addressee | string | { readonly host: string; readonly port?: number };

export interface RoutingOptions {
  /** Sends the message here, whatever its headers say. */
  readonly destination?: Destination | undefined;
  readonly transport?: Transport | 'lastSent' | 'lastReceived' | undefined;
}

export interface Route {
  readonly flow: Flow;
  readonly hopsLeft: number;
}

function partyNamed(agent: SipAgent, name: string): Addressee | undefined {
  const actor = agent.cast.get(name);
  return actor && 'contact' in actor ? (actor as SipAgent) : undefined;
}

/** The URI of a target, and whether it is to be reached without the device. */
export function resolveTarget(agent: SipAgent, target: Target): { readonly uri: string; readonly direct: boolean } {
  const text = typeof target === 'string' || isExpression(target) ? lineText(target, agent.variables) : undefined;
  const party = text === undefined ? (target as Addressee) : partyNamed(agent, text);
  if (party) {
    if (typeof party.uri !== 'string') throw new UsageError('A target is a SIP party, a name, a number or a URI.');
    return agent.host.network.direct ? { uri: party.contact, direct: true } : { uri: party.uri, direct: false };
  }
  if (!text) throw new UsageError('The target is empty.');
  if (/^[a-z][a-z\d+.-]*:/i.test(text)) return { uri: text, direct: false };
  return { uri: text.includes('@') ? `sip:${text}` : userUri(text, agent.host.domain), direct: false };
}

/** Whether a URI that the device handed us, as in a redirect, leads back to the device. */
export function isAtDevice({ host: { network, firstHops, domain } }: SipAgent, text: string): boolean {
  const uri = parseUri(text);
  if (!uri || network.outboundProxy !== undefined || formatAddress(uri) === domain) return true;
  if (uri.port === undefined && sameHost(uri.host, network.domain)) return true;
  return firstHops.some(
    ({ address, transport }) =>
      sameHost(address.host, uri.host) && address.port === (uri.port ?? defaultPort(transport)),
  );
}

const placeOfUri = rememberingLast((text: string): Place => {
  const uri = parseUri(text);
  if (!uri) throw new Miss('Error', `there is no way to reach ${printable(text, 100)}: it is no SIP URI`);
  return placeOf(uri);
});

function placeOfDestination(agent: SipAgent, destination: Destination, uri: string): Place {
  if (destination === 'uri') return placeOfUri(uri);
  const party = typeof destination === 'string' ? partyNamed(agent, destination) : destination;
  if (party && 'contact' in party) return placeOfUri(party.contact);
  const place =
    party ??
    placeOfUri(/^sips?:/i.test(destination as string) ? (destination as string) : `sip:${destination as string}`);
  return { ...place, transport: (place as Place).transport ?? agent.host.transport };
}

export function chosenTransport(agent: SipAgent, { transport }: RoutingOptions): Transport | undefined {
  if (transport === 'lastSent') return agent.lastSent?.flow.transport ?? 'udp';
  if (transport === 'lastReceived') return agent.lastReceivedFlow?.transport ?? 'udp';
  if (transport === undefined || TRANSPORTS.includes(transport)) return transport;
  throw new UsageError(`transport ${transport} is none of udp, tcp, tls, ws, wss, lastSent and lastReceived.`);
}

/** Tries each place in turn until a connection stands (RFC 3263 §4.3). */
export function connectTo(agent: SipAgent, activity: Activity, hops: readonly Hop[]): Eventually<Route> {
  const first = hops[0];
  const flow = first && agent.host.stack.sockets.openFlowTo(first);
  return flow ? { flow, hopsLeft: hops.length - 1 } : connectInTurn(agent, activity, hops);
}

async function connectInTurn(agent: SipAgent, activity: Activity, hops: readonly Hop[]): Promise<Route> {
  let cause = 'there is no address to send to';
  for (const [index, hop] of hops.entries()) {
    const hopsLeft = hops.length - index - 1;
    const { sockets } = agent.host.stack;
    if (hop.transport === 'udp') return { flow: sockets.datagramsTo(hop.address), hopsLeft };
    const connecting = sockets.flowTo(hop).catch(messageOf);
    const flow = await (activity.timeout > 0 ? activity.race(connecting) : connecting);
    if (typeof flow === 'object') return { flow, hopsLeft };
    cause = flow ?? `no connection to ${formatAddress(hop.address)} ${activity.within}`;
  }
  throw new Miss('Transport Failure', cause);
}

/** Where a request goes. `routes` is the route set inside a dialog, and undefined outside one. */
export function hopsFor(
  agent: SipAgent,
  uri: string,
  routes: readonly string[] | undefined,
  options: RoutingOptions,
): Eventually<readonly Hop[]> {
  const { host } = agent;
  const transport = chosenTransport(agent, options);
  // RFC 7118 §5: a WebSocket client has its one connection.
  const tied = routes === undefined || host.transport === 'ws' || host.transport === 'wss';
  if (options.destination === undefined && tied && (transport ?? host.transport) === host.transport)
    return host.firstHops;
  let place: Place;
  if (options.destination !== undefined) place = placeOfDestination(agent, options.destination, uri);
  else if (tied) place = firstPlace(host.network);
  else place = placeOfUri(routes[0] === undefined ? uri : (parseNameAddress(routes[0])?.uri ?? routes[0]));
  return agent.hopsTo(transport ? amended(place, { transport }) : place);
}

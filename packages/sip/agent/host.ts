import {
  Miss,
  messageOf,
  rememberingLast,
  TRANSPORTS,
  UsageError,
  type Address,
  type Clock,
  type Eventually,
  type Problem,
  type SipSettings,
  type Transport,
} from '#core';
import { localAddressFor } from '#net';
import { isIP } from 'node:net';
import { locate } from '../locate/index.ts';
import { parseUri, type SipMessage, type SipUri } from '../message/index.ts';
import { SipStack, type StackOwner } from '../transaction/stack.ts';
import type { Flow, Hop } from '../transport/flow.ts';
import type { SipAgent } from './agent.ts';
import { domainOf, type SipNetwork } from './network.ts';
import { discover, type Discovery } from './stun.ts';
import { addresseesOf, type Switchboard } from './switchboard.ts';

const REMEMBERED_PLACES = 256;
const WILDCARDS = new Set(['0.0.0.0', '::']);

export interface Place {
  readonly host: string;
  readonly port?: number | undefined;
  readonly transport?: Transport | undefined;
  readonly secure?: boolean;
}

/** RFC 3263 §4 */
export function placeOf(uri: SipUri): Place {
  const named = uri.params.get('transport')?.toLowerCase();
  const transport = TRANSPORTS.find((known) => known === named);
  if (named && !transport) throw new Miss('Transport Failure', `the transport ${named} is not supported`);
  return { host: uri.params.get('maddr') || uri.host, port: uri.port, transport, secure: uri.scheme === 'sips' };
}

const keyOf = rememberingLast(
  ({ host, port, transport, secure }: Place): string => `${host} ${port} ${transport} ${secure}`,
);

async function hopsTo(place: Place, network: SipNetwork, disableTcp: boolean, localHost?: string): Promise<Hop[]> {
  // DNS chooses among these. One that is asked for by name is always looked up, so that its own failure shows.
  const usual: Transport[] = disableTcp ? ['udp', 'tls'] : ['udp', 'tcp', 'tls'];
  const transports = place.transport ? TRANSPORTS : usual;
  const family = localHost !== undefined && isIP(localHost) ? (isIP(localHost) as 4 | 6) : undefined;
  return locate({ ...place, secure: place.secure ?? false }, { transports, dnsServers: network.dns, family });
}

/** Where requests outside a dialog go: the outbound proxy, or else the device. */
export function firstPlace(network: SipNetwork): Place {
  if (network.outboundProxy === undefined) return network;
  const uri = parseUri(network.outboundProxy);
  if (!uri) throw new UsageError(`The outbound proxy ${network.outboundProxy} is no SIP URI.`);
  const place = placeOf(uri);
  return { ...place, transport: place.transport ?? (place.secure ? undefined : network.transport) };
}

/** How the device is reached. Nothing is sent to it to find that out. */
export interface Way {
  readonly hops: readonly Hop[];
  /** The local host to bind, and the one to write in messages. */
  readonly bound: string;
  readonly shown: string;
}

export async function wayTo(network: SipNetwork, disableTcp: boolean): Promise<Way> {
  const hops = await hopsTo(firstPlace(network), network, disableTcp, network.local?.host);
  const towardsDevice = (): Promise<string> => localAddressFor(hops[0]?.address.host ?? network.host);
  const bound = network.local?.host ?? (await towardsDevice());
  const reachable = hops.filter(({ address }) => isIP(address.host) === isIP(bound));
  const shown = network.advertised?.host ?? (WILDCARDS.has(bound) ? await towardsDevice() : bound);
  return { hops: reachable.length > 0 ? reachable : hops, bound, shown };
}

/** What a party needs of its port. A device with a party for each call gives them all one stack. */
export type AgentHost = Omit<SipHost, 'close' | 'partyAt' | keyof StackOwner>;

/** One local SIP port and the parties on it. It closes when the last one leaves. */
export class SipHost implements StackOwner {
  readonly network: SipNetwork;
  readonly domain: string;
  readonly firstHops: readonly Hop[];
  /** The transport of our Contact. */
  readonly transport: Transport;
  readonly stack: SipStack;
  /** Under load it takes over finding the party for a message. */
  switchboard?: Switchboard;
  readonly #disableTcp: boolean;
  /** By the user part of their Contact. */
  readonly #agents = new Map<string, SipAgent>();
  /** The ways to IP addresses, for which nothing is looked up and nothing can change. */
  readonly #fixedHops = new Map<string, readonly Hop[]>();
  #advertisedHost: string;
  #discovery: Discovery | undefined;

  private constructor(network: SipNetwork, firstHops: readonly Hop[], host: string, clock: Clock, disableTcp: boolean) {
    const [firstHop] = firstHops;
    this.network = network;
    this.domain = domainOf(network);
    this.firstHops = firstHops;
    this.transport = firstHop?.transport ?? 'udp';
    this.#disableTcp = disableTcp;
    this.#advertisedHost = host;
    const { tls, path, local } = network;
    this.stack = new SipStack({ host, ports: local?.ports, disableTcp, tls, path, firstHop }, clock, this);
  }

  static async open(network: SipNetwork, clock: Clock, { disableTcp, stunInterval }: SipSettings): Promise<SipHost> {
    const { hops, bound, shown } = await wayTo(network, disableTcp);
    const host = new SipHost(network, hops, bound, clock, disableTcp);
    host.#advertisedHost = shown;
    try {
      await host.stack.sockets.open();
      host.#discovery = network.stun && (await discover(network.stun, host.stack.sockets, clock));
      host.#discovery?.client.keepAlive(stunInterval, (reason) => host.#first?.warn(`the SIP port: ${reason}`));
    } catch (error) {
      await host.close();
      throw error;
    }
    return host;
  }

  /** The address in our Via and Contact. */
  get advertised(): Address {
    const { advertised } = this.network;
    const mapped = this.#discovery?.mapped;
    // STUN has seen the UDP port, which says nothing of a connection's.
    const { port } = (this.transport === 'udp' && mapped) || this.stack.sockets.local;
    return { host: advertised?.host ?? mapped?.host ?? this.#advertisedHost, port: advertised?.port ?? port };
  }

  get stunServer(): Address | undefined {
    return this.#discovery?.server;
  }

  /** The party that opened the port. */
  get #first(): SipAgent | undefined {
    return this.#agents.values().next().value;
  }

  hopsTo(place: Place): Eventually<readonly Hop[]> {
    const key = keyOf(place);
    return this.#fixedHops.get(key) ?? this.#locate(place, key);
  }

  async #locate(place: Place, key: string): Promise<readonly Hop[]> {
    try {
      const hops = await hopsTo(place, this.network, this.#disableTcp, this.stack.sockets.local.host);
      if (this.#fixedHops.size === REMEMBERED_PLACES) this.#fixedHops.clear();
      if (isIP(place.host)) this.#fixedHops.set(key, hops);
      return hops;
    } catch (error) {
      throw new Miss('Transport Failure', messageOf(error));
    }
  }

  /** Returns the user part for the party's Contact, which no other party here has. */
  join(agent: SipAgent, user: string): string {
    let unique = user;
    for (let copy = 2; this.#agents.has(unique); copy += 1) unique = `${user}-${copy}`;
    this.#agents.set(unique, agent);
    return unique;
  }

  partyAt(contactUser: string): SipAgent | undefined {
    return this.#agents.get(contactUser);
  }

  async leave(contactUser: string): Promise<void> {
    this.#agents.delete(contactUser);
    if (this.#agents.size === 0) await this.close();
  }

  async close(): Promise<void> {
    this.#discovery?.client.close();
    await this.stack.close();
  }

  receiverOf(message: SipMessage): SipAgent | undefined {
    if (this.switchboard) return this.switchboard.receiverOf(message);
    if (this.#agents.size === 1) return this.#first;
    for (const user of addresseesOf(message)) {
      const agent = this.#agents.get(user);
      if (agent) return agent;
    }
    // What names nobody, such as a device's keep-alive, goes to the party that opened the port.
    return this.#first;
  }

  onLateBranch(response: SipMessage, ack: SipMessage, flow: Flow): void {
    this.switchboard?.endLateBranch(response, ack, flow);
  }

  onEcho(direction: 'sent' | 'received'): void {
    this.#first?.count(`sip.retransmissions.${direction}`);
  }

  onRefused({ rule }: Problem, reason: string): void {
    this.#first?.fault('receiving', new Miss('Error', reason, { rule: rule || undefined }));
  }
}

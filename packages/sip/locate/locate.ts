import type { SrvRecord } from 'node:dns';
import { isIP } from 'node:net';
import { type Address, printable, type Transport } from '#core';
import { isLoopback, NetworkError } from '#net';
import { type LookupOptions, Lookups } from './lookups.ts';
import { orderSrv } from './srv-order.ts';

const MAX_NAPTR_RECORDS = 16;
const MAX_SERVERS = 16;
export const MAX_CANDIDATES = 32;
const MAX_NAME_LENGTH = 253;

// RFC 3261 §19.1.2, RFC 7118 §5.5
const DEFAULT_PORTS: Readonly<Record<Transport, number>> = { udp: 5060, tcp: 5060, tls: 5061, ws: 80, wss: 443 };
/** What a transport parameter means in a sips URI. RFC 3261 §26.2.2 */
const SECURED: Partial<Record<Transport, Transport>> = { tcp: 'tls', tls: 'tls', ws: 'wss', wss: 'wss' };
/** WebSocket has no such name, and is found only through NAPTR. */
const SRV_PREFIXES: Partial<Record<Transport, string>> = { udp: '_sip._udp', tcp: '_sip._tcp', tls: '_sips._tcp' };
// RFC 3263 §4.1, RFC 7118 §5.5
const NAPTR_SERVICES = new Map<string, Transport>([
  ['SIP+D2U', 'udp'],
  ['SIP+D2T', 'tcp'],
  ['SIPS+D2T', 'tls'],
  ['SIP+D2W', 'ws'],
  ['SIPS+D2W', 'wss'],
]);

/** What a URI says about where to send. */
export interface Target {
  /** The maddr parameter if there is one, else the host. */
  readonly host: string;
  readonly port?: number | undefined;
  readonly transport?: Transport | undefined;
  /** The scheme is sips. */
  readonly secure: boolean;
}

export interface LocateOptions extends LookupOptions {
  /** The transports that may be used, best first. */
  readonly transports: readonly Transport[];
  readonly random?: (() => number) | undefined;
}

export interface Candidate {
  readonly transport: Transport;
  readonly address: Address;
  /** What the certificate must match: the target, never a name that DNS gave. RFC 5922 §4 */
  readonly name: string;
}

interface Server {
  readonly transport: Transport;
  readonly host: string;
  readonly port: number;
}

/** The SRV records of one transport. */
interface Service {
  readonly transport: Transport;
  readonly records: readonly SrvRecord[];
}

/** Where to send a request, in the order to try, by RFC 3263 §4. Never empty: it rejects with a `NetworkError`. */
export async function locate(target: Target, options: LocateOptions): Promise<Candidate[]> {
  const host = target.host.replace(/^\[(.*)\]$/, '$1');
  if (!isIP(host) && !isHostName(host))
    throw failure(target, 'it is neither a host name nor an IP address', 'EBADNAME');
  const lookups = new Lookups(options);
  try {
    const servers = await findServers({ ...target, host }, options, lookups);
    const found = await Promise.all(servers.map((server) => candidatesAt(server, host.replace(/\.$/, ''), lookups)));
    const unique = new Map(
      found.flat().map((each) => [`${each.transport} ${each.address.host} ${each.address.port}`, each]),
    );
    if (unique.size === 0) throw failure(target, whyNothing(host, servers, options, lookups), 'ENOTFOUND');
    return [...unique.values()].slice(0, MAX_CANDIDATES);
  } finally {
    lookups.close();
  }
}

async function findServers(target: Target, options: LocateOptions, lookups: Lookups): Promise<Server[]> {
  const { host, port } = target;
  const transports = usableTransports(target, options.transports);
  // RFC 3263 §4.1: UDP for sip and TLS for sips, where DNS does not decide.
  const transport = transports.find((each) => each === (target.secure ? 'tls' : 'udp')) ?? transports[0];
  const direct = [{ transport, host, port: port ?? DEFAULT_PORTS[transport] }];
  if (port !== undefined || isIP(host) || isLoopback(host)) return direct;

  let services = target.transport ? [] : await servicesByNaptr(host, transports, lookups);
  if (services.length === 0) services = await servicesBySrv(host, transports, lookups);
  // RFC 3263 §4.2: the name's own addresses count only when there is no SRV record.
  if (services.length === 0) return direct;
  return services.flatMap((service) => serversOf(service, options.random ?? Math.random)).slice(0, MAX_SERVERS);
}

function usableTransports(target: Target, allowed: readonly Transport[]): [Transport, ...Transport[]] {
  const named = target.secure && target.transport ? SECURED[target.transport] : target.transport;
  if (target.transport && !named) throw failure(target, 'a sips URI cannot use UDP', 'EPROTONOSUPPORT');
  const [first, ...rest] = allowed.filter((each) =>
    named ? each === named : !target.secure || SECURED[each] === each,
  );
  if (first) return [first, ...rest];
  const needed = named ?? (target.secure ? 'tls or wss' : 'a transport');
  throw failure(
    target,
    `it needs ${needed}, and the transports in use are: ${allowed.join(', ') || 'none'}`,
    'EPROTONOSUPPORT',
  );
}

async function servicesByNaptr(host: string, transports: readonly Transport[], lookups: Lookups): Promise<Service[]> {
  const usable = (await lookups.naptr(host))
    .toSorted((first, second) => first.order - second.order || first.preference - second.preference)
    .flatMap(({ service, flags, order, replacement }) => {
      const transport = NAPTR_SERVICES.get(service.toUpperCase());
      const applies = transport && transports.includes(transport) && flags.toLowerCase() === 's' && replacement;
      return applies ? [{ transport, order, replacement }] : [];
    })
    .slice(0, MAX_NAPTR_RECORDS);
  const services = await Promise.all(
    usable.map(async (each) => ({ ...each, records: await lookups.srv(each.replacement) })),
  );
  const served = services.filter(({ records }) => records.length > 0);
  // RFC 2915 §2: once a record matches, those of a later order are not considered.
  const best = served.find(({ records }) => records.some(isAvailable)) ?? served[0];
  return served.filter(({ order }) => order === best?.order);
}

async function servicesBySrv(host: string, transports: readonly Transport[], lookups: Lookups): Promise<Service[]> {
  const services = await Promise.all(
    transports.map(async (transport) => {
      const prefix = SRV_PREFIXES[transport];
      return { transport, records: prefix ? await lookups.srv(`${prefix}.${host}`) : [] };
    }),
  );
  return services.filter(({ records }) => records.length > 0);
}

function serversOf({ transport, records }: Service, random: () => number): Server[] {
  return orderSrv(records.filter(isAvailable), random).map(({ name, port }) => ({ transport, host: name, port }));
}

/** RFC 2782: a target of "." says that the service is not offered. Node gives it as an empty name. */
function isAvailable({ name, port }: SrvRecord): boolean {
  return name !== '' && name !== '.' && port > 0;
}

async function candidatesAt({ transport, host, port }: Server, name: string, lookups: Lookups): Promise<Candidate[]> {
  return (await lookups.addresses(host)).map((address) => ({ transport, address: { host: address, port }, name }));
}

/** RFC 3261 §25.1: the last label begins with a letter, so a mistyped address is not taken for a name. */
function isHostName(host: string): boolean {
  if (host.length > MAX_NAME_LENGTH) return false;
  const labels = host.replace(/\.$/, '').split('.');
  return labels.every((label) => /^[\w-]{1,63}$/.test(label)) && !/^(\d+|0x[\da-f]*)$/i.test(labels.at(-1) ?? '');
}

function whyNothing(host: string, servers: readonly Server[], options: LocateOptions, lookups: Lookups): string {
  if (isIP(host)) return `it is an IPv${isIP(host)} address, and the local address is IPv${options.family}`;
  if (servers.length === 0) return 'its SRV records say that it offers no SIP service';
  const names = [...new Set(servers.map((server) => server.host))].join(', ');
  const address = options.family ? `IPv${options.family} address` : 'address';
  const subject = names === host ? 'it' : `its SRV target ${printable(names)}`;
  const source = options.dnsServers?.length ? ` at the DNS server ${options.dnsServers.join(', ')}` : '';
  const failures = lookups.failures.size > 0 ? ` (${[...lookups.failures].join('; ')})` : '';
  return `no ${address} was found for ${subject}${source}${failures}`;
}

function failure(target: Target, reason: string, code: string): NetworkError {
  return new NetworkError(`Cannot locate ${printable(target.host)}: ${reason}.`, code);
}

import { isIP, isIPv4, isIPv6, SocketAddress } from 'node:net';
import { type Address, printable, UsageError } from '#core';

const MAPPED_PREFIX = '::ffff:';
const MAX_PORT = 65_535;

/** A dual-stack socket reports an IPv4 peer as `::ffff:a.b.c.d`; this gives `a.b.c.d`. */
export function unmapped(host: string): string {
  if (!host.startsWith(MAPPED_PREFIX)) return host;
  const rest = host.slice(MAPPED_PREFIX.length);
  return isIPv4(rest) ? rest : host;
}

/** One spelling for each host: lower case, no brackets, zone or final dot, and IPv6 as in RFC 5952. */
export function canonicalHost(host: string): string {
  const bare = host.startsWith('[') && host.endsWith(']') ? host.slice(1, -1) : host;
  if (!isIPv6(bare)) return bare.toLowerCase().replace(/\.$/, '');
  return unmapped(new SocketAddress({ address: bare.replace(/%.*/, ''), family: 'ipv6' }).address);
}

export function sameHost(first: string, second: string): boolean {
  return first === second || canonicalHost(first) === canonicalHost(second);
}

export function isLoopback(host: string): boolean {
  const canonical = canonicalHost(host);
  if (isIPv4(canonical)) return canonical.startsWith('127.');
  // RFC 6761 §6.3
  return canonical === '::1' || canonical === 'localhost' || canonical.endsWith('.localhost');
}

/** Node binds every interface for an empty host and looks up a name, so both are refused. */
export function checkAddress({ host, port }: Address, side: 'local' | 'remote'): void {
  if (!isIP(host)) {
    throw new UsageError(
      `The ${side} host "${printable(String(host))}" is not an IP address, such as 127.0.0.1 or ::1.`,
    );
  }
  const lowest = side === 'local' ? 0 : 1;
  if (!Number.isInteger(port) || port < lowest || port > MAX_PORT) {
    throw new UsageError(`The ${side} port ${port} is out of range: ${lowest} to ${MAX_PORT}.`);
  }
}

export function checkSameFamily(localHost: string, remoteHost: string): void {
  if (isIP(localHost) === isIP(remoteHost)) return;
  throw new UsageError(
    `The local address ${localHost} is IPv${isIP(localHost)}, so it cannot reach the IPv${isIP(remoteHost)} address ${remoteHost}.`,
  );
}

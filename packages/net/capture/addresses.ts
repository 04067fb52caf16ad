import { isIPv4, isIPv6 } from 'node:net';
import { printable, UsageError } from '#core';

const MAPPED_PREFIX = Buffer.from('00000000000000000000ffff', 'hex');

/** The 16 bytes of an IP address; an IPv4 address is mapped (RFC 4291 §2.5.5.2). */
export function addressBytes(host: string): Buffer {
  if (isIPv4(host)) return Buffer.from([...MAPPED_PREFIX, ...host.split('.').map(Number)]);
  if (!isIPv6(host)) throw new UsageError(`A capture needs IP addresses, and "${printable(host)}" is not one.`);
  // The URL parser rewrites a dotted tail as two groups.
  const groups = new URL(`http://[${host.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  const [before = '', after = ''] = groups.split('::').map((half) =>
    half
      .split(':')
      .map((group) => group && group.padStart(4, '0'))
      .join(''),
  );
  return Buffer.from(before.padEnd(32 - after.length, '0') + after, 'hex');
}

export function isMappedIpv4(address: Buffer): boolean {
  return address.subarray(0, MAPPED_PREFIX.length).equals(MAPPED_PREFIX);
}

export function ipv4Text(bytes: Buffer, at: number): string {
  return `${bytes[at]}.${bytes[at + 1]}.${bytes[at + 2]}.${bytes[at + 3]}`;
}

/** In the short form of RFC 5952. */
export function ipv6Text(bytes: Buffer, at: number): string {
  if (isMappedIpv4(bytes.subarray(at))) return `::ffff:${ipv4Text(bytes, at + MAPPED_PREFIX.length)}`;
  const groups = bytes.toString('hex', at, at + 16).replace(/.{4}(?!$)/g, '$&:');
  return new URL(`http://[${groups}]`).hostname.slice(1, -1);
}

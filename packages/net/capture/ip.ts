import { ipv4Text, ipv6Text } from './addresses.ts';
import { IPV4_HEADER, IPV6_HEADER } from './wire.ts';

export interface IpPacket {
  readonly source: string;
  readonly destination: string;
  readonly protocol: number;
  readonly payload: Buffer;
  /** The payload's length on the wire, of which the capture may have kept less. */
  readonly length: number;
  readonly fragment?: Fragment | undefined;
}

export interface Fragment {
  readonly id: number;
  readonly offset: number;
  readonly isLast: boolean;
}

const MORE_FRAGMENTS = 0x2000;
const FRAGMENT_OFFSET = 0x1fff;
const IPV6_FRAGMENT = 44;
const AUTHENTICATION = 51;
// Hop-by-hop options, routing, and destination options.
const IPV6_EXTENSIONS = [0, 43, 60];

export function parseIp(bytes: Buffer): IpPacket | undefined {
  const version = (bytes[0] ?? 0) >> 4;
  if (version === 4 && bytes.length >= IPV4_HEADER) return parseIpv4(bytes);
  return version === 6 && bytes.length >= IPV6_HEADER ? parseIpv6(bytes) : undefined;
}

// RFC 791 §3.1
function parseIpv4(bytes: Buffer): IpPacket | undefined {
  const headerSize = (bytes.readUInt8(0) & 0x0f) * 4;
  // With segmentation offload, a capture on the sender sees a length of 0.
  const end = bytes.readUInt16BE(2) || bytes.length;
  if (headerSize < IPV4_HEADER || end < headerSize) return undefined;
  const flags = bytes.readUInt16BE(6);
  const offset = (flags & FRAGMENT_OFFSET) * 8;
  const isLast = (flags & MORE_FRAGMENTS) === 0;
  return {
    source: ipv4Text(bytes, 12),
    destination: ipv4Text(bytes, 16),
    protocol: bytes.readUInt8(9),
    payload: bytes.subarray(headerSize, end),
    length: end - headerSize,
    fragment: offset > 0 || !isLast ? { id: bytes.readUInt16BE(4), offset, isLast } : undefined,
  };
}

// RFC 8200 §3
function parseIpv6(bytes: Buffer): IpPacket {
  const length = bytes.readUInt16BE(4) || bytes.length - IPV6_HEADER;
  return skipExtensions({
    source: ipv6Text(bytes, 8),
    destination: ipv6Text(bytes, 24),
    protocol: bytes.readUInt8(6),
    payload: bytes.subarray(IPV6_HEADER, IPV6_HEADER + length),
    length,
  });
}

/** Steps over extension headers (RFC 8200 §4), as far as the payload or a fragment of it. */
export function skipExtensions(packet: IpPacket): IpPacket {
  const { payload } = packet;
  let { protocol } = packet;
  let fragment: Fragment | undefined;
  let at = 0;
  while (!fragment && at + 8 <= payload.length) {
    const size = extensionSize(protocol, payload.readUInt8(at + 1));
    if (size === undefined) break;
    if (protocol === IPV6_FRAGMENT) {
      const flags = payload.readUInt16BE(at + 2);
      fragment = { id: payload.readUInt32BE(at + 4), offset: flags & ~7, isLast: (flags & 1) === 0 };
    }
    protocol = payload.readUInt8(at);
    at += size;
  }
  return { ...packet, protocol, payload: payload.subarray(at), length: packet.length - at, fragment };
}

function extensionSize(protocol: number, lengthField: number): number | undefined {
  if (protocol === IPV6_FRAGMENT) return 8;
  if (protocol === AUTHENTICATION) return (lengthField + 2) * 4;
  return IPV6_EXTENSIONS.includes(protocol) ? (lengthField + 1) * 8 : undefined;
}

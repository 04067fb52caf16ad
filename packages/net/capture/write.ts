import { UsageError, type Address } from '#core';
import { addressBytes, isMappedIpv4 } from './addresses.ts';
import {
  ACK,
  IPV4_HEADER,
  IPV6_HEADER,
  LINK_RAW_IP,
  MAX_IP_LENGTH,
  PCAP_FILE_HEADER,
  PCAP_MICROSECONDS,
  PCAP_RECORD_HEADER,
  PROTOCOL_TCP,
  PROTOCOL_UDP,
  PSH,
  SYN,
  TCP_HEADER,
  UDP_HEADER,
} from './wire.ts';

export interface PcapPacket {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly transport: 'udp' | 'tcp';
  readonly source: Address;
  readonly destination: Address;
  readonly payload: Uint8Array;
}

/** One end of a flow. Its address has 4 bytes or 16, as its peer's has. */
interface End {
  readonly address: Buffer;
  readonly port: number;
  sequence: number;
  /** Bytes sent that the peer has not acknowledged. */
  inFlight: number;
}

const SNAP_LENGTH = 262_144;
const HOP_LIMIT = 64;
const DONT_FRAGMENT = 0x4000;
const WINDOW = 65_535;
const SEGMENT_SIZE = 1440;
// Maximum segment size, two no-ops and "SACK permitted": Wireshark remarks on a SYN without them.
const SYN_OPTIONS = Buffer.from([2, 4, SEGMENT_SIZE >> 8, SEGMENT_SIZE & 0xff, 1, 1, 4, 2]);
const NOTHING = Buffer.alloc(0);

/**
 * A pcap file of these payloads, in the order given, with made-up IP, UDP and TCP headers.
 * Whoever sends first on a TCP connection is shown opening it.
 */
export function writePcap(packets: readonly PcapPacket[]): Buffer {
  const chunks = [fileHeader()];
  const flows = new Map<string, readonly [End, End]>();
  for (const { time, transport, source, destination, payload } of packets) {
    const [from, to] = endsOf(source, destination);
    const frames = transport === 'udp' ? [udpPacket(from, to, payload)] : tcpPackets(flows, from, to, payload);
    for (const frame of frames) chunks.push(recordHeader(time, frame.length), frame);
  }
  return Buffer.concat(chunks);
}

function fileHeader(): Buffer {
  const header = Buffer.alloc(PCAP_FILE_HEADER);
  header.writeUInt32LE(PCAP_MICROSECONDS, 0);
  header.writeUInt16LE(2, 4);
  header.writeUInt16LE(4, 6);
  header.writeUInt32LE(SNAP_LENGTH, 16);
  header.writeUInt32LE(LINK_RAW_IP, 20);
  return header;
}

function recordHeader(time: number, length: number): Buffer {
  const microseconds = Math.round(time * 1000);
  const header = Buffer.alloc(PCAP_RECORD_HEADER);
  header.writeUInt32LE(Math.floor(microseconds / 1e6), 0);
  header.writeUInt32LE(microseconds % 1e6, 4);
  header.writeUInt32LE(length, 8);
  header.writeUInt32LE(length, 12);
  return header;
}

function endsOf(source: Address, destination: Address): [End, End] {
  const from = addressBytes(source.host);
  const to = addressBytes(destination.host);
  const start = isMappedIpv4(from) && isMappedIpv4(to) ? -4 : 0;
  return [
    { address: from.subarray(start), port: source.port, sequence: 0, inFlight: 0 },
    { address: to.subarray(start), port: destination.port, sequence: 0, inFlight: 0 },
  ];
}

function udpPacket(from: End, to: End, payload: Uint8Array): Buffer {
  const limit = MAX_IP_LENGTH - UDP_HEADER - (from.address.length === 4 ? IPV4_HEADER : 0);
  if (payload.length > limit) {
    throw new UsageError(`A UDP payload of ${payload.length} bytes does not fit in a datagram; the limit is ${limit}.`);
  }
  const datagram = Buffer.concat([portHeader(UDP_HEADER, from, to), payload]);
  datagram.writeUInt16BE(datagram.length, 4);
  // RFC 768: zero means "no checksum".
  datagram.writeUInt16BE(transportChecksum(from, to, PROTOCOL_UDP, datagram) || 0xffff, 6);
  return ipPacket(from, to, PROTOCOL_UDP, datagram);
}

function flowKey(from: End, to: End): string {
  return `${from.address.toString('hex')} ${from.port} ${to.address.toString('hex')} ${to.port}`;
}

function tcpPackets(flows: Map<string, readonly [End, End]>, source: End, target: End, payload: Uint8Array): Buffer[] {
  const known = flows.get(flowKey(source, target));
  const [from, to] = known ?? [source, target];
  const packets: Buffer[] = [];
  if (!known) {
    flows.set(flowKey(to, from), [to, from]).set(flowKey(from, to), [from, to]);
    packets.push(segment(from, to, SYN), segment(to, from, SYN | ACK), segment(from, to, ACK));
  }
  for (let at = 0; at < payload.length; at += SEGMENT_SIZE) {
    if (from.inFlight > WINDOW / 2) packets.push(segment(to, from, ACK));
    const isLast = at + SEGMENT_SIZE >= payload.length;
    packets.push(segment(from, to, isLast ? PSH | ACK : ACK, payload.subarray(at, at + SEGMENT_SIZE)));
  }
  return packets;
}

function segment(from: End, to: End, flags: number, payload: Uint8Array = NOTHING): Buffer {
  const options = flags & SYN ? SYN_OPTIONS : NOTHING;
  const bytes = Buffer.concat([portHeader(TCP_HEADER, from, to), options, payload]);
  bytes.writeUInt32BE(from.sequence, 4);
  bytes.writeUInt32BE(to.sequence, 8);
  bytes.writeUInt8(((TCP_HEADER + options.length) / 4) << 4, 12);
  bytes.writeUInt8(flags, 13);
  bytes.writeUInt16BE(WINDOW, 14);
  bytes.writeUInt16BE(transportChecksum(from, to, PROTOCOL_TCP, bytes), 16);
  from.sequence = (from.sequence + (flags & SYN ? 1 : payload.length)) >>> 0;
  from.inFlight += payload.length;
  to.inFlight = 0;
  return ipPacket(from, to, PROTOCOL_TCP, bytes);
}

function portHeader(size: number, from: End, to: End): Buffer {
  const header = Buffer.alloc(size);
  header.writeUInt16BE(from.port, 0);
  header.writeUInt16BE(to.port, 2);
  return header;
}

function ipPacket(from: End, to: End, protocol: number, payload: Buffer): Buffer {
  const header = (from.address.length === 4 ? ipv4Header : ipv6Header)(from, to, protocol, payload.length);
  return Buffer.concat([header, payload]);
}

function ipv4Header(from: End, to: End, protocol: number, length: number): Buffer {
  const header = Buffer.alloc(IPV4_HEADER);
  header.writeUInt8(0x45, 0);
  header.writeUInt16BE(IPV4_HEADER + length, 2);
  header.writeUInt16BE(DONT_FRAGMENT, 6);
  header.writeUInt8(HOP_LIMIT, 8);
  header.writeUInt8(protocol, 9);
  header.set(from.address, 12);
  header.set(to.address, 16);
  header.writeUInt16BE(checksum(wordSum(header)), 10);
  return header;
}

function ipv6Header(from: End, to: End, protocol: number, length: number): Buffer {
  const header = Buffer.alloc(IPV6_HEADER);
  header.writeUInt8(0x60, 0);
  header.writeUInt16BE(length, 4);
  header.writeUInt8(protocol, 6);
  header.writeUInt8(HOP_LIMIT, 7);
  header.set(from.address, 8);
  header.set(to.address, 24);
  return header;
}

/** The pseudo-headers of IPv4 and IPv6 differ in layout but add up alike. */
function transportChecksum(from: End, to: End, protocol: number, bytes: Buffer): number {
  return checksum(wordSum(from.address) + wordSum(to.address) + protocol + bytes.length + wordSum(bytes));
}

function wordSum(bytes: Buffer): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
  return sum;
}

// RFC 1071
function checksum(sum: number): number {
  let folded = sum;
  while (folded > 0xffff) folded = (folded % 0x10000) + Math.floor(folded / 0x10000);
  return ~folded & 0xffff;
}

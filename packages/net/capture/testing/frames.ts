/** Frames and capture files built by hand, apart from the writer. Checksums are left at zero. */
import { readCapture } from '../index.ts';

export const [FIN, SYN, RST, ACK] = [0x01, 0x02, 0x04, 0x10];
export const [TCP, UDP] = [6, 17];

export function hex(text) {
  return Buffer.from(text.replaceAll(' ', ''), 'hex');
}

function join(...pieces) {
  return Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
}

function uint(size, value, littleEndian = false) {
  const bytes = hex(value.toString(16).padStart(2 * size, '0'));
  return littleEndian ? bytes.toReversed() : bytes;
}

/** From port 1000 to port 2000. */
export function udp(payload) {
  return join(hex('03e8 07d0'), uint(2, 8 + Buffer.byteLength(payload)), hex('0000'), payload);
}

/** From 192.0.2.1 to 192.0.2.2, or back. `fragment` is the field of flags and offset. */
export function ipv4(protocol, payload, { fragment = 0, id = 1, back = false } = {}) {
  const addresses = hex(back ? 'c0000202 c0000201' : 'c0000201 c0000202');
  const start = join(hex('4500'), uint(2, 20 + payload.length), uint(2, id), uint(2, fragment));
  return join(start, [64, protocol, 0, 0], addresses, payload);
}

/** From 2001:db8::1 to ::1. */
export function ipv6(nextHeader, payload) {
  const addresses = hex(`20010db8${'0'.repeat(23)}1 ${'0'.repeat(31)}1`);
  return join(hex('60000000'), uint(2, payload.length), [nextHeader, 64], addresses, payload);
}

/** An IPv4 packet from port 1000 to port 2000, or back. */
export function tcp(sequence, payload, { flags = ACK, acknowledged = 1, back = false, port = 1000 } = {}) {
  const ports = back ? [uint(2, 2000), uint(2, port)] : [uint(2, port), uint(2, 2000)];
  const header = join(...ports, uint(4, sequence >>> 0), uint(4, acknowledged), [0x50, flags], hex('ffff 0000 0000'));
  return ipv4(TCP, join(header, payload), { back });
}

function slices(bytes, size) {
  const offsets = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) => index * size);
  return offsets.map((at) => ({ at, more: Number(at + size < bytes.length), piece: bytes.subarray(at, at + size) }));
}

export function ipv4Fragments(payload, size, id = 1) {
  return slices(udp(payload), size).map(({ at, more, piece }) =>
    ipv4(UDP, piece, { id, fragment: (more << 13) | (at / 8) }),
  );
}

export function ipv6Fragments(payload, size) {
  return slices(udp(payload), size).map(({ at, more, piece }) =>
    ipv6(44, join([UDP, 0], uint(2, at | more), hex('00000007'), piece)),
  );
}

/** The frames are `step` seconds apart, from 1,700,000,000 s and 500,000 ticks. */
export function pcap(frames, { linkType = 101, littleEndian = true, magic = 0xa1b2c3d4, step = 0 } = {}) {
  const word = (value) => uint(4, value, littleEndian);
  const version = [uint(2, 2, littleEndian), uint(2, 4, littleEndian)];
  const records = frames.map((frame, index) =>
    join(...[1_700_000_000 + index * step, 500_000, frame.length, frame.length].map(word), frame),
  );
  return Buffer.concat([word(magic), ...version, ...[0, 0, 262_144, linkType].map(word), ...records]);
}

/** Makers of pcapng blocks in one byte order. */
export function pcapng(littleEndian) {
  const field = (size, value) => uint(size, value, littleEndian);
  const padded = (bytes) => join(bytes, Buffer.alloc(-bytes.length & 3));
  function block(type, ...pieces) {
    const body = padded(join(...pieces));
    return join(field(4, type), field(4, body.length + 12), body, field(4, body.length + 12));
  }
  return {
    block,
    field,
    section: () => block(0x0a0d0d0a, field(4, 0x1a2b3c4d), field(2, 1), field(2, 0), hex('ff'.repeat(8))),
    option: (code, value) => join(field(2, code), field(2, value.length), padded(value)),
    describe: (linkType, ...options) => block(1, field(2, linkType), field(2, 0), field(4, 0), ...options),
    packet: (index, ticks, frame) =>
      block(
        6,
        ...[index, ticks >> 32n, ticks & 0xffffffffn, frame.length, frame.length].map((one) => field(4, one)),
        frame,
      ),
  };
}

export async function eventsOf(file, chunkSize = 65_536) {
  const events = [];
  for await (const event of readCapture(slices(file, chunkSize).map(({ piece }) => piece))) events.push(event);
  return events;
}

/** Each event in a few words: a payload after `[bytes missing]`, how a stream ended, or a problem. */
export async function storyOf(file) {
  return (await eventsOf(file)).map((event) => {
    if (event.kind === 'problem') return `${event.problem.severity}: ${event.problem.message}`;
    if (event.kind === 'end') return event.closed ? 'closed' : 'lost';
    return event.kind === 'other' ? 'other' : `${event.missing ? `[${event.missing}]` : ''}${event.payload}`;
  });
}

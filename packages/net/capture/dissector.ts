import type { CapturedPacket, CaptureEvent, Datagram, LinkFrame } from './events.ts';
import { Defragmenter } from './fragments.ts';
import { parseIp, type IpPacket } from './ip.ts';
import { stripLinkLayer } from './link.ts';
import { TcpReassembler, type Segment } from './tcp.ts';
import { PROTOCOL_TCP, PROTOCOL_UDP, TCP_HEADER, UDP_HEADER } from './wire.ts';

/** Takes frames down to UDP payloads and TCP streams. Checksums are ignored: offloading leaves most of them wrong. */
export class Dissector {
  readonly #fragments = new Defragmenter();
  readonly #tcp = new TcpReassembler();

  add(frame: LinkFrame): CaptureEvent[] {
    const bytes = stripLinkLayer(frame.linkType, frame.bytes);
    const first = bytes && parseIp(bytes);
    if (!first) return [{ kind: 'other', ...frame }];
    const packet = first.fragment ? this.#fragments.add(first, first.fragment, frame.time) : first;
    if (!packet) return [];
    const segment = readSegment(packet, frame);
    return segment ? this.#tcp.add(segment) : [readDatagram(packet, frame) ?? { kind: 'other', ...frame }];
  }

  end(): CaptureEvent[] {
    const events: CaptureEvent[] = this.#tcp.end();
    const { incomplete } = this.#fragments;
    if (incomplete === 0) return events;
    const message = `Fragments are missing from ${incomplete} IP packet${incomplete === 1 ? '' : 's'}, left unread`;
    return [...events, { kind: 'problem', problem: { severity: 'warning', message, rule: 'RFC 791 §3.2' } }];
  }
}

function placeOf({ source, destination, payload }: IpPacket, { frame, time }: LinkFrame): CapturedPacket {
  return {
    frame,
    time,
    source: { host: source, port: payload.readUInt16BE(0) },
    destination: { host: destination, port: payload.readUInt16BE(2) },
  };
}

// RFC 768
function readDatagram(packet: IpPacket, frame: LinkFrame): Datagram | undefined {
  if (packet.protocol !== PROTOCOL_UDP || packet.payload.length < UDP_HEADER) return undefined;
  const length = packet.payload.readUInt16BE(4) || packet.length;
  if (length < UDP_HEADER) return undefined;
  const payload = packet.payload.subarray(UDP_HEADER, length);
  return { kind: 'datagram', ...placeOf(packet, frame), payload, missing: length - UDP_HEADER - payload.length };
}

// RFC 9293 §3.1
function readSegment(packet: IpPacket, frame: LinkFrame): Segment | undefined {
  const { payload, length } = packet;
  if (packet.protocol !== PROTOCOL_TCP || payload.length < TCP_HEADER) return undefined;
  const headerSize = (payload.readUInt8(12) >> 4) * 4;
  if (headerSize < TCP_HEADER || headerSize > length) return undefined;
  return {
    ...placeOf(packet, frame),
    sequence: payload.readUInt32BE(4),
    acknowledged: payload.readUInt32BE(8),
    flags: payload.readUInt8(13),
    payload: payload.subarray(headerSize),
    length: length - headerSize,
  };
}

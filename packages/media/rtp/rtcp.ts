import { fromNtp, toNtp } from './ntp.ts';
import { isRtcp, PADDING, VERSION_2 } from './packet.ts';
import { BLOCK_LENGTH, readBlock, writeBlock, type ReportBlock } from './report-block.ts';

export { roundTripOf, type ReportBlock } from './report-block.ts';

export interface SenderInfo {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly timestamp: number;
  readonly packets: number;
  readonly octets: number;
}

export interface Report {
  readonly ssrc: number;
  readonly sender?: SenderInfo | undefined;
  /** The first 31 are written. */
  readonly blocks: readonly ReportBlock[];
  /** The first 255 bytes are written. */
  readonly cname: string;
  readonly bye?: boolean;
}

interface SourceDescription {
  readonly ssrc: number;
  readonly cname: string | undefined;
}

export type RtcpPacket =
  | {
      readonly type: 'SR';
      readonly ssrc: number;
      readonly sender: SenderInfo;
      /** What a report on this sender echoes as LSR. */
      readonly middleOfTime: number;
      readonly blocks: readonly ReportBlock[];
    }
  | { readonly type: 'RR'; readonly ssrc: number; readonly blocks: readonly ReportBlock[] }
  | { readonly type: 'SDES'; readonly chunks: readonly SourceDescription[] }
  | { readonly type: 'BYE'; readonly sources: readonly number[]; readonly reason: string | undefined }
  | { readonly type: 'other'; readonly packetType: number };

const SR = 200;
const RR = 201;
const SDES = 202;
const BYE = 203;
const END_OF_ITEMS = 0;
const CNAME = 1;

const COUNT = 0x1f;
const HEADER_LENGTH = 4;
const SENDER_LENGTH = 24;
const LONGEST_TEXT = 255;

/** A compound packet (RFC 3550 §6.1): SR or RR, then SDES, then BYE if asked. */
export function writeRtcp({ ssrc, sender, blocks, cname, bye }: Report): Buffer {
  const written = blocks.slice(0, COUNT).map(writeBlock);
  return Buffer.concat([
    writePacket(sender ? SR : RR, written.length, [sender ? writeSender(ssrc, sender) : words(ssrc), ...written]),
    writePacket(SDES, 1, [words(ssrc), writeCname(cname)]),
    ...(bye ? [writePacket(BYE, 1, [words(ssrc)])] : []),
  ]);
}

function writePacket(type: number, count: number, parts: readonly Buffer[]): Buffer {
  const bytes = Buffer.concat([Buffer.of(VERSION_2 | count, type, 0, 0), ...parts]);
  bytes.writeUInt16BE(bytes.length / 4 - 1, 2);
  return bytes;
}

function writeSender(ssrc: number, { time, timestamp, packets, octets }: SenderInfo): Buffer {
  const { seconds, fraction } = toNtp(time);
  return words(ssrc, seconds, fraction, timestamp, packets, octets);
}

function writeCname(cname: string): Buffer {
  const text = Buffer.from(cname).subarray(0, LONGEST_TEXT);
  return Buffer.concat([Buffer.of(CNAME, text.length), text], afterEndOfItems(2 + text.length));
}

/** RFC 3550 §6.5: at least one zero ends the items, and more fill the word. */
function afterEndOfItems(at: number): number {
  return (at + 4) & ~3;
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value >>> 0, 4 * index);
  return bytes;
}

/** Undefined unless every packet is whole (RFC 3550 §A.2). Any type may come first, as RFC 5506 allows. */
export function readRtcp(bytes: Buffer): RtcpPacket[] | undefined {
  const packets: RtcpPacket[] = [];
  let rest = bytes;
  do {
    if (!isRtcp(rest)) return undefined;
    const length = HEADER_LENGTH + 4 * rest.readUInt16BE(2);
    const packet = length > rest.length ? undefined : readPacket(rest.subarray(0, length));
    if (!packet) return undefined;
    packets.push(packet);
    rest = rest.subarray(length);
  } while (rest.length > 0);
  return packets;
}

function readPacket(bytes: Buffer): RtcpPacket | undefined {
  const padding = bytes[0]! & PADDING ? bytes[bytes.length - 1]! : 0;
  if (padding > bytes.length - HEADER_LENGTH) return undefined;
  const body = bytes.subarray(HEADER_LENGTH, bytes.length - padding);
  const count = bytes[0]! & COUNT;
  const packetType = bytes[1]!;
  if (packetType === SR) return readSenderReport(body, count);
  if (packetType === RR) return readReceiverReport(body, count);
  if (packetType === SDES) return readDescriptions(body, count);
  if (packetType === BYE) return readBye(body, count);
  return { type: 'other', packetType };
}

function readBlocks(body: Buffer, start: number, count: number): ReportBlock[] | undefined {
  if (start + count * BLOCK_LENGTH > body.length) return undefined;
  return Array.from({ length: count }, (_, index) => readBlock(body, start + index * BLOCK_LENGTH));
}

function readSenderReport(body: Buffer, count: number): RtcpPacket | undefined {
  const blocks = readBlocks(body, SENDER_LENGTH, count);
  if (!blocks) return undefined;
  const sender = {
    time: fromNtp(body.readUInt32BE(4), body.readUInt32BE(8)),
    timestamp: body.readUInt32BE(12),
    packets: body.readUInt32BE(16),
    octets: body.readUInt32BE(20),
  };
  return { type: 'SR', ssrc: body.readUInt32BE(0), sender, middleOfTime: body.readUInt32BE(6), blocks };
}

function readReceiverReport(body: Buffer, count: number): RtcpPacket | undefined {
  const blocks = readBlocks(body, 4, count);
  return blocks && { type: 'RR', ssrc: body.readUInt32BE(0), blocks };
}

function readDescriptions(body: Buffer, count: number): RtcpPacket | undefined {
  const chunks: SourceDescription[] = [];
  for (let at = 0; chunks.length < count; at = afterEndOfItems(at)) {
    if (at + 4 > body.length) return undefined;
    const ssrc = body.readUInt32BE(at);
    let cname: string | undefined;
    for (at += 4; at < body.length && body[at] !== END_OF_ITEMS; at += 2 + body[at + 1]!) {
      const text = readText(body, at + 1);
      if (text === undefined) return undefined;
      if (body[at] === CNAME) cname = text;
    }
    chunks.push({ ssrc, cname });
  }
  return { type: 'SDES', chunks };
}

function readBye(body: Buffer, count: number): RtcpPacket | undefined {
  if (4 * count > body.length) return undefined;
  const sources = Array.from({ length: count }, (_, index) => body.readUInt32BE(4 * index));
  return { type: 'BYE', sources, reason: readText(body, 4 * count) };
}

/** A length byte and that much UTF-8. */
function readText(body: Buffer, at: number): string | undefined {
  const end = at + 1 + (body[at] ?? 0);
  return end > body.length ? undefined : body.toString('utf8', at + 1, end);
}

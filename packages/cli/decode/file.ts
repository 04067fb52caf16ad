import { createReadStream } from 'node:fs';
import { UsageError } from '#core';
import { decodeText } from '#files';
import { isCapture } from '#net';
import { decodeCapture, type Skipped } from './capture.ts';
import { notice, type Decoded, type Found } from './decoder.ts';
import { firstDecoded, PROTOCOL_NAMES } from './decoders.ts';

/** For a file that is not a capture. */
const MAX_RAW_BYTES = 4 * 1024 * 1024;
const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** All that a file holds. It is read once, from start to end, so it may be a pipe. */
export async function* decodeFile(path: string, skipped: Skipped): AsyncGenerator<Found, void> {
  const stream = createReadStream(path);
  try {
    const chunks: AsyncIterableIterator<Buffer> = stream[Symbol.asyncIterator]();
    const start = await readAtLeast(chunks, 4);
    if (isCapture(start)) yield* decodeCapture(prepend(start, chunks), skipped);
    else yield* decodeRaw(Buffer.concat([start, await readAtLeast(chunks, MAX_RAW_BYTES + 1)]));
  } finally {
    stream.destroy();
  }
}

async function readAtLeast(chunks: AsyncIterator<Buffer>, wanted: number): Promise<Buffer> {
  const read: Buffer[] = [];
  for (let size = 0; size < wanted;) {
    const next = await chunks.next();
    if (next.done) break;
    read.push(next.value);
    size += next.value.length;
  }
  return Buffer.concat(read);
}

async function* prepend(first: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  yield first;
  yield* rest;
}

function decodeRaw(bytes: Buffer): Decoded[] {
  if (bytes.length === 0) return unknown('The file is empty');
  if (bytes.length > MAX_RAW_BYTES) {
    return unknown(`The file is not a capture, and is over the limit of ${MAX_RAW_BYTES} bytes for a message`);
  }
  // The bytes as they are come first: decoding them as text would spoil a binary body.
  const exact = bytes.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? bytes.subarray(UTF8_MARK.length) : bytes;
  const decoded = firstDecoded((decoder) => decoder.file(exact));
  if (decoded.length > 0) return decoded;
  const text = asUtf8(bytes);
  const fromText = text ? firstDecoded((decoder) => decoder.file(text)) : [];
  if (fromText.length > 0) return fromText;
  return unknown(`The file is neither a pcap or pcapng capture nor a message of a known protocol (${PROTOCOL_NAMES})`);
}

function asUtf8(bytes: Buffer): Buffer | undefined {
  try {
    return Buffer.from(decodeText(bytes));
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

function unknown(message: string): Decoded[] {
  return [notice('unknown', 'nothing to decode', { severity: 'error', message, rule: 'offhook decode' })];
}

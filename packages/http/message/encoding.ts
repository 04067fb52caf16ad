import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { brotliDecompressSync, inflateRawSync, unzipSync } from 'node:zlib';
import type { Field } from './message.ts';

type Decompress = (body: Buffer, options: { maxOutputLength: number }) => Buffer;

const ZLIB_METHOD_MASK = 0x0f;
const ZLIB_DEFLATE = 8;
const DECOMPRESSORS = new Map<string, Decompress>([
  ['gzip', unzipSync],
  ['x-gzip', unzipSync],
  ['br', brotliDecompressSync],
  // RFC 9110 §8.4.1.2: some senders leave out the zlib wrapper.
  ['deflate', (body, options) => (hasZlibWrapper(body) ? unzipSync : inflateRawSync)(body, options)],
]);
const BYTE_ORDER_MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };

export class BodyTooLarge extends Error {
  constructor(limit: number) {
    super(`its body is larger than ${limit} bytes`);
  }
}

function hasZlibWrapper(body: Buffer): boolean {
  return ((body[0] ?? 0) & ZLIB_METHOD_MASK) === ZLIB_DEFLATE;
}

/** Undoes a content coding that we know. Throws with the cause if that fails. */
export function decompress(
  body: Buffer,
  codings: readonly string[],
  limit: number,
): { body: Buffer; decompressed: boolean } {
  const coding = codings.join(',').toLowerCase();
  const undo = DECOMPRESSORS.get(coding);
  if (!undo || body.length === 0) return { body, decompressed: false };
  try {
    return { body: undo(body, { maxOutputLength: limit }), decompressed: true };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw new BodyTooLarge(limit);
    throw new Error(`its body is not valid ${coding}`, { cause: error });
  }
}

/** RFC 7303 §3.2: a byte order mark counts first, then the charset, then an XML declaration. Else it is UTF-8. */
export function decodeText(body: Buffer, contentType = ''): string {
  const start = body.toString('hex', 0, 3);
  const charset =
    Object.entries(BYTE_ORDER_MARKS).find(([mark]) => start.startsWith(mark))?.[1] ??
    /\bcharset="?([\w-]+)/i.exec(contentType)?.[1] ??
    /^<\?xml[^>]*\sencoding=["']([\w-]+)/.exec(body.toString('latin1', 0, 200))?.[1];
  try {
    return new TextDecoder(charset).decode(body);
  } catch {
    return new TextDecoder().decode(body);
  }
}

/** Node and undici hand over header bytes as Latin-1. */
export function fromWire(raw: string | Buffer): string {
  const bytes = typeof raw === 'string' ? Buffer.from(raw, 'latin1') : raw;
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** From a list in which names and values alternate. */
export function fieldsFromWire(raw: readonly (string | Buffer)[]): Field[] {
  return raw.flatMap((name, index): Field[] =>
    index % 2 === 0 ? [[fromWire(name), fromWire(raw[index + 1] ?? '').trim()]] : [],
  );
}

export function fieldsToWire(fields: readonly Field[]): string[] {
  return fields.flat().map((text) => Buffer.from(text).toString('latin1'));
}

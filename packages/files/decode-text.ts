import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { printable, UsageError } from '#core';

export interface DecodeOptions {
  /** The code page of text that is not Unicode. The default is windows-1252. */
  readonly encoding?: string | undefined;
}

// UTF-32LE comes before UTF-16LE, whose mark is the start of its own.
const MARKS = [
  ['utf-32le', Buffer.of(0xff, 0xfe, 0, 0)],
  ['utf-32be', Buffer.of(0, 0, 0xfe, 0xff)],
  ['utf-8', Buffer.of(0xef, 0xbb, 0xbf)],
  ['utf-16le', Buffer.of(0xff, 0xfe)],
  ['utf-16be', Buffer.of(0xfe, 0xff)],
] as const;

const SAMPLE_BYTES = 4096;

/** Text in any Unicode form, or else in a legacy code page. Line ends stay as they are. */
export function decodeText(bytes: Uint8Array, { encoding }: DecodeOptions = {}): string {
  if (encoding !== undefined) checkEncoding(encoding);
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const unicode = unicodeForm(buffer);
  // A tool that adds a mark does not always look for one first.
  if (unicode) return decodeUnicode(buffer, unicode).replace(/^\ufeff+/, '');
  return decodeStrictly(buffer, encoding ?? 'windows-1252');
}

/**
 * The first line that speaks against the default code page, if that would be used. Western text has its accents one
 * or two at a time, other scripts come in runs, and UTF-8 beside other bytes means that two editors were at work.
 */
export function lineAgainstDefault(buffer: Buffer): number | undefined {
  if (unicodeForm(buffer)) return undefined;
  const text = buffer.toString('latin1');
  const offset = text.search(/[\x80-\x9f\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}/);
  return offset < 0 ? undefined : text.slice(0, offset).split(/\r\n?|\n/).length;
}

function unicodeForm(buffer: Buffer): string | undefined {
  return markedEncoding(buffer) ?? unmarkedUtf16(buffer) ?? (isUtf8(buffer) ? 'utf-8' : undefined);
}

function markedEncoding(buffer: Buffer): string | undefined {
  return MARKS.find(([, mark]) => mark.equals(buffer.subarray(0, mark.length)))?.[0];
}

/** In UTF-16, digits and punctuation have a zero byte, and always on the same side. */
function unmarkedUtf16(buffer: Buffer): string | undefined {
  const length = Math.min(buffer.length, SAMPLE_BYTES);
  let zeroFirst = 0;
  let zeroSecond = 0;
  for (let index = 0; index + 1 < length; index += 2) {
    if (buffer[index] === 0) zeroFirst += 1;
    if (buffer[index + 1] === 0) zeroSecond += 1;
  }
  if (Math.abs(zeroFirst - zeroSecond) <= length / 8) return undefined;
  return zeroSecond > zeroFirst ? 'utf-16le' : 'utf-16be';
}

function decodeUnicode(buffer: Buffer, encoding: string): string {
  if (encoding.startsWith('utf-32')) {
    if (buffer.length % 4 !== 0) throw damaged(encoding);
    return decodeStrictly(buffer, encoding);
  }
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(buffer);
  } catch {
    throw damaged(encoding);
  }
}

function decodeStrictly(buffer: Buffer, encoding: string): string {
  const text = iconv().decode(buffer, encoding);
  if (text.includes('\ufffd')) throw damaged(encoding);
  return text;
}

function damaged(encoding: string): UsageError {
  return new UsageError(`The text is not valid ${encoding}: it is damaged or in another encoding. Save it as UTF-8.`);
}

function checkEncoding(encoding: string): void {
  const known: boolean = iconv().encodingExists(encoding);
  if (known && !/^(?:hex|base64)$/i.test(encoding)) return;
  throw new UsageError(
    `The encoding ${printable(encoding, 40)} is unknown. Name one such as windows-1251, iso-8859-2 or shift_jis.`,
  );
}

function iconv(): typeof Iconv {
  return createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
}

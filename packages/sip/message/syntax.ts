/** The basic rules of RFC 3261 §25.1. */

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
const QUOTE = 0x22;
const LEFT_ANGLE = 0x3c;
const BACKSLASH = 0x5c;

const TOKEN = /^[\w.!%*+`'~-]+$/;
const DIGITS = /^\d+$/;

export function isToken(text: string): boolean {
  return TOKEN.test(text);
}

export function isDigits(text: string): boolean {
  return DIGITS.test(text);
}

export function isBlank(code: number | undefined): boolean {
  return code === SPACE || code === TAB;
}

/** Unlike `String.trim`, keeps Unicode spaces, which are ordinary text in SIP. */
export function trimBlanks(text: string, start = 0, end: number = text.length): string {
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** The text before and after the first `separator`; nothing after, if there is none. */
export function cut(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + separator.length)];
}

/** Where the quoted string that opens at `open` closes, or -1. */
export function closingQuote(text: string, open: number): number {
  for (let at = open + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) return at;
    if (code === BACKSLASH) at++;
  }
  return -1;
}

export function isQuoted(text: string): boolean {
  return text.charCodeAt(0) === QUOTE && closingQuote(text, 0) === text.length - 1;
}

export function unquote(text: string): string {
  if (!isQuoted(text)) return text;
  const inner = text.slice(1, -1);
  return inner.includes('\\') ? inner.replace(/\\(.)/gs, '$1') : inner;
}

/** Line breaks cannot be escaped (RFC 3261 §25.1), so they become spaces. */
export function quote(text: string): string {
  // oxlint-disable-next-line no-control-regex
  return `"${text.replace(/[\r\n]+/g, ' ').replace(/["\\\x00-\x08\x0b-\x1f\x7f]/g, '\\$&')}"`;
}

/** Trimmed pieces between the separators that are outside quotes and <>. An opener that never closes is plain text. */
export function splitOutside(text: string, separator: ',' | ';'): string[] {
  const first = text.indexOf(separator);
  if (first < 0) return [trimBlanks(text)];
  // Only a quote, or a bracket that closes later, can enclose a separator.
  const mayEnclose = text.includes('"') || text.includes('>', first);
  return mayEnclose ? splitAroundEnclosed(text, separator) : splitPlain(text, separator, first);
}

function splitPlain(text: string, separator: string, first: number): string[] {
  let at = text.indexOf(separator, first + 1);
  const pieces = [trimBlanks(text, 0, first), trimBlanks(text, first + 1, at < 0 ? text.length : at)];
  while (at >= 0) {
    const start = at + 1;
    at = text.indexOf(separator, start);
    pieces.push(trimBlanks(text, start, at < 0 ? text.length : at));
  }
  return pieces;
}

function splitAroundEnclosed(text: string, separator: string): string[] {
  const separatorCode = separator.charCodeAt(0);
  const pieces: string[] = [];
  let start = 0;
  // Once an opener is left unclosed no later one is tried, which keeps this linear.
  let quoteEnd = 0;
  let angleEnd = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === separatorCode) {
      pieces.push(trimBlanks(text, start, at));
      start = at + 1;
    } else if (code === QUOTE && quoteEnd >= 0) {
      quoteEnd = closingQuote(text, at);
      at = Math.max(at, quoteEnd);
    } else if (code === LEFT_ANGLE && angleEnd >= 0) {
      angleEnd = text.indexOf('>', at);
      at = Math.max(at, angleEnd);
    }
  }
  pieces.push(trimBlanks(text, start));
  return pieces;
}

/** Writes as %HH the UTF-8 bytes of whatever the global pattern `unsafe` matches. */
export function percentEscape(text: string, unsafe: RegExp): string {
  if (text.search(unsafe) < 0) return text;
  return text.replace(unsafe, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

export function percentUnescape(text: string): string {
  if (!text.includes('%')) return text;
  const bytes = Buffer.from(text)
    .toString('latin1')
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(bytes, 'latin1').toString();
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

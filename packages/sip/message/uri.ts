import { canonicalHost, formatHostPort, parseHostPort } from './host.ts';
import { canonicalName } from './names.ts';
import { NO_PARAMS, paramEntries, type Params, type ParamsInput } from './params.ts';
import { cut, percentEscape, percentUnescape } from './syntax.ts';

/** A SIP or SIPS URI with its escapes undone. */
export interface SipUri {
  /** `sip` or `sips`. */
  readonly scheme: string;
  readonly user: string | undefined;
  readonly password?: string | undefined;
  /** Without brackets. */
  readonly host: string;
  readonly port: number | undefined;
  readonly params: Params;
  /** Keys are lower-case. */
  readonly headers: ReadonlyMap<string, string>;
}

export interface SipUriInput extends Partial<Omit<SipUri, 'params' | 'headers'>> {
  readonly host: string;
  readonly params?: ParamsInput | undefined;
  readonly headers?: ParamsInput | undefined;
}

/** The components of a SIP URI, as written. */
export interface UriPieces {
  readonly scheme: string;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly hostPort: string;
  readonly params: readonly string[];
  readonly headers: readonly string[];
}

// What each component must escape (RFC 3261 §25.1).
export const UNSAFE_IN_USER = /[^\w.!~*'()&=+$,;?/-]+/g;
export const UNSAFE_IN_PASSWORD = /[^\w.!~*'()&=+$,-]+/g;
export const UNSAFE_IN_PARAM = /[^\w.!~*'()[\]/:&+$-]+/g;
export const UNSAFE_IN_HEADER = /[^\w.!~*'()[\]/?:+$-]+/g;

const SIP_SCHEME = /^sips?:/i;
// The reserved characters, `%` itself, and bytes that may not be UTF-8.
const RESERVED_ESCAPE = /%(?:2[456bcf]|3[abdf]|40|[89a-f][\da-f])/gi;
const NEVER_IGNORED = ['user', 'ttl', 'method', 'maddr', 'transport'];

export function splitUri(text: string): UriPieces | undefined {
  if (!SIP_SCHEME.test(text)) return undefined;
  const colon = text.indexOf(':');
  // The user part may hold `;` and `?`, but no other part may hold `@`.
  const at = text.indexOf('@');
  const secondColon = text.indexOf(':', colon + 1);
  const hasPassword = secondColon >= 0 && secondColon < at;
  const start = Math.max(at, colon) + 1;
  const question = text.indexOf('?', start);
  const address = text.slice(start, question < 0 ? text.length : question);
  const semicolon = address.indexOf(';');
  return {
    scheme: colon === 3 ? 'sip' : 'sips',
    user: at < 0 ? undefined : text.slice(colon + 1, hasPassword ? secondColon : at),
    password: hasPassword ? text.slice(secondColon + 1, at) : undefined,
    hostPort: semicolon < 0 ? address : address.slice(0, semicolon),
    params: semicolon < 0 ? [] : splitAt(address.slice(semicolon + 1), ';'),
    headers: question < 0 ? [] : splitAt(text.slice(question + 1), '&'),
  };
}

/** `split` is slow, and mostly there is one piece. */
function splitAt(text: string, separator: string): string[] {
  return text.includes(separator) ? text.split(separator) : [text];
}

/** Reads a `sip:` or `sips:` URI. Any other scheme, or an unusable host or port, gives `undefined`. */
export function parseUri(text: string): SipUri | undefined {
  const pieces = splitUri(text);
  const address = pieces && parseHostPort(pieces.hostPort);
  if (!pieces || !address) return undefined;
  return {
    scheme: pieces.scheme,
    user: pieces.user && percentUnescape(pieces.user),
    password: pieces.password && percentUnescape(pieces.password),
    host: address.host,
    port: address.port,
    params: unescapePairs(pieces.params),
    headers: unescapePairs(pieces.headers),
  };
}

function unescapePairs(pairs: readonly string[]): Params {
  if (pairs.length === 0) return NO_PARAMS;
  const map = new Map<string, string>();
  for (const pair of pairs) {
    const [name, value = ''] = cut(pair, '=');
    const key = percentUnescape(name).toLowerCase();
    if (key !== '' && !map.has(key)) map.set(key, percentUnescape(value));
  }
  return map;
}

export function formatUri(uri: SipUriInput): string {
  let text = `${uri.scheme ?? 'sip'}:`;
  if (uri.user) {
    const password = uri.password === undefined ? '' : `:${percentEscape(uri.password, UNSAFE_IN_PASSWORD)}`;
    text += `${percentEscape(uri.user, UNSAFE_IN_USER)}${password}@`;
  }
  text += formatHostPort(uri.host, uri.port);
  for (const [name, value] of paramEntries(uri.params)) {
    text += `;${percentEscape(name, UNSAFE_IN_PARAM)}${value && `=${percentEscape(value, UNSAFE_IN_PARAM)}`}`;
  }
  let separator = '?';
  for (const [name, value] of paramEntries(uri.headers)) {
    text += `${separator}${percentEscape(name, UNSAFE_IN_HEADER)}=${percentEscape(value, UNSAFE_IN_HEADER)}`;
    separator = '&';
  }
  return text;
}

/** RFC 3261 §19.1.4. URIs of other schemes are the same if they differ only in the letter case of the scheme. */
export function sameUri(a: string, b: string): boolean {
  if (a === b) return true;
  const left = parseUri(protectReserved(a));
  const right = parseUri(protectReserved(b));
  if (!left || !right) return lowerScheme(a) === lowerScheme(b);
  return (
    left.scheme === right.scheme &&
    left.user === right.user &&
    left.password === right.password &&
    left.port === right.port &&
    canonicalHost(left.host) === canonicalHost(right.host) &&
    sameParams(left.params, right.params) &&
    comparableHeaders(left.headers) === comparableHeaders(right.headers)
  );
}

/** A reserved character differs from its escape, so such an escape is made to survive unescaping. */
function protectReserved(uri: string): string {
  return uri.replace(RESERVED_ESCAPE, (escape) => `%25${escape.slice(1).toUpperCase()}`);
}

function lowerScheme(uri: string): string {
  return uri.replace(/^[^:]*:/, (scheme) => scheme.toLowerCase());
}

function sameParams(left: Params, right: Params): boolean {
  if (NEVER_IGNORED.some((name) => left.has(name) !== right.has(name))) return false;
  return [...left].every(([name, value]) => (right.get(name) ?? value).toLowerCase() === value.toLowerCase());
}

function comparableHeaders(headers: Params): string {
  return JSON.stringify([...headers].map(([name, value]) => `${canonicalName(name)}=${value}`).toSorted());
}

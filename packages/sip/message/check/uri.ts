import { isIpv6Address, MAX_PORT, splitHostPort, withoutThirdColon } from '../host.ts';
import { URI_SCHEME } from '../name-address.ts';
import { cut, isDigits, isToken } from '../syntax.ts';
import {
  splitUri,
  UNSAFE_IN_HEADER,
  UNSAFE_IN_PARAM,
  UNSAFE_IN_PASSWORD,
  UNSAFE_IN_USER,
  type UriPieces,
} from '../uri.ts';
import { shown, type Findings } from './findings.ts';

const GRAMMAR = 'RFC 3261 §25.1';
const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|[01]?\d?\d)\.){3}(?:25[0-5]|2[0-4]\d|[01]?\d?\d)$/;
const HOST_CHARACTERS = /^[a-z\d][a-z\d.-]*$/i;
// An empty label, a hyphen at the edge of one, or a last label that starts with a digit.
const BAD_LABEL = /\.[.-]|-\.|-$|(?:^|\.)\d[^.]*\.?$/;
const ESCAPE = /%[\da-f]{2}/gi;
// Brackets are for an IPv6 host.
const UNSAFE_IN_ANY_URI = /[^\w.!~*'();/?:@&=+$,[\]-]+/g;

export function isIpv4Address(text: string): boolean {
  return IPV4.test(text);
}

export function checkHost(host: string, findings: Findings): void {
  if (host.startsWith('[') && host.endsWith(']')) return checkIpv6(host.slice(1, -1), findings);
  if (host === '') return findings.error('has no host', GRAMMAR);
  if (isIpv4Address(host) || (HOST_CHARACTERS.test(host) && !BAD_LABEL.test(host))) return;
  findings.error(`has the host ${shown(host)}, which is neither a host name nor an IP address`, GRAMMAR);
}

export function checkIpv6(address: string, findings: Findings): void {
  if (isIpv6Address(address)) return;
  if (isIpv6Address(withoutThirdColon(address))) {
    return findings.warning('has a third colon in an IPv6 address', 'RFC 5118 §4.10');
  }
  findings.error(`has ${shown(address)} where an IPv6 address belongs`, GRAMMAR);
}

export function checkHostPort(text: string, findings: Findings): void {
  const [host, port] = splitHostPort(text);
  if (port?.includes(':') && isIpv6Address(text)) {
    return findings.error('has an IPv6 address without brackets', 'RFC 5118 §4.2');
  }
  checkHost(host, findings);
  // The text is not repeated: where an `@` was forgotten, it is a password.
  if (port !== undefined && !(isDigits(port) && Number(port) <= MAX_PORT)) {
    findings.error(`has a port that is not a number from 0 to ${MAX_PORT}`, GRAMMAR);
  }
}

/** Judges a URI of any scheme. Returns the components of a SIP URI. */
export function checkUri(uri: string, findings: Findings): UriPieces | undefined {
  if (uri.includes(' ') || uri.includes('\t')) {
    findings.error('has whitespace in the URI', GRAMMAR);
    return undefined;
  }
  const pieces = splitUri(uri);
  if (pieces) checkSipUri(pieces, findings);
  else checkAbsoluteUri(uri, findings);
  return pieces;
}

function checkAbsoluteUri(uri: string, findings: Findings): void {
  if (!URI_SCHEME.test(uri)) return findings.error('has no URI scheme, such as "sip:"', GRAMMAR);
  const [scheme, rest] = cut(uri, ':');
  if (!rest) return findings.error('has a URI with nothing after its scheme', GRAMMAR);
  // RFC 3966 §3: a local number may hold `#`.
  checkEscaped(
    scheme.toLowerCase() === 'tel' ? rest.replaceAll('#', '') : rest,
    UNSAFE_IN_ANY_URI,
    'the URI',
    findings,
  );
}

function checkSipUri({ user, password, hostPort, params, headers }: UriPieces, findings: Findings): void {
  if (user === '') findings.error('has "@" with no user before it', 'RFC 3261 §19.1.1');
  if (user) checkEscaped(user, UNSAFE_IN_USER, 'the user part', findings);
  if (password && unescapedCharacter(password, UNSAFE_IN_PASSWORD)) {
    findings.error('has a character in the password that must be escaped', GRAMMAR);
  }
  checkHostPort(hostPort, findings);
  if (params.length > 0) checkUriParams(params, findings);
  for (const header of headers) {
    const [name, value] = cut(header, '=');
    if (name === '' || value === undefined) findings.error('has a URI header that is not name=value', GRAMMAR);
    checkEscaped(name, UNSAFE_IN_HEADER, 'a URI header', findings);
    checkEscaped(value ?? '', UNSAFE_IN_HEADER, 'a URI header', findings);
  }
}

function checkUriParams(params: readonly string[], findings: Findings): void {
  const seen = new Set<string>();
  for (const param of params) {
    const [name, value] = cut(param, '=');
    const key = name.toLowerCase();
    if (name === '') findings.error('has an empty URI parameter', GRAMMAR);
    else if (seen.has(key)) findings.error(`repeats the URI parameter ${shown(name)}`, 'RFC 3261 §19.1.1');
    else if (value === '') findings.error(`has "=" and no value for the URI parameter ${shown(name)}`, GRAMMAR);
    else if (value !== undefined) checkUriParamValue(key, value, findings);
    checkEscaped(name, UNSAFE_IN_PARAM, 'a URI parameter', findings);
    seen.add(key);
  }
}

function checkUriParamValue(name: string, value: string, findings: Findings): void {
  if (name === 'maddr') return checkHost(value, findings);
  if (name === 'ttl') return checkTtl(value, findings);
  // These take a token, which may hold a bare `%` or a backquote.
  if ((name === 'transport' || name === 'user' || name === 'method') && isToken(value)) return;
  checkEscaped(value, UNSAFE_IN_PARAM, 'a URI parameter', findings);
}

export function checkTtl(value: string, findings: Findings): void {
  if (!isDigits(value) || value.length > 3 || Number(value) > 255) {
    findings.error('has a ttl that is not a number from 0 to 255', GRAMMAR);
  }
}

function unescapedCharacter(text: string, unsafe: RegExp): string | undefined {
  const plain = text.includes('%') ? text.replace(ESCAPE, '') : text;
  return plain[plain.search(unsafe)];
}

function checkEscaped(text: string, unsafe: RegExp, where: string, findings: Findings): void {
  const character = unescapedCharacter(text, unsafe);
  if (character !== undefined) findings.error(`has an unescaped ${shown(character)} in ${where}`, GRAMMAR);
}

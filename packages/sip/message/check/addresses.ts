/** Headers that hold a URI or a host: From, To, Contact, Route, Via and their like. */
import { MAX_PORT } from '../host.ts';
import { closingQuote, isQuoted, isToken, splitOutside, trimBlanks } from '../syntax.ts';
import { splitSentBy } from '../via.ts';
import { shown, type Check, type Findings } from './findings.ts';
import { checkHost, checkHostPort, checkIpv6, checkTtl, checkUri, isIpv4Address } from './uri.ts';
import { integerParam, qValue, tokenParam, withParams, type ParamChecks } from './values.ts';

const ADDRESS_RULE = 'RFC 3261 §20.10';
const TOKENS = /^[\w.!%*+`'~ \t-]*$/;

/** name-addr: an optional display name, and a URI in angle brackets. */
function nameAddr(value: string, findings: Findings): void {
  const nameEnd = value.startsWith('"') ? closingQuote(value, 0) : 0;
  if (nameEnd < 0) return findings.error('has a quoted string that is never closed', 'RFC 3261 §25.1');
  const open = value.indexOf('<', nameEnd);
  if (open < 0) return findings.error('has no URI in angle brackets');
  const name = trimBlanks(value.slice(0, open));
  if (!isQuoted(name) && !TOKENS.test(name)) {
    findings.error('has a display name that is neither tokens nor one quoted string', 'RFC 3261 §25.1');
  }
  const close = value.indexOf('>', open);
  if (close < 0) return findings.error('has "<" and no ">"');
  if (close < value.length - 1) findings.error(`has ${shown(value.slice(close + 1))} after the URI`);
  checkUri(value.slice(open + 1, close), findings);
}

function nameAddrOrUri(value: string, findings: Findings): void {
  if (value.includes('<') || value.startsWith('"')) return nameAddr(value, findings);
  if (value.includes('?') || value.includes(',')) {
    return findings.error('has a URI with "?" or "," that is not in angle brackets', ADDRESS_RULE);
  }
  checkUri(value, findings);
}

export function address(params: ParamChecks = {}): Check {
  return withParams(nameAddrOrUri, params);
}

export const from: Check = address({ tag: tokenParam('tag') });
export const to: Check = address({ tag: tokenParam('tag') });
export const route: Check = withParams(nameAddr);

const contactAddress = address({ q: qValue, expires: integerParam('expires') });

export function contact(value: string, findings: Findings): void {
  if (value !== '*') contactAddress(value, findings);
}

/** Alert-Info, Call-Info and Error-Info take no display name. */
export const bracketedUri: Check = withParams((value, findings) => {
  if (value.startsWith('<')) nameAddr(value, findings);
  else findings.error('does not start with a URI in angle brackets');
});

// RFC 3325 §9.1 has no header parameters, so without brackets those that follow are the URI's.
export function identity(value: string, findings: Findings): void {
  if (!value.includes('<')) return nameAddrOrUri(value, findings);
  if (splitOutside(value, ';').length > 1) findings.warning('has parameters after the URI');
  route(value, findings);
}

function sentBy(value: string, findings: Findings): void {
  const pieces = splitSentBy(value);
  if (!pieces || !isToken(pieces.transport) || !pieces.protocol.split('/').every(isToken)) {
    return findings.error('is not protocol/version/transport and a host');
  }
  checkHostPort(pieces.sentBy, findings);
}

function received(value: string, findings: Findings): void {
  if (isIpv4Address(value)) return;
  if (!value.includes(':')) return findings.error('has a value for "received" that is not an IP address');
  const bracketed = value.startsWith('[') && value.endsWith(']');
  if (bracketed) findings.warning('has brackets around the address in "received"', 'RFC 5118 §4.5');
  checkIpv6(bracketed ? value.slice(1, -1) : value, findings);
}

const rportNumber = integerParam('rport', 0, MAX_PORT);

// RFC 3581 §3: a request asks with a bare flag.
function rport(value: string, findings: Findings): void {
  if (value !== '') rportNumber(value, findings);
}

export const via: Check = withParams(sentBy, {
  branch: tokenParam('branch'),
  maddr: checkHost,
  ttl: checkTtl,
  received,
  rport,
});

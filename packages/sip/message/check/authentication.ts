/** Challenges and credentials (RFC 3261 §25.1, RFC 2617 §3.2, RFC 8760). No fault repeats a value: it may be secret. */
import { cut, isQuoted, isToken, splitOutside, trimBlanks, unquote } from '../syntax.ts';
import { shown, type Findings } from './findings.ts';

type AuthParams = ReadonlyMap<string, string>;

const SCHEME = /^([\w.!%*+`'~-]+)[ \t]+/;
// The one opaque word of a scheme such as Bearer (RFC 8898).
const TOKEN68 = /^[\w.~+/-]+=*$/;
const CHALLENGE_RULE = 'RFC 2617 §3.2.1';
const CREDENTIALS_RULE = 'RFC 2617 §3.2.2';

export function challenge(value: string, findings: Findings): void {
  const params = digestParams(value, findings);
  if (!params) return;
  requireParams(params, ['realm', 'nonce'], CHALLENGE_RULE, findings);
  requireQuotes(params, ['realm', 'nonce', 'opaque', 'domain'], findings);
  // The next three also fit the catch-all auth-param, and clients take them either way.
  if (params.has('qop') && !isQuoted(params.get('qop') ?? '')) findings.warning('does not quote "qop"');
  refuseQuotes(params, ['algorithm', 'stale'], findings);
  if (!/^(?:true|false)$/i.test(unquote(params.get('stale') ?? 'true'))) {
    findings.error('has a value for "stale" that is neither true nor false');
  }
}

export function credentials(value: string, findings: Findings): void {
  const params = digestParams(value, findings);
  if (!params) return;
  // RFC 7616 §3.4: `username*` stands in for a name that cannot be quoted.
  const username = params.has('username*') ? 'username*' : 'username';
  requireParams(params, [username, 'realm', 'nonce', 'uri', 'response'], CREDENTIALS_RULE, findings);
  if (params.has('qop')) requireParams(params, ['cnonce', 'nc'], CREDENTIALS_RULE, findings);
  requireQuotes(params, ['username', 'realm', 'nonce', 'uri', 'response', 'cnonce', 'opaque'], findings);
  refuseQuotes(params, ['algorithm', 'qop', 'nc'], findings);
  checkNonceCount(params, findings);
  // RFC 8760 §2.7: any number of digits, and none before the first challenge.
  if (!/^[\da-f]*$/.test(unquote(params.get('response') ?? ''))) {
    findings.error('has a value for "response" that is not lower-case hexadecimal');
  }
}

export function authenticationInfo(value: string, findings: Findings): void {
  const params = readParams(value, findings);
  if (!params) return;
  requireQuotes(params, ['nextnonce', 'rspauth', 'cnonce'], findings);
  checkNonceCount(params, findings);
}

/** Checks the form that all schemes share. Returns the parameters if the scheme is Digest. */
function digestParams(value: string, findings: Findings): AuthParams | undefined {
  const match = SCHEME.exec(value);
  if (!match) {
    findings.error('is not a scheme followed by parameters');
    return undefined;
  }
  const rest = value.slice(match[0].length);
  if (match[1]?.toLowerCase() === 'digest') return readParams(rest, findings);
  if (match[1]?.toLowerCase() === 'basic') findings.error('uses the Basic scheme, which SIP forbids', 'RFC 3261 §22.1');
  else if (!TOKEN68.test(rest)) readParams(rest, findings);
  return undefined;
}

function readParams(text: string, findings: Findings): AuthParams | undefined {
  const params = new Map<string, string>();
  for (const param of splitOutside(text, ',')) {
    const [written, assigned] = cut(param, '=');
    const name = trimBlanks(written).toLowerCase();
    const value = trimBlanks(assigned ?? '');
    if (assigned === undefined || !isToken(name)) {
      findings.error(param === '' ? 'has an empty parameter' : 'has a parameter that is not name=value');
      return undefined;
    }
    if (!isToken(value) && !isQuoted(value)) {
      findings.error(`has a value for ${shown(name)} that is neither a token nor one quoted string`);
      return undefined;
    }
    if (params.has(name)) findings.error(`repeats the parameter ${shown(name)}`, 'RFC 3261 §7.3.1');
    params.set(name, value);
  }
  return params;
}

function requireParams(params: AuthParams, names: readonly string[], rule: string, findings: Findings): void {
  for (const name of names) if (!params.has(name)) findings.error(`lacks the parameter "${name}"`, rule);
}

function requireQuotes(params: AuthParams, names: readonly string[], findings: Findings): void {
  for (const name of names) if (!isQuoted(params.get(name) ?? '""')) findings.error(`does not quote "${name}"`);
}

function refuseQuotes(params: AuthParams, names: readonly string[], findings: Findings): void {
  for (const name of names)
    if (isQuoted(params.get(name) ?? '')) findings.warning(`quotes "${name}", which is a token`);
}

function checkNonceCount(params: AuthParams, findings: Findings): void {
  const count = params.get('nc');
  if (count !== undefined && !/^[\da-f]{8}$/.test(unquote(count))) {
    findings.error('has a value for "nc" that is not 8 lower-case hexadecimal digits');
  }
}

/** Building blocks for the grammar of header values. */
import { isIpv6Address } from '../host.ts';
import { closingQuote, isDigits, isQuoted, isToken, splitOutside, trimBlanks } from '../syntax.ts';
import { remembering, shown, type Check, type Findings } from './findings.ts';

export const MAX_UINT32 = 2 ** 32 - 1;

/** Checks for the parameters that have a grammar of their own, by lower-case name. A flag is passed as ''. */
export type ParamChecks = Readonly<Record<string, Check>>;

const CALL_ID = /^[\w.!%*+`'~()<>:\\"/[\]?{}-]+(?:@[\w.!%*+`'~()<>:\\"/[\]?{}-]+)?$/;
const Q_VALUE = /^(?:0(?:\.\d{0,3})?|1(?:\.0{0,3})?)$/;

export function matching(pattern: RegExp, fault: string): Check {
  return (value, findings) => {
    if (!pattern.test(value)) findings.error(fault);
  };
}

function isInRange(value: string, lowest: number, highest: number): boolean {
  return isDigits(value) && Number(value) >= lowest && Number(value) <= highest;
}

export function integer(lowest: number, highest: number): Check {
  return (value, findings) => {
    if (!isInRange(value, lowest, highest)) findings.error(`is not a number from ${lowest} to ${highest}`);
  };
}

export function integerParam(name: string, lowest = 0, highest = MAX_UINT32): Check {
  return (value, findings) => {
    if (isInRange(value, lowest, highest)) return;
    findings.error(`has a value for "${name}" that is not a number from ${lowest} to ${highest}`);
  };
}

export function tokenParam(name: string): Check {
  return (value, findings) => {
    if (!isToken(value)) findings.error(`has a value for "${name}" that is ${value ? 'not a token' : 'empty'}`);
  };
}

export function token(value: string, findings: Findings): void {
  if (!isToken(value)) findings.error(`has ${shown(value)} where a token belongs`);
}

export const seconds: Check = integer(0, MAX_UINT32);
export const callId: Check = matching(CALL_ID, 'is not a call identifier, word or word@word');
export const qValue: Check = matching(Q_VALUE, 'has a q that is not from 0 to 1 with at most three decimals');

/** A value followed by `;name=value` pairs. */
export function withParams(head: Check, known: ParamChecks = {}, other: Check = genericValue): Check {
  // From call to call, mostly just a tag or a branch changes.
  const checkHead = remembering(head);
  const byName = new Map(Object.entries(known));
  return (value, findings) => {
    const pieces = splitOutside(value, ';');
    checkHead(pieces.shift() ?? '', findings);
    if (pieces.length > 0) checkParams(pieces, byName, findings, other);
  };
}

/** Returns the lower-case names that were there. */
export function checkParams(
  params: readonly string[],
  known: ReadonlyMap<string, Check>,
  findings: Findings,
  other: Check = genericValue,
): ReadonlySet<string> {
  const seen = new Set<string>();
  for (const param of params) {
    const equals = param.indexOf('=');
    const written = equals < 0 ? param : param.slice(0, equals);
    const trimmed = trimBlanks(written);
    // The names that have a check are tokens in lower case.
    const isKnown = known.has(trimmed);
    const name = isKnown ? trimmed : trimmed.toLowerCase();
    const value = equals < 0 ? '' : trimBlanks(param, equals + 1);
    if (param === '') findings.error('has an empty parameter');
    else if (!isKnown && !isToken(trimmed))
      findings.error(`has a parameter name that is not a token, ${shown(written)}`);
    else if (seen.has(name)) findings.error(`repeats the parameter ${shown(name)}`, 'RFC 3261 §7.3.1');
    else if (equals >= 0 && value === '') findings.error(`has "=" and no value for ${shown(name)}`);
    else (known.get(name) ?? other)(value, findings);
    seen.add(name);
  }
  return seen;
}

// RFC 3261 §25.1: gen-value is a token, a host or a quoted string.
export function genericValue(value: string, findings: Findings): void {
  if (value === '' || isToken(value)) return;
  if (value.startsWith('"')) return quotedString(value, findings);
  if (value.startsWith('[') && value.endsWith(']') && isIpv6Address(value.slice(1, -1))) return;
  findings.error(`has the parameter value ${shown(value)}, which must be quoted`);
}

export function quotedString(value: string, findings: Findings): void {
  if (isQuoted(value)) return;
  if (!value.startsWith('"')) return findings.error(`has ${shown(value)} where a quoted string belongs`);
  const fault =
    closingQuote(value, 0) < 0 ? 'has a quoted string that is never closed' : 'has text after a closing quote';
  findings.error(fault, 'RFC 3261 §25.1');
}

/** Where the comment that opens at `open` closes, or -1. Comments nest (RFC 3261 §25.1). */
export function closingParenthesis(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === '(') depth++;
    else if (text[at] === ')' && --depth === 0) return at;
  }
  return -1;
}

/** The grammar of the headers that hold neither an address nor credentials. */
import { cut, isDigits, isToken, splitOutside, trimBlanks } from '../syntax.ts';
import type { Check, Findings } from './findings.ts';
import { checkHostPort } from './uri.ts';
import {
  callId,
  checkParams,
  closingParenthesis,
  genericValue,
  integerParam,
  matching,
  MAX_UINT32,
  quotedString,
  qValue,
  seconds,
  token,
  tokenParam,
  withParams,
} from './values.ts';

const CSEQ = /^(\d+)[ \t]+[\w.!%*+`'~-]+$/;
const RACK = /^(\d+)[ \t]+(\d+)[ \t]+[\w.!%*+`'~-]+$/;
const MEDIA_TYPE = /^[\w.!%*+`'~-]+[ \t]*\/[ \t]*[\w.!%*+`'~-]+$/;
const WEEKDAY_AND_DAY = /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun), (?:0[1-9]|[12]\d|3[01]) /;
const MONTH_AND_YEAR = /(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) \d{4} /;
const TIME_AND_ZONE = /(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d (\S+)$/;
const DATE = new RegExp(WEEKDAY_AND_DAY.source + MONTH_AND_YEAR.source + TIME_AND_ZONE.source);
const PRODUCT = /[\w.!%*+`'~-]+(?:[ \t]*\/[ \t]*[\w.!%*+`'~-]+)?(?=[ \t(]|$)|[ \t]+/y;

export function cseq(value: string, findings: Findings): void {
  const match = CSEQ.exec(value);
  if (!match) findings.error('is not a number and a method');
  else if (Number(match[1]) > MAX_UINT32) findings.error('has a number that does not fit in 32 bits');
}

export function rack(value: string, findings: Findings): void {
  const match = RACK.exec(value);
  if (!match) return findings.error('is not two numbers and a method');
  if (Math.max(Number(match[1]), Number(match[2])) > MAX_UINT32) {
    findings.error('has a number that does not fit in 32 bits');
  }
}

export function contentLength(value: string, findings: Findings): void {
  if (!isDigits(value)) findings.error(/^-\d+$/.test(value) ? 'is negative' : 'is not a number');
}

export function date(value: string, findings: Findings): void {
  const match = DATE.exec(value);
  if (!match) findings.error('is not of the form "Sat, 13 Nov 2010 23:29:00 GMT"');
  else if (match[1] !== 'GMT') findings.error('has a time zone other than GMT');
}

const mediaType = matching(MEDIA_TYPE, 'is not type/subtype');

export const contentType: Check = withParams(mediaType, {}, (value, findings) => {
  if (value === '') findings.error('has a parameter with no value');
  else genericValue(value, findings);
});

export const mediaRange: Check = withParams(mediaType, { q: qValue });
export const coding: Check = withParams(token, { q: qValue });

// Subtags may hold digits since RFC 3066, as in `es-419`.
export function language(value: string, findings: Findings): void {
  const [primary = '', ...subtags] = value.split('-');
  if (!/^[a-z]{1,8}$/i.test(primary) || !subtags.every((subtag) => /^[a-z\d]{1,8}$/i.test(subtag))) {
    findings.error('is not a language tag');
  }
}

export const languageRange: Check = withParams(
  (value, findings) => {
    if (value !== '*') language(value, findings);
  },
  { q: qValue },
);

export const mimeVersion: Check = matching(/^\d+\.\d+$/, 'is not a version such as 1.0');

export const timestamp: Check = matching(
  /^\d+(?:\.\d*)?(?:[ \t]+\d*(?:\.\d*)?)?$/,
  'is not a time, with or without a delay',
);

const retryDelay = withParams(seconds, { duration: integerParam('duration') });

export function retryAfter(value: string, findings: Findings): void {
  const open = cut(value, ';')[0].indexOf('(');
  if (open < 0) return retryDelay(value, findings);
  const close = closingParenthesis(value, open);
  if (close < 0) return findings.error('has a comment that is never closed');
  retryDelay(`${value.slice(0, open)} ${value.slice(close + 1)}`, findings);
}

export function warning(value: string, findings: Findings): void {
  const [code, rest = ''] = cut(value, ' ');
  const [agent, text] = cut(rest, ' ');
  if (!/^\d{3}$/.test(code)) return findings.error('has a code that is not three digits');
  if (text === undefined || agent.startsWith('"')) return findings.error('is not a code, an agent and a quoted text');
  if (!isToken(agent)) checkHostPort(agent, findings);
  quotedString(trimBlanks(text), findings);
}

/** Server and User-Agent. Only people read them, and few devices keep to the grammar, so a fault is a warning. */
export function products(value: string, findings: Findings): void {
  let at = 0;
  do {
    PRODUCT.lastIndex = at;
    if (value[at] === '(') at = closingParenthesis(value, at) + 1;
    else at = PRODUCT.test(value) ? PRODUCT.lastIndex : 0;
  } while (at > 0 && at < value.length);
  if (at === 0) findings.warning('is not a series of product/version and (comments)');
}

export function eventType(value: string, findings: Findings): void {
  if (!value.split('.').every(isToken)) findings.error('is not the name of an event package');
}

export const event: Check = withParams(eventType, { id: tokenParam('id') });

export const subscriptionState: Check = withParams(token, {
  reason: tokenParam('reason'),
  expires: integerParam('expires'),
  'retry-after': integerParam('retry-after'),
});

export const sessionExpires: Check = withParams(seconds, {
  refresher: matching(/^ua[cs]$/i, 'has a refresher that is neither uac nor uas'),
});

// A warning, as a receiver loses nothing by it and short timers are usual in a lab.
export const minimumSessionExpires: Check = withParams((value, findings) => {
  seconds(value, findings);
  if (isDigits(value) && Number(value) < 90) findings.warning('is below 90 seconds');
});

export const reason: Check = withParams(token, { cause: integerParam('cause'), text: quotedString });

const DIALOG_TAGS = new Map(['to-tag', 'from-tag'].map((name) => [name, tokenParam(name)]));

/** Replaces and Join. */
export function dialogReference(value: string, findings: Findings): void {
  // A Call-ID may hold quotes and angle brackets, but no semicolon.
  const [id, params] = cut(value, ';');
  callId(trimBlanks(id), findings);
  const names = checkParams(params === undefined ? [] : splitOutside(params, ';'), DIALOG_TAGS, findings);
  for (const name of DIALOG_TAGS.keys()) if (!names.has(name)) findings.error(`lacks the parameter "${name}"`);
}

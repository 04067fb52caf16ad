import { isBlank, trimBlanks } from './syntax.ts';

/** Messages that have the same start line may share it. */
export interface StartLine {
  readonly text: string;
  readonly kind: 'request' | 'response' | 'neither';
  readonly version: string;
  readonly method: string;
  readonly uri: string;
  /** The status code as written. */
  readonly code: string;
  /** 0 unless the code is three digits. */
  readonly status: number;
  readonly reason: string;
  /** It has been checked, and has no fault. */
  isSound: boolean;
}

const STATUS_CODE = /^\d{3}$/;
const VERSION = /^SIP\//i;
const SIP_URI = /^sips?:/i;

const USUAL_METHODS = ['INVITE', 'ACK', 'BYE', 'REGISTER', 'CANCEL', 'PRACK', 'OPTIONS'];

/** The same text. That of a literal is compared by its address, and a message's method is compared dozens of times. */
export function sharedMethod(method: string): string {
  return USUAL_METHODS.find((usual) => usual === method) ?? method;
}

/** Reads a request line or a status line (RFC 3261 §7.1, §7.2), however it is spaced. */
export function parseStartLine(text: string): StartLine {
  const [first, rest] = firstWord(trimBlanks(text));
  if (VERSION.test(first)) {
    const [code, reason] = firstWord(rest);
    const status = STATUS_CODE.test(code) ? Number(code) : 0;
    return { text, kind: 'response', version: first, method: '', uri: '', code, status, reason, isSound: false };
  }
  const lastWord = Math.max(rest.lastIndexOf(' '), rest.lastIndexOf('\t')) + 1;
  const uri = lastWord > 0 ? trimBlanks(rest.slice(0, lastWord)) : rest;
  const version = lastWord > 0 ? rest.slice(lastWord) : '';
  if (!VERSION.test(version) && !SIP_URI.test(uri)) {
    return { text, kind: 'neither', version: '', method: '', uri: '', code: '', status: 0, reason: '', isSound: false };
  }
  return {
    text,
    kind: 'request',
    version,
    method: sharedMethod(first),
    uri,
    code: '',
    status: 0,
    reason: '',
    isSound: false,
  };
}

function firstWord(text: string): [string, string] {
  let end = 0;
  while (end < text.length && !isBlank(text.charCodeAt(end))) end++;
  return [text.slice(0, end), trimBlanks(text.slice(end))];
}

import { isBlank, trimBlanks } from './syntax.ts';

export interface StartLine {
  readonly kind: 'request' | 'response' | 'neither';
  readonly version: string;
  readonly method: string;
  readonly uri: string;
  /** The status code as written. */
  readonly code: string;
  readonly reason: string;
}

const NEITHER: StartLine = { kind: 'neither', version: '', method: '', uri: '', code: '', reason: '' };
const VERSION = /^SIP\//i;
const SIP_URI = /^sips?:/i;

/** Reads a request line or a status line (RFC 3261 §7.1, §7.2), however it is spaced. */
export function parseStartLine(line: string): StartLine {
  const [first, rest] = firstWord(trimBlanks(line));
  if (VERSION.test(first)) {
    const [code, reason] = firstWord(rest);
    return { kind: 'response', version: first, method: '', uri: '', code, reason };
  }
  const lastWord = Math.max(rest.lastIndexOf(' '), rest.lastIndexOf('\t')) + 1;
  const uri = lastWord > 0 ? trimBlanks(rest.slice(0, lastWord)) : rest;
  const version = lastWord > 0 ? rest.slice(lastWord) : '';
  if (!VERSION.test(version) && !SIP_URI.test(uri)) return NEITHER;
  return { kind: 'request', version, method: first, uri, code: '', reason: '' };
}

function firstWord(text: string): [string, string] {
  let end = 0;
  while (end < text.length && !isBlank(text.charCodeAt(end))) end++;
  return [text.slice(0, end), trimBlanks(text.slice(end))];
}

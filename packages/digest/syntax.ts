import { UsageError } from '#core';

/** A longer header value is passed over. */
export const MAX_VALUE_LENGTH = 16_384;
export const MAX_CHALLENGES = 32;

/** A challenge, or credentials, which have the same form. RFC 7235 §2.1 */
export interface Challenge {
  /** As it was written, such as `Digest` or `Basic`. */
  readonly scheme: string;
  /** Names are in lower case and values are unquoted. Of a repeated name, the first counts. */
  readonly parameters: ReadonlyMap<string, string>;
}

const SEPARATORS = /[\s,]*/y;
const TOKEN = /[\w!#$%&'*+.^`|~-]+/y;
const EQUALS = /\s*=\s*/y;
const QUOTED = /"(?:[^"\\]|\\[^])*"/y;
/** Wider than a token, since devices leave base64 nonces unquoted. */
const UNQUOTED = /[^\s,"]*/y;
const TOKEN68 = /[ \t]+[\w.~+/-]+=*[ \t]*(?:,|$)/y;
/** Devices also leave the qop list unquoted, where `auth-int` would pass for the next scheme. */
const UNQUOTED_QOP = /auth(?:-int)?(?:\s*,\s*auth(?:-int)?)+(?=\s*(?:,|$))/iy;
// oxlint-disable-next-line no-control-regex
const CONTROL = /[\x00-\x08\x0a-\x1f\x7f]/;

/** Reads the values of WWW-Authenticate, Authorization or their proxy forms. Each is read up to its first flaw. */
export function parseChallenges(headerValues: readonly string[]): Challenge[] {
  const challenges: Challenge[] = [];
  for (const value of headerValues) {
    if (value.length <= MAX_VALUE_LENGTH) parseValue(value, challenges);
  }
  return challenges;
}

function parseValue(text: string, challenges: Challenge[]): void {
  let position = 0;
  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = position;
    return pattern.test(text) ? text.slice(position, (position = pattern.lastIndex)) : undefined;
  }

  let parameters: Map<string, string> | undefined;
  for (;;) {
    take(SEPARATORS);
    const word = take(TOKEN);
    if (word === undefined) return;
    if (take(EQUALS) === undefined) {
      if (challenges.length === MAX_CHALLENGES) return;
      parameters = new Map();
      challenges.push({ scheme: word, parameters });
      if (word.toLowerCase() !== 'digest') take(TOKEN68);
      continue;
    }
    const name = word.toLowerCase();
    const value =
      text[position] === '"' ? unquote(take(QUOTED)) : (name === 'qop' && take(UNQUOTED_QOP)) || take(UNQUOTED);
    if (value === undefined || !parameters) return;
    if (!parameters.has(name)) parameters.set(name, value);
  }
}

function unquote(quoted: string | undefined): string | undefined {
  const inner = quoted?.slice(1, -1);
  return inner?.includes('\\') ? inner.replace(/\\([^])/g, '$1') : inner;
}

export function isDigest({ scheme }: Challenge): boolean {
  return scheme.toLowerCase() === 'digest';
}

export function isQuotable(text: string): boolean {
  return !CONTROL.test(text);
}

/** `name="value"`. No value can end the string or the header line. */
export function quotedParameter(name: string, value: string): string {
  if (!isQuotable(value)) throw new UsageError(`The digest ${name} holds a line break or another control character.`);
  return `${name}="${value.replace(/["\\]/g, '\\$&')}"`;
}

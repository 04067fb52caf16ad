import { isToken, percentEscape, quote, splitOutside, trimBlanks, unquote } from './syntax.ts';

/** Keys are lower-case, values are unquoted, and a flag has the value ''. */
export type Params = ReadonlyMap<string, string>;

/** Parameters to write. '' writes a flag, and `undefined` nothing. */
export type ParamsInput = Params | Readonly<Record<string, string | number | undefined>>;

export const NO_PARAMS: Params = new Map();

const NOT_TOKEN = /[^\w.!%*+`'~-]+/g;
const IPV6_REFERENCE = /^\[[\da-f:.]+\]$/i;

/** Parts any header value from its parameters. A semicolon within quotes or <> starts none. */
export function splitParams(value: string): { value: string; params: Params } {
  const pieces = splitOutside(value, ';');
  return { value: pieces[0] ?? '', params: pieces.length === 1 ? NO_PARAMS : toParams(pieces) };
}

/** The first piece is the value. */
function toParams(pieces: readonly string[]): Params {
  const params = new Map<string, string>();
  for (let at = 1; at < pieces.length; at++) {
    const piece = pieces[at] ?? '';
    const equals = piece.indexOf('=');
    const key = (equals < 0 ? piece : trimBlanks(piece, 0, equals)).toLowerCase();
    if (key !== '' && !params.has(key)) params.set(key, equals < 0 ? '' : unquote(trimBlanks(piece, equals + 1)));
  }
  return params;
}

export function paramEntries(params: ParamsInput | undefined): Iterable<readonly [string, string]> {
  if (params instanceof Map) return params;
  const entries: [string, string][] = [];
  for (const [name, value] of Object.entries(params ?? {})) {
    if (value !== undefined) entries.push([name, String(value)]);
  }
  return entries;
}

/** `;name=value`, quoted unless it is a token or a host (RFC 3261 §25.1, gen-value). */
export function formatParam(name: string, value: string): string {
  const key = percentEscape(name, NOT_TOKEN);
  if (value === '') return `;${key}`;
  return `;${key}=${isToken(value) || IPV6_REFERENCE.test(value) ? value : quote(value)}`;
}

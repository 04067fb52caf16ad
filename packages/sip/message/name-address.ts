import { formatParam, paramEntries, splitParams, type Params, type ParamsInput } from './params.ts';
import { closingQuote, percentEscape, quote, trimBlanks, unquote } from './syntax.ts';

/** The value of From, To, Contact, Route and their like (RFC 3261 §20.10). */
export interface NameAddress {
  /** The display name, unquoted. */
  readonly name: string | undefined;
  readonly uri: string;
  /** The header's parameters, not the URI's. */
  readonly params: Params;
  readonly tag: string | undefined;
}

export interface NameAddressInput {
  readonly name?: string | undefined;
  readonly uri: string;
  readonly params?: ParamsInput | undefined;
}

export const URI_SCHEME = /^[a-z][a-z\d+.-]*:/i;
const BREAKS_OUT = /[\r\n<>]+/g;

/** Reads all that has one plain meaning, legal or not. `*` and a value with no URI give `undefined`. */
export function parseNameAddress(text: string): NameAddress | undefined {
  if (text === '') return undefined;
  const { value, params } = splitParams(text);
  const nameEnd = value.startsWith('"') ? closingQuote(value, 0) : 0;
  if (nameEnd < 0) return undefined;
  const open = value.indexOf('<', nameEnd);
  if (open >= 0 && value.indexOf('>', open) !== value.length - 1) return undefined;
  const uri = open < 0 ? value : trimBlanks(value.slice(open + 1, -1));
  if (!URI_SCHEME.test(uri)) return undefined;
  const name = open > 0 ? unquote(trimBlanks(value.slice(0, open))) : undefined;
  return { name, uri, params, tag: params.get('tag') || undefined };
}

export function formatNameAddress({ name, uri, params }: NameAddressInput): string {
  let text = `${name ? `${quote(name)} ` : ''}<${percentEscape(uri, BREAKS_OUT)}>`;
  for (const [key, value] of paramEntries(params)) text += formatParam(key, value);
  return text;
}

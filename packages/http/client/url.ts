import { UsageError, type Variables } from '#core';
import { fill, rowsOf, type Table } from '../message/compose.ts';

export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** The base as a folder, so that `https://pbx/api` and `https://pbx/api/` mean the same. */
export function baseOf(baseUrl: string | undefined): URL | undefined {
  if (baseUrl === undefined) return undefined;
  const base = URL.canParse(baseUrl) ? new URL(baseUrl) : undefined;
  if (!base || !isHttp(base) || base.username || base.password) {
    throw new UsageError('http.baseUrl must be an http or https URL without credentials.');
  }
  if (!base.pathname.endsWith('/')) base.pathname += '/';
  return base;
}

/** A URL as a test wrote it, which may be malformed, without what could be its userinfo. */
export function withoutUserinfo(url: string): string {
  const hasNone = URL.canParse(url) && isHttp(new URL(url)) && !new URL(url).username && !new URL(url).password;
  return hasNone ? url : url.replace(/^([^/?#]*\/\/|(?=[^/?#]*:))[^]*@/, '$1***@');
}

/** A value at the very start may be a whole URL, such as a Location. Any other stays one part of the URL. */
function escapeInUrl(value: string, before: string): string {
  if (before === '') return value;
  if (/^\.\.?$/.test(value)) throw new UsageError(`A variable in the URL is "${value}", which would change its path.`);
  return /^\w+:\/\/[^/?#]*$/.test(before) && /^[\w.:[\]-]+$/.test(value) ? value : encodeURIComponent(value);
}

export function resolveUrl(
  written: string | URL,
  base: URL | undefined,
  query: Table | undefined,
  variables: Variables | undefined,
): URL {
  if (typeof written !== 'string' && !(written instanceof URL)) throw new UsageError('The URL must be text.');
  const text = fill(String(written), variables, escapeInUrl);
  if (!URL.canParse(text, base?.href)) {
    const isRelative = !base && !/^\w+:\/\//.test(text);
    const problem = isRelative ? 'is relative, but the profile has no http.baseUrl' : 'is malformed';
    throw new UsageError(`The URL ${withoutUserinfo(text)} ${problem}.`);
  }
  const url = new URL(text, base);
  if (!isHttp(url)) throw new UsageError(`The URL ${withoutUserinfo(text)} must begin with http:// or https://.`);
  // Not every device reads + as a space.
  const added = String(new URLSearchParams(rowsOf(query, 'query', variables))).replaceAll('+', '%20');
  if (added) url.search = url.search ? `${url.search}&${added}` : added;
  return url;
}

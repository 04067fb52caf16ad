import { splitOutside, trimBlanks } from './syntax.ts';

// RFC 3261 §7.3.3, and the IANA registry of SIP header fields. `n` is deprecated there, but still sent.
const LONG_NAMES: ReadonlyMap<string, string> = new Map([
  ['a', 'accept-contact'],
  ['b', 'referred-by'],
  ['c', 'content-type'],
  ['d', 'request-disposition'],
  ['e', 'content-encoding'],
  ['f', 'from'],
  ['i', 'call-id'],
  ['j', 'reject-contact'],
  ['k', 'supported'],
  ['l', 'content-length'],
  ['m', 'contact'],
  ['n', 'identity-info'],
  ['o', 'event'],
  ['r', 'refer-to'],
  ['s', 'subject'],
  ['t', 'to'],
  ['u', 'allow-events'],
  ['v', 'via'],
  ['x', 'session-expires'],
  ['y', 'identity'],
]);

const COMPACT_NAMES: ReadonlyMap<string, string> = new Map([...LONG_NAMES].map(([compact, long]) => [long, compact]));

const LIST_HEADERS: ReadonlySet<string> = new Set(
  `accept accept-contact accept-encoding accept-language accept-resource-priority alert-info allow allow-events
  call-info contact content-encoding content-language diversion error-info feature-caps geolocation history-info
  in-reply-to p-access-network-info p-asserted-identity p-asserted-service p-associated-uri p-early-media
  p-media-authorization p-preferred-identity p-preferred-service p-visited-network-id path permission-missing
  policy-contact policy-id proxy-require reason record-route recv-info reject-contact remote-party-id
  request-disposition require resource-priority route security-client security-server security-verify service-route
  supported trigger-consent unsupported user-to-user via warning`.split(/\s+/),
);

/** A property key is the one copy of its text, so that comparing two of them takes no time. */
function asPropertyKey(text: string): string {
  return Object.keys({ [text]: true })[0] ?? '';
}

const COMMON_NAMES: ReadonlyMap<string, string> = new Map(
  `Allow Authorization Call-ID Contact Content-Length Content-Type CSeq Expires From Max-Forwards Proxy-Authorization
  Record-Route Require Route RSeq Server Session-Expires Supported To User-Agent Via`
    .split(/\s+/)
    .flatMap((name) => {
      const canonical = asPropertyKey(name.toLowerCase());
      return [asPropertyKey(name), canonical].map((spelling) => [spelling, canonical] as const);
    }),
);

/** The canonical name, for the usual spellings of the usual headers. */
export function commonName(name: string): string | undefined {
  return COMMON_NAMES.get(name);
}

/** The lower-case long form of a header name. */
export function canonicalName(name: string): string {
  const lower = commonName(name) ?? name.toLowerCase();
  return lower.length === 1 ? (LONG_NAMES.get(lower) ?? lower) : lower;
}

export function compactName(canonical: string): string | undefined {
  return COMPACT_NAMES.get(canonical);
}

export function isListHeader(canonical: string): boolean {
  return LIST_HEADERS.has(canonical);
}

/** Every item of a list header's row, the empty ones too. */
export function listItems(canonical: string, value: string): string[] {
  // Quotes and angle brackets are ordinary characters in a Call-ID.
  return canonical === 'in-reply-to' ? value.split(',').map((item) => trimBlanks(item)) : splitOutside(value, ',');
}

/** The values in one row: the items if the header's grammar is a comma list (RFC 3261 §7.3.1), or else the row. */
export function splitList(name: string, value: string): string[] {
  const canonical = canonicalName(name);
  if (!isListHeader(canonical)) return [value];
  const items = listItems(canonical, value);
  return items.includes('') ? items.filter((item) => item !== '') : items;
}

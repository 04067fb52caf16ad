import { UsageError } from '#core';
import { canonicalName, SipMessage } from '#sip';
import fc from 'fast-check';
import { BODY, typed, type GeneratedBody } from './body.ts';
import { arbitraryOf, checkOptions, ifGiven, orNothing, TEXT, wholeNumber, WORD, type Given } from './given.ts';
import * as g from './grammar.ts';
import { contact, headerRules, method, party, sequenceNumber, type HeaderName } from './header-rules.ts';
import { row, type GeneratedHeader } from './header.ts';
import { hostsOf, type HostOptions, type Hosts } from './hosts.ts';
import { multipartBody, plainBody } from './multipart.ts';
import { IN_REQUEST, IN_RESPONSE } from './placement.ts';
import { sessionDescription } from './sdp.ts';
import { targetUri } from './uri.ts';

interface Content {
  /** With Content-Type if there is a body, and without Content-Length. */
  readonly headers: readonly GeneratedHeader[];
  readonly body: string;
}

export interface GeneratedRequest extends Content {
  readonly method: string;
  readonly uri: string;
}

export interface GeneratedResponse extends Content {
  readonly status: number;
  readonly reason: string;
}

interface MessageOptions extends HostOptions {
  /** For a response, the method in its CSeq. */
  readonly method?: Given<string> | undefined;
  /** Each takes the place of any generated rows of that name. `undefined` leaves the header out. */
  readonly headers?: Readonly<Record<string, Given<string | undefined>>> | undefined;
  /** A string is plain text, and '' is no body. */
  readonly body?: Given<GeneratedBody | string> | undefined;
}

export interface SipRequestOptions extends MessageOptions {
  readonly uri?: Given<string> | undefined;
}

export interface SipResponseOptions extends MessageOptions {
  readonly status?: Given<number> | undefined;
  readonly reason?: Given<string> | undefined;
}

/** What the start line settles. */
interface Kind {
  readonly method: string;
  /** What the tables of placement are asked. */
  readonly key: string;
  readonly hasToTag: boolean;
  readonly takesBody: boolean;
}

const COMMON = { method: true, headers: true, body: true, host: true } as const;
const NO_BODY: GeneratedBody = { type: '', body: '' };
const IN_DIALOG = /^(?:ACK|BYE|INFO|NOTIFY|PRACK|UPDATE)$/;
const STATUSES = [200, 100, 180, 183, 202, 302, 400, 401, 404, 405, 407, 415, 420, 421, 422, 423, 486, 487, 503, 603];

function firstOr<Value>(...choices: fc.Arbitrary<Value>[]): fc.Arbitrary<Value> {
  return fc.oneof({ withCrossShrink: true }, ...choices);
}

function pinnedHeaders(owner: string, headers: MessageOptions['headers'] = {}): fc.Arbitrary<GeneratedHeader[]> {
  checkOptions(`The option headers of ${owner}`, headers);
  const rows = Object.entries(headers).map(([name, given]) =>
    arbitraryOf(given, orNothing(TEXT), `The header ${name} of ${owner}`).map((value) =>
      value === undefined ? [] : [{ name, value }],
    ),
  );
  return fc.tuple(...rows).map((lists) => lists.flat());
}

function messages<Start extends Kind>(
  owner: string,
  options: MessageOptions,
  hosts: Hosts,
  { must, may }: typeof IN_REQUEST,
  starts: fc.Arbitrary<Start>,
): fc.Arbitrary<readonly [Start, Content]> {
  const rules = headerRules(hosts);
  const namesIn = (table: typeof must): HeaderName[] => Object.keys(table) as HeaderName[];
  const [untagged, tagged, oneContact] = [party(hosts, false), party(hosts, true), contact(hosts)];
  const required = (start: Start): fc.Arbitrary<GeneratedHeader[]> =>
    fc.tuple(
      row('To', start.hasToTag ? tagged : untagged),
      row('CSeq', g.sequence(sequenceNumber, g.space, start.method)),
      ...namesIn(must)
        .filter((name) => must[name]?.test(start.key))
        .map((name) => row(name, name === 'Contact' ? oneContact : rules[name])),
    );
  const always: HeaderName[] = [
    'Via',
    ...(must === IN_REQUEST.must ? ['Max-Forwards' as const] : []),
    'From',
    'Call-ID',
  ];
  const unknown = fc
    .tuple(
      g.extension.map((name) => `X-${name}`),
      rules.Subject,
    )
    .map(([name, value]) => ({ name, value }));
  const extra = firstOr<GeneratedHeader>(...namesIn(may).map((name) => row(name, rules[name])), unknown, unknown);
  const givenBody = ifGiven<GeneratedBody | string>(options.body, BODY, `The body of ${owner}`)?.map(typed);
  const description = sessionDescription(hosts);
  const pinned = pinnedHeaders(owner, options.headers);
  const replaced = new Set(Object.keys(options.headers ?? {}).map(canonicalName));
  // Only what must depend on the start line does, so that the rest stays as it is while that shrinks.
  return fc
    .tuple(
      starts.chain((start) => required(start).map((rows) => ({ start, rows }))),
      fc.uniqueArray(extra, { maxLength: 8, selector: ({ name }) => name.toLowerCase() }),
      givenBody ??
        firstOr(fc.constant(NO_BODY), fc.constant(NO_BODY), description, description, plainBody, multipartBody(hosts)),
      fc.tuple(...always.map((name) => row(name, rules[name]))),
      pinned,
      fc.nat(15),
    )
    .map(([{ start, rows }, extras, drawn, usual, own, turn]) => {
      const { type, body } = givenBody || start.takesBody ? drawn : NO_BODY;
      const fits = ({ name }: GeneratedHeader): boolean =>
        (may[name as HeaderName]?.test(start.key) ?? true) && (body !== '' || !name.startsWith('Content-'));
      const all = [...usual, ...rows, ...extras.filter(fits), ...(body ? [{ name: 'Content-Type', value: type }] : [])];
      const kept = [...all.filter(({ name }) => !replaced.has(canonicalName(name))), ...own];
      // RFC 3261 §7.3.1: rows of different names may come in any order.
      return [start, { headers: [...kept.slice(turn), ...kept.slice(0, turn)], body }];
    });
}

/** A request with the headers that its method needs, and some that it allows. */
export function sipRequest(options: SipRequestOptions = {}): fc.Arbitrary<GeneratedRequest> {
  checkOptions('sipRequest', options, { ...COMMON, uri: true });
  const hosts = hostsOf(options.host, 'The host of sipRequest');
  const givenUri = ifGiven(options.uri, WORD, 'The uri of sipRequest');
  const starts = (ifGiven(options.method, WORD, 'The method of sipRequest') ?? method).map((name) => ({
    method: name,
    key: name,
    hasToTag: IN_DIALOG.test(name),
    takesBody: name !== 'CANCEL',
  }));
  return fc
    .tuple(messages('sipRequest', options, hosts, IN_REQUEST, starts), givenUri ?? targetUri(hosts))
    .map(([[start, content], uri]) => ({
      method: start.method,
      // RFC 3261 §10.2: a registrar's URI has no user.
      uri: start.method === 'REGISTER' && !givenUri ? uri.replace(/:.*@/, ':') : uri,
      ...content,
    }));
}

/** A response with the headers that its status needs, and some that it allows. */
export function sipResponse(options: SipResponseOptions = {}): fc.Arbitrary<GeneratedResponse> {
  checkOptions('sipResponse', options, { ...COMMON, status: true, reason: true });
  const hosts = hostsOf(options.host, 'The host of sipResponse');
  const statuses =
    ifGiven(options.status, wholeNumber(100, 699), 'The status of sipResponse') ??
    firstOr(
      fc.constant(200),
      fc.constantFrom(...STATUSES),
      fc.constantFrom(...STATUSES),
      fc.integer({ min: 100, max: 699 }),
    );
  const givenMethod = ifGiven(options.method, WORD, 'The method of sipResponse');
  const starts = fc.tuple(statuses, givenMethod ?? method).map(([status, drawn]) => {
    // An ACK gets no response, and only an INVITE gets a 408 or a provisional one past 100 (RFC 4320 §4).
    const needsInvite = drawn === 'ACK' || status === 408 || (status > 100 && status < 200);
    const name = needsInvite && !givenMethod ? 'INVITE' : drawn;
    const takesBody = status > 100 && name !== 'CANCEL' && !(name === 'MESSAGE' && status < 300);
    return { status, method: name, key: `${status} ${name}`, hasToTag: status > 100, takesBody };
  });
  const phrase = g.mostly(g.separated(g.mostly(g.uriText(';/?:&=+$,'), g.nonAscii), g.space), '');
  return fc
    .tuple(
      messages('sipResponse', options, hosts, IN_RESPONSE, starts),
      ifGiven(options.reason, TEXT, 'The reason of sipResponse') ?? phrase,
    )
    .map(([[{ status }, content], reason]) => ({ status, reason, ...content }));
}

/** The message as it is sent, in UTF-8. Content-Length is added unless the headers have it. */
export function toBytes(message: GeneratedRequest | GeneratedResponse): Buffer {
  if (!Array.isArray(message?.headers) || typeof message.body !== 'string')
    throw new UsageError('toBytes takes one message that sipRequest or sipResponse has generated.');
  const startLine =
    'status' in message ? `SIP/2.0 ${message.status} ${message.reason}` : `${message.method} ${message.uri} SIP/2.0`;
  const body = Buffer.from(message.body);
  const hasLength = message.headers.some(({ name }) => canonicalName(name) === 'content-length');
  const length = hasLength ? [] : [{ name: 'Content-Length', value: String(body.length) }];
  return SipMessage.create(startLine, [...message.headers, ...length], body).bytes;
}

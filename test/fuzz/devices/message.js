// The grammar of RFC 3261 §25.1 on latin1 strings. A parser gives undefined for what is not legal.
import { isIPv6 } from 'node:net';

const TOKEN = "[\\w.!%*+`'~-]+";
const WORD = '[\\w.!%*+`\'~()<>:\\\\"/[\\]?{}-]+';
const QUOTED = String.raw`"(?:[\t !#-[\]-~\x80-\xff]|\\[^\r\n\x80-\xff])*"`;
const HOSTPORT = String.raw`(\[[\da-f:.]+\]|[a-z\d.-]+)(?:_:_(\d+))?`;
const uriText = (more) => String.raw`(?:[\w.!~*'()${more}-]|%[\da-f]{2})`;
// Beside a delimiter, an underscore in a pattern stands for optional whitespace.
const whole = (source) => new RegExp(`^(?:${source.replaceAll(/_(?=[:/=<])|(?<=[:/=])_/g, '[ \\t]*')})$`, 'i');
const PARAM_TEXT = uriText('[\\]/:&+$');
const URI_HEADER = `${uriText('[\\]/?:+$')}+=${uriText('[\\]/?:+$')}*`;
const SIP_URI = whole(
  `sips?:(?:(${uriText('&=+$,;?/')}+)(?::${uriText('&=+$,')}*)?@)?${HOSTPORT}` +
    `(?:;${PARAM_TEXT}+(?:=${PARAM_TEXT}+)?)*(\\?${URI_HEADER}(?:&${URI_HEADER})*)?`,
);
const OTHER_URI = whole(`(?!sips?:)[a-z][a-z\\d+.-]*:${uriText(';/?:@&=+$,')}+`);
const PARAM = whole(`(${TOKEN})(?:_=_(${TOKEN}|${QUOTED}|\\[[\\da-f:.]+\\]|[\\da-f:.]+))?`);
const NAME_ADDR = whole(`(?:${QUOTED}|${TOKEN}(?:[ \\t]+${TOKEN})*)?_<([^>]+)>`);
const VIA = whole(`${TOKEN}_/_${TOKEN}_/_${TOKEN}[ \\t]+${HOSTPORT}`);
const MEDIA_TYPE = whole(`(${TOKEN})_/_(${TOKEN})`);
const CALL_ID = whole(`${WORD}(?:@${WORD})?`);
const CSEQ = whole(`(\\d+)[ \\t]+(${TOKEN})`);
const ONE_TOKEN = whole(TOKEN);
const COMPACT = { c: 'content-type', e: 'content-encoding', f: 'from', i: 'call-id', k: 'supported' };
Object.assign(COMPACT, { l: 'content-length', m: 'contact', r: 'refer-to', s: 'subject', t: 'to', v: 'via' });
const SINGLE = ['to', 'from', 'call-id', 'cseq', 'max-forwards', 'content-length', 'content-type', 'rack', 'expires'];
export const MAX_BYTES = 65_535;

export const isToken = (text) => ONE_TOKEN.test(text);
export const isUtf8 = (text) => Buffer.from(Buffer.from(text, 'latin1').toString()).toString('latin1') === text;
export const unquote = (text) => (text[0] === '"' ? text.slice(1, -1).replaceAll(/\\(.)/g, '$1') : text);
// String's own trim would also take the byte A0 off a UTF-8 character.
const trim = (text) => /[^ \t](?:.*[^ \t])?/s.exec(text)?.[0] ?? '';

/** Splits at a delimiter that is outside quotes and angle brackets. */
export function split(text, delimiter) {
  const parts = [];
  let start = 0;
  for (let at = 0, closer; at < text.length; at++) {
    if (closer === '"' && text[at] === '\\') at++;
    else if (closer) closer = text[at] === closer ? undefined : closer;
    else if (text[at] === '"' || text[at] === '<') closer = text[at] === '"' ? '"' : '>';
    else if (text[at] === delimiter) start += parts[parts.push(text.slice(start, at)) - 1].length + 1;
  }
  return [...parts, text.slice(start)].map(trim);
}

export function parseParams(parts) {
  const hasSoundHost = ([, name, value = '']) =>
    !/^\[|^[^"]*:/.test(value) ||
    ((value[0] === '[' || /^received$/i.test(name)) && isIPv6(value.replace(/^\[|]$/g, '')));
  const pairs = parts.map((part) => isUtf8(part) && PARAM.exec(part)).filter((pair) => pair && hasSoundHost(pair));
  const params = new Map(pairs.map(([, name, value]) => [name.toLowerCase(), value ?? '']));
  return params.size === parts.length ? params : undefined;
}

function isHostPort(host, port = 0) {
  if (Number(port) > 65_535) return false;
  if (host[0] === '[') return isIPv6(host.slice(1, -1));
  if (/^\d{1,3}(\.\d{1,3}){3}$/.test(host)) return host.split('.').every((octet) => Number(octet) < 256);
  const labels = host.replace(/\.$/, '').split('.');
  return labels.every((label) => /^[^-](.*[^-])?$/.test(label)) && /^[a-z]/i.test(labels.at(-1));
}

function parseUri(text) {
  if (OTHER_URI.test(text)) return { scheme: 'other' };
  const [, user, host, port, headers] = (!/[ \t]/.test(text) && SIP_URI.exec(text)) || [];
  if (!host || !isHostPort(host, port)) return undefined;
  const plain = user?.replaceAll(/%(..)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return { scheme: text.split(':')[0].toLowerCase(), user: plain, headers };
}

export function parseAddress(text = '') {
  const [address, ...rest] = split(text, ';');
  const uri = parseUri(NAME_ADDR.exec(address)?.[1] ?? (/[,?]/.test(address) ? '' : address));
  const params = parseParams(rest);
  if (!uri || !params || !isUtf8(address) || !isToken(params.get('tag') ?? 'none')) return undefined;
  return { text, uri, tag: params.get('tag')?.toLowerCase() };
}

function parseVia(text) {
  const parts = split(text, ';');
  const [, host, port] = VIA.exec(parts[0]) ?? [];
  const params = parseParams(parts.slice(1));
  if (!host || !isHostPort(host, port) || !params || !isToken(params.get('branch') ?? 'none')) return undefined;
  return { text, parts, host, port: Number(port ?? 5060), params };
}

export function parseMediaType(text) {
  const [name, ...rest] = split(text, ';');
  const [, type, subtype] = MEDIA_TYPE.exec(name) ?? [];
  const params = parseParams(rest);
  return type && params && { name: `${type}/${subtype}`.toLowerCase(), params };
}

export function parseHeaders(lines) {
  const rows = [];
  for (const line of lines) {
    if (/^[ \t]/.test(line) && rows.length > 0) rows[rows.length - 1] += ` ${trim(line)}`;
    else rows.push(line);
  }
  const fields = rows.flatMap((row) => {
    const [, name, value] = /^([^ \t:]+)[ \t]*:(.*)$/.exec(row) ?? [];
    if (!name || !isToken(name)) return [];
    return [{ name: (name.length === 1 && COMPACT[name.toLowerCase()]) || name.toLowerCase(), value: trim(value) }];
  });
  const all = (name) => fields.filter((field) => field.name === name).map((field) => field.value);
  const list = (name) => all(name).flatMap((value) => split(value, ','));
  return { fields, legal: fields.length === rows.length, all, list, one: (name) => all(name)[0] };
}

/** The size of the message that a stream starts with: undefined while its head is short, NaN if it has none. */
export function frameSize(text) {
  const end = text.indexOf('\r\n\r\n');
  if (end < 0) return text.length > MAX_BYTES ? NaN : undefined;
  const lengths = parseHeaders(text.slice(0, end).split('\r\n').slice(1)).all('content-length');
  const size = lengths.length === 1 && /^\d+$/.test(lengths[0]) ? end + 4 + Number(lengths[0]) : NaN;
  return size > MAX_BYTES ? NaN : size;
}

/** A request, with its `problem` if it has to be refused. Undefined for what cannot be answered at all. */
export function parseRequest(text, stream) {
  const end = text.indexOf('\r\n\r\n');
  const [line, ...lines] = (end < 0 ? text : text.slice(0, end)).split('\r\n');
  const [method, target = '', version = '', ...extra] = line.split(' ');
  const headers = parseHeaders(lines);
  const vias = headers.list('via').map(parseVia);
  if (!isToken(method) || !vias[0]) return undefined;
  const [uri, from, to] = [parseUri(target), parseAddress(headers.one('from')), parseAddress(headers.one('to'))];
  const callId = CALL_ID.exec(headers.one('call-id') ?? '')?.[0];
  const [cseq, number, cseqMethod] = CSEQ.exec(headers.one('cseq') ?? '') ?? [];
  const rest = end < 0 ? '' : text.slice(end + 4);
  const length = headers.one('content-length') ?? (stream ? '' : String(rest.length));
  const hops = headers.one('max-forwards') ?? '70';
  const addresses = [...headers.list('record-route'), ...headers.list('route'), ...headers.list('contact')];
  const problem = [
    [extra.length > 0 || !/^SIP\/\d+\.\d+$/i.test(version) || !uri || uri.headers, 'Bad Request Line'],
    [version.toUpperCase() !== 'SIP/2.0', 'Version Not Supported', 505],
    [end < 0 || !headers.legal, 'Bad Header Section'],
    [SINGLE.some((name) => headers.all(name).length > 1), 'Repeated Header'],
    [!from || !to || !callId || vias.includes(undefined), 'Bad From, To, Call-ID or Via'],
    [cseqMethod !== method, 'Bad CSeq'],
    [!/^\d+$/.test(length) || Number(length) > rest.length, 'Bad Content-Length'],
    [!/^\d+$/.test(hops) || Number(hops) > 255, 'Bad Max-Forwards'],
    [method !== 'REGISTER' && !addresses.every((address) => parseAddress(address)), 'Bad Contact or Route'],
    [!headers.list('record-route').every((route) => NAME_ADDR.test(split(route, ';')[0])), 'Bad Record-Route'],
    [!headers.list('require').every(isToken), 'Bad Require'],
    [Number(number) >= 2 ** 32, 'CSeq Out Of Range'],
  ].find(([found]) => found);
  const request = { method, target, uri, headers, vias: vias.filter(Boolean), from, to, callId, cseq };
  Object.assign(request, { number: Number(number), body: rest.slice(0, Number(length)) });
  return { ...request, problem: problem && { status: problem[2] ?? 400, reason: problem[1] } };
}

/** RFC 3261 §8.2.6.2. What the request lacks or has spoilt gets a stand-in, so that a refusal is well formed too. */
export function formatResponse(request, source, tag, { status, reason, headers = [], sdp = '' }) {
  const [top, ...others] = request.vias;
  const via = top.parts.filter((part, index) => index === 0 || !/^(rport|received)[ \t]*(=|$)/i.test(part));
  if (top.params.has('rport')) via.push(`rport=${source.port}`);
  if (top.params.has('rport') || top.host !== source.address) via.push(`received=${source.address}`);
  return [
    `SIP/2.0 ${status} ${reason}`,
    `Via: ${[via.join(';'), ...others.map((other) => other.text)].join(', ')}`,
    `From: ${request.from?.text ?? '<sip:unknown@unknown.invalid>;tag=unknown'}`,
    `To: ${request.to?.text ?? '<sip:unknown@unknown.invalid>'}${request.to?.tag ? '' : `;tag=${tag}`}`,
    `Call-ID: ${request.callId ?? 'unknown'}`,
    `CSeq: ${request.cseq ?? `0 ${request.method}`}`,
    ...headers,
    ...(sdp ? ['Content-Type: application/sdp'] : []),
    `Content-Length: ${sdp.length}\r\n\r\n${sdp}`,
  ].join('\r\n');
}

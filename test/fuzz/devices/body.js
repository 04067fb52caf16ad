import { isToken, parseHeaders, parseMediaType, parseParams, split, unquote } from './message.js';

export const TYPES = ['application/sdp', 'text/plain', 'application/dtmf-relay'];
const MIRROR = { sendrecv: 'sendrecv', sendonly: 'recvonly', recvonly: 'sendonly', inactive: 'inactive' };

/** Gives `{ sdp }`, `{}`, or the `{ status }` that refuses the body (RFC 3261 §8.2.3, RFC 5621). */
export function readBody(headers, body, types, depth = 0) {
  if (body === '' && depth === 0) return {};
  const type = parseMediaType(headers.one('content-type') ?? (depth > 0 ? 'text/plain' : ''));
  if (!type || !headers.legal || depth > 8) return { status: 400 };
  const handling = parseParams(split(headers.one('content-disposition') ?? '', ';').slice(1))?.get('handling');
  const unknown = handling?.toLowerCase() === 'optional' ? {} : { status: 415 };
  if (headers.list('content-encoding').some((coding) => coding.toLowerCase() !== 'identity')) return unknown;
  if (types.includes(type.name)) return type.name === 'application/sdp' ? { sdp: body } : {};
  if (!type.name.startsWith('multipart/')) return unknown;

  const boundary = unquote(type.params.get('boundary') ?? '');
  const pieces = `\r\n${body}`.split(`\r\n--${boundary}`).slice(1);
  const last = pieces.findIndex((piece) => piece.startsWith('--'));
  if (!boundary || last < 1) return { status: 400 };
  const parts = pieces.slice(0, last).map((piece) => {
    const [head] = piece.split('\r\n\r\n');
    const lines = head.split('\r\n').slice(1).filter(Boolean);
    return readBody(parseHeaders(lines), piece.slice(head.length + 4), TYPES, depth + 1);
  });
  const usable = parts.filter((part) => !part.status);
  const enough = type.name === 'multipart/alternative' ? 1 : parts.length;
  return usable.length < enough ? parts.find((part) => part.status) : (usable.find((part) => 'sdp' in part) ?? {});
}

/** The lines from t= on that answer an offer (RFC 3264 §6), or undefined if it is broken or has no codec of ours. */
export function answerOffer(sdp, mediaPort) {
  const lines = sdp.split(/\r?\n/).filter(Boolean);
  if (lines[0] !== 'v=0' || !lines.every((line) => /^[vosiuepcbtrzkam]=.*$/.test(line))) return undefined;
  const sections = [[]];
  for (const line of lines) {
    if (line[0] === 'm') sections.push([]);
    sections.at(-1).push(line);
  }
  const [session, ...streams] = sections;
  const has = (section, pattern) => section.find((line) => pattern.test(line));
  const time = has(session, /^t=(0|[1-9]\d{9,}) (0|[1-9]\d{9,})$/);
  if (!time || !has(session, /^o=[^ ]+ \d+ \d+ IN IP[46] [^ ]+$/) || !has(session, /^s=/)) return undefined;
  const answer = [time];
  let [wanted, taken] = [false, false];
  for (const stream of streams) {
    const [, media, port, protocol, list] = /^m=([^ ]+) (\d+)(?:\/\d+)? ([^ ]+) (.+)$/.exec(stream[0]) ?? [];
    if (!media || Number(port) > 65_535) return undefined;
    const formats = list.split(' ');
    if (![media, ...protocol.split('/'), ...formats].every(isToken)) return undefined;
    if (protocol.includes('RTP/') && !formats.every((type) => /^\d+$/.test(type) && type < 128)) return undefined;
    const scope = [...stream, ...session];
    if (!has(scope, /^c=IN IP[46] [!-~]+$/)) return undefined;
    const codec = formats.map(Number).find((type) => type === 0 || type === 8);
    wanted ||= port > 0;
    if (taken || Number(port) === 0 || media !== 'audio' || protocol !== 'RTP/AVP' || codec === undefined) {
      answer.push(`m=${media} 0 ${protocol} ${formats[0]}`);
      continue;
    }
    taken = true;
    const direction = has(scope, /^a=(sendrecv|sendonly|recvonly|inactive)$/)?.slice(2) ?? 'sendrecv';
    answer.push(`m=audio ${mediaPort} RTP/AVP ${codec}`, `a=${MIRROR[direction]}`);
  }
  return wanted && !taken ? undefined : answer;
}

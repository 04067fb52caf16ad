import { amended, type Address } from '#core';
import { sameHost } from '#net';
import { canonicalName, formatVia, SipMessage, type Field } from '../message/index.ts';
import { reasonPhrase } from './reason-phrases.ts';

const REPEATED = ['From', 'To', 'Call-ID', 'CSeq'];

export function rows(name: string, values: readonly (string | undefined)[]): Field[] {
  return values.filter((value) => value !== undefined).map((value) => ({ name, value }));
}

export function copied(message: SipMessage, name: string): Field[] {
  if (message.header(name) === undefined) return [];
  const wanted = canonicalName(name);
  return message.fields.filter((field) => canonicalName(field.name) === wanted).map(({ value }) => ({ name, value }));
}

/** The Via values of a received request, with where it really came from (RFC 3261 §18.2.1, RFC 3581 §4). */
export function stampedVias(request: SipMessage, source: Address): string[] {
  const vias = request.headers('Via');
  const { via } = request;
  if (!via || (!via.params.has('rport') && sameHost(via.host, source.host))) return vias;
  const params = new Map(via.params).set('received', source.host);
  if (params.has('rport')) params.set('rport', String(source.port));
  return [formatVia(amended(via, { params })), ...vias.slice(1)];
}

/** The headers that a response takes from its request (RFC 3261 §8.2.6.2). */
export function responseFields(request: SipMessage, source: Address, toTag: string | undefined): Field[] {
  const to = request.header('To');
  const tagged = to !== undefined && toTag !== undefined && !request.to?.tag ? `${to};tag=${toTag}` : to;
  const fields = stampedVias(request, source).map((value) => ({ name: 'Via', value }));
  for (const name of REPEATED) {
    const value = name === 'To' ? tagged : request.header(name);
    if (value !== undefined) fields.push({ name, value });
  }
  return fields;
}

export function statusLine(status: number, reason: string = reasonPhrase(status)): string {
  return `SIP/2.0 ${status} ${reason}`;
}

export const NO_BODY: Field = { name: 'Content-Length', value: '0' };

/** The headers of a CANCEL (RFC 3261 §9.1), or of the ACK for a failure (§17.1.1.3), which takes the response's To. */
export function hopByHopFields(method: 'ACK' | 'CANCEL', invite: SipMessage, to: SipMessage): Field[] {
  return [
    ...rows('Via', invite.headers('Via').slice(0, 1)),
    ...copied(invite, 'Route'),
    { name: 'Max-Forwards', value: '70' },
    ...rows('From', [invite.header('From')]),
    ...rows('To', [to.header('To')]),
    ...rows('Call-ID', [invite.header('Call-ID')]),
    { name: 'CSeq', value: `${invite.cseq?.number ?? 0} ${method}` },
  ];
}

export function hopByHopRequest(method: 'ACK' | 'CANCEL', invite: SipMessage, to: SipMessage): SipMessage {
  return SipMessage.create(`${method} ${invite.uri} SIP/2.0`, [...hopByHopFields(method, invite, to), NO_BODY]);
}

import { randomBytes } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { invite, type MessageBuilder, type SipEndpoint, type SipMessage } from 'offhook';
import type { Ends } from './far-end.ts';

/** The statuses by which devices turn down an offer, and leave a call as it was. */
export const NOT_ACCEPTABLE = [403, 415, 488, 603, 606] as const;

/** An INVITE that offers one audio stream. `formats` ends the m= line, and `attributes` follow it. */
export function inviteOffering(
  { alice, callee }: Pick<Ends, 'alice' | 'callee'>,
  formats: string,
  ...attributes: string[]
): MessageBuilder {
  const lines = [
    'v=0',
    `o=offhook 1 1 ${addressOf(alice)}`,
    's=-',
    `c=${addressOf(alice)}`,
    't=0 0',
    `m=audio {{ $VOIP_MediaBasePort }} ${formats}`,
    ...attributes.map((attribute) => `a=${attribute}`),
  ];
  return invite(callee).body('application/sdp', `${lines.join('\r\n')}\r\n`, { variables: true });
}

function addressOf(party: SipEndpoint): string {
  const host = String(party.variable('VOIP_MediaIP')).replace(/^\[|\]$/g, '');
  return `IN ${isIPv6(host) ? 'IP6' : 'IP4'} ${host}`;
}

/** The next version of a description, with nothing left in its audio stream but a codec that no device has. */
export function withUnknownCodec(sdp: string): string {
  return sdp
    .replace(/^(o=\S+ \S+ )(\d+)/m, (_, start: string, version: string) => `${start}${BigInt(version) + 1n}`)
    .replace(/^a=(?:rtpmap|fmtp):.*\r\n/gm, '')
    .replace(/^(m=audio \S+ \S+) .*$/m, '$1 119\r\na=rtpmap:119 X-NO-SUCH-CODEC/8000');
}

/** A crypto attribute with a new key, as long as those of the AES_CM_128 suites. */
export function crypto(tag: number, suite: string): string {
  return `crypto:${tag} ${suite} inline:${randomBytes(30).toString('base64')}`;
}

/** RFC 3264 §6: an offer is turned down by a failure response, or by an answer with port 0. */
export function refusesAudio(response: SipMessage): boolean {
  return response.status >= 300 || /^m=audio 0 /m.test(response.sdp ?? '');
}

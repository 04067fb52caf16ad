import type { Address } from '#core';
import { parseSdp } from '#sdp';

const CODECS = ['a=rtpmap:0 PCMU/8000', 'a=rtpmap:8 PCMA/8000', 'a=rtpmap:101 telephone-event/8000', 'a=fmtp:101 0-15'];
const MIRRORED: Readonly<Record<string, string>> = { sendonly: 'recvonly', recvonly: 'sendonly' };

export function connectionOf(host: string): string {
  return `IN ${host.includes(':') ? 'IP6' : 'IP4'} ${host}`;
}

/** A plain offer of G.711. As the answer to `offer`, it has that one's streams, and takes the first of audio. */
export function sdpOf({ host, port }: Address, version: number, offer?: string): string[] {
  const session = ['v=0', `o=offhook 1 ${version} ${connectionOf(host)}`, 's=-', `c=${connectionOf(host)}`, 't=0 0'];
  const offered = offer === undefined ? [] : parseSdp(offer).media;
  const audio = offered.find(({ type }) => type === 'audio');
  const { direction = 'sendrecv' } = audio ?? {};
  const own = [`m=audio ${port} RTP/AVP 0 8 101`, ...CODECS, `a=${MIRRORED[direction] ?? direction}`];
  if (!audio) return [...session, ...own];
  return [...session, ...offered.flatMap((stream) => (stream === audio ? own : 'm=video 0 RTP/AVP 31'))];
}

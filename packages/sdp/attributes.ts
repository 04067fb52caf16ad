import { isIP } from 'node:net';
import type { Address } from '#core';
import { type Attribute, isZeroAddress, type MediaDescription } from './description.ts';
import { isHostName, MAX_PORT } from './fields.ts';

/** RFC 5761 §5.1.1 */
export function hasRtcpMux(stream: MediaDescription): boolean {
  return attributeOf(stream, 'rtcp-mux') !== undefined;
}

/** From a=rtcp (RFC 3605 §2.1) if it can be read, or else the port after RTP's, as far as there is one. */
export function rtcpAddressOf(stream: MediaDescription, rtp: Address): Address {
  const text = valueOf(stream, 'rtcp');
  const match = text === '' ? null : /^(\d{1,5})(?:\s+IN\s+IP[46]\s+(\S+))?$/i.exec(text);
  const port = match ? Number(match[1]) : 0;
  const host = match?.[2] ?? '';
  if (!(port >= 1 && port <= MAX_PORT)) return { host: rtp.host, port: Math.min(rtp.port + 1, MAX_PORT) };
  const named = host !== '' && !isZeroAddress(host) && (isIP(host) !== 0 || isHostName(host));
  return { host: named ? host : rtp.host, port };
}

/** In ms. RFC 8866 §6.4 */
export function packetTimeOf(stream: MediaDescription): number | undefined {
  const text = valueOf(stream, 'ptime');
  return (/^\d{1,4}(\.\d+)?$/.test(text) && Number(text)) || undefined;
}

function valueOf(stream: MediaDescription, name: string): string {
  return attributeOf(stream, name)?.value?.trim() ?? '';
}

/** A shared list is frozen, and on one of those `find` takes many times as long. */
function attributeOf({ attributes }: MediaDescription, name: string): Attribute | undefined {
  for (let at = 0; at < attributes.length; at++) if (attributes[at]?.name === name) return attributes[at];
  return undefined;
}

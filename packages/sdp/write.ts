import { randomInt } from 'node:crypto';
import { isIP } from 'node:net';
import { printable, UsageError } from '#core';
import { type CryptoText, writeCrypto } from './crypto.ts';
import type { Codec, Direction, MediaDescription, MediaKind, Origin } from './description.ts';
import { isHostName, isToken, MAX_PORT } from './fields.ts';
import { remembered } from './remembered.ts';

/** Where we receive media. */
export interface MediaAddress {
  readonly address: string;
  readonly port: number;
}

/** A number takes less room than its digits. */
export type OwnOrigin = Omit<Origin, 'sessionId'> & { readonly sessionId: string | number };

export interface MediaPorts {
  readonly port: number;
  readonly rtcpPort?: number | undefined;
}

export interface StreamTerms {
  readonly direction: Direction;
  /** None for plain RTP. */
  readonly crypto?: readonly CryptoText[] | undefined;
  readonly rtcpMux?: boolean | undefined;
}

/** Checks what goes into our lines, and takes off an IPv6 address's brackets and zone, which SDP does not have. */
export function checkAddress(address: string): string {
  const bare = address.replace(/^\[(.*)\]$/, '$1').replace(/%[\w.-]+$/, '');
  if (!isIP(bare) && !isHostName(bare)) {
    throw new UsageError(`The media address "${printable(address)}" is neither an IP address nor a host name.`);
  }
  return bare;
}

export function checkPort(port: number): number {
  if (Number.isInteger(port) && port >= 1 && port <= MAX_PORT) return port;
  throw new UsageError(`The media port ${port} is out of range: 1 to ${MAX_PORT}.`);
}

export function newOrigin(address: string, sessionId = randomInt(1, 2 ** 31)): OwnOrigin {
  return { username: 'offhook', sessionId, sessionVersion: '1', addressType: addressTypeOf(address), address };
}

/** The lines up to o=. */
export function writeOrigin({ username, sessionId, sessionVersion, addressType, address }: OwnOrigin): string {
  return `v=0\r\no=${username} ${sessionId} ${sessionVersion} IN ${addressType} ${address}\r\n`;
}

/** The lines after o=. */
export function writeBody(address: string, timing: string, streams: readonly string[]): string {
  return `s=-\r\nc=IN ${addressTypeOf(address)} ${address}\r\nt=${timing}\r\n${streams.join('')}`;
}

export function writeStream(
  kind: MediaKind,
  { port, rtcpPort = port + 1 }: MediaPorts,
  codecs: readonly Codec[],
  { direction, crypto, rtcpMux }: StreamTerms,
): string {
  let text = `m=${kind} ${port} ${crypto ? 'RTP/SAVP' : 'RTP/AVP'} ${writeFormats(kind, codecs)}`;
  // RFC 3605 §2.1
  if (rtcpPort !== port + 1) text += `a=rtcp:${rtcpPort}\r\n`;
  if (rtcpMux) text += 'a=rtcp-mux\r\n';
  for (const line of crypto ?? []) text += `${writeCrypto(line)}\r\n`;
  return `${text}a=${direction}\r\n`;
}

/** The end of the m= line, and the lines that describe its formats. */
const writeFormats = remembered((kind: MediaKind, codecs: readonly Codec[]): string => {
  const lines = [codecs.map(({ payloadType }) => payloadType).join(' ')];
  for (const { payloadType, name, clockRate, channels, parameters } of codecs) {
    lines.push(`a=rtpmap:${payloadType} ${name}/${clockRate}${channels === 1 ? '' : `/${channels}`}`);
    if (parameters) lines.push(`a=fmtp:${payloadType} ${parameters}`);
  }
  // RFC 3551 §4.5: a G.723.1 frame is 30 ms.
  if (kind === 'audio') lines.push(`a=ptime:${codecs[0]?.name === 'G723' ? 30 : 20}`);
  return `${lines.join('\r\n')}\r\n`;
});

/** RFC 3264 §6: port 0, and one format, since SDP needs one. */
export function writeRefused({ type, protocol, formats }: MediaDescription): string {
  return `m=${type} 0 ${protocol} ${formats.find(isToken) ?? '0'}\r\n`;
}

export function zeroAddressFor(address: string): string {
  return address.includes(':') ? '::' : '0.0.0.0';
}

function addressTypeOf(address: string): string {
  return address.includes(':') ? 'IP6' : 'IP4';
}

import { randomInt } from 'node:crypto';
import { isIP } from 'node:net';
import { printable, UsageError } from '#core';
import type { Codec, Direction, MediaDescription, Origin } from './description.ts';
import { isHostName, isToken } from './fields.ts';

/** Where we receive media. */
export interface MediaAddress {
  readonly address: string;
  readonly port: number;
}

/** Checks what goes into our lines, and takes off an IPv6 address's brackets and zone, which SDP does not have. */
export function checkMediaAddress({ address, port }: MediaAddress): MediaAddress {
  const bare = address.replace(/^\[(.*)\]$/, '$1').replace(/%[\w.-]+$/, '');
  if (!isIP(bare) && !isHostName(bare)) {
    throw new UsageError(`The media address "${printable(address)}" is neither an IP address nor a host name.`);
  }
  if (!Number.isInteger(port) || port < 1 || port > 65_535) {
    throw new UsageError(`The media port ${port} is out of range: 1 to 65535.`);
  }
  return { address: bare, port };
}

export function newOrigin(address: string, sessionId = randomInt(1, 2 ** 31)): Origin {
  const addressType = addressTypeOf(address);
  return { username: 'offhook', sessionId: String(sessionId), sessionVersion: '1', addressType, address };
}

export function writeSdp(origin: Origin, address: string, timing: string, streams: readonly string[]): string {
  const { username, sessionId, sessionVersion, addressType } = origin;
  return writeLines([
    'v=0',
    `o=${username} ${sessionId} ${sessionVersion} IN ${addressType} ${origin.address}`,
    's=-',
    `c=IN ${addressTypeOf(address)} ${address}`,
    `t=${timing}`,
  ]).concat(...streams);
}

export function writeAudio(
  port: number,
  codecs: readonly Codec[],
  direction: Direction,
  protocol = 'RTP/AVP',
  attributes: readonly string[] = [],
): string {
  const lines = [`m=audio ${port} ${protocol} ${codecs.map(({ payloadType }) => payloadType).join(' ')}`];
  for (const { payloadType, name, clockRate, channels, parameters } of codecs) {
    lines.push(`a=rtpmap:${payloadType} ${name}/${clockRate}${channels === 1 ? '' : `/${channels}`}`);
    if (parameters) lines.push(`a=fmtp:${payloadType} ${parameters}`);
  }
  // RFC 3551 §4.5: a G.723.1 frame is 30 ms.
  lines.push(`a=ptime:${codecs[0]?.name === 'G723' ? 30 : 20}`, ...attributes, `a=${direction}`);
  return writeLines(lines);
}

/** RFC 3264 §6: port 0, and one format, since SDP needs one. */
export function writeRefused({ type, protocol, formats }: MediaDescription): string {
  return writeLines([`m=${type} 0 ${protocol} ${formats.find(isToken) ?? '0'}`]);
}

export function zeroAddressFor(address: string): string {
  return address.includes(':') ? '::' : '0.0.0.0';
}

function addressTypeOf(address: string): string {
  return address.includes(':') ? 'IP6' : 'IP4';
}

function writeLines(lines: readonly string[]): string {
  return `${lines.join('\r\n')}\r\n`;
}

import type { Problem } from '#core';

export type Direction = 'sendrecv' | 'sendonly' | 'recvonly' | 'inactive';

export type MediaKind = 'audio' | 'video';

export interface Origin {
  readonly username: string;
  /** Digits, which may be too many for a number. */
  readonly sessionId: string;
  readonly sessionVersion: string;
  readonly addressType: string;
  readonly address: string;
}

export interface Attribute {
  readonly name: string;
  /** None for a flag, such as `a=sendonly`. */
  readonly value: string | undefined;
}

export interface Codec {
  readonly payloadType: number;
  readonly name: string;
  readonly clockRate: number;
  readonly channels: number;
  /** The text of its `a=fmtp` line, or empty. */
  readonly parameters: string;
}

export type Codecs = readonly Codec[];
export const NO_CODECS: Codecs = [];

export interface MediaDescription {
  readonly type: string;
  /** 0 for a stream that is refused or removed, or whose line cannot be read. */
  readonly port: number;
  readonly protocol: string;
  readonly formats: readonly string[];
  /** From its own `c=` line, or else the session's. It may be a host name. */
  readonly address: string | undefined;
  /** What its author will do. The address 0.0.0.0 takes receiving away. RFC 3264 §8.4 */
  readonly direction: Direction;
  /** What the attributes alone say, its own or else the session's. */
  readonly declaredDirection: Direction;
  /** The RTP formats whose meaning is known, best first. */
  readonly codecs: readonly Codec[];
  readonly attributes: readonly Attribute[];
}

export interface SessionDescription {
  readonly origin: Origin | undefined;
  /** The address of the session-level `c=` line. */
  readonly connection: string | undefined;
  /** The value of the first `t=` line, such as `0 0`. */
  readonly timing: string | undefined;
  readonly attributes: readonly Attribute[];
  readonly media: readonly MediaDescription[];
  readonly problems: readonly Problem[];
}

export function isDirection(name: string): name is Direction {
  return name === 'sendrecv' || name === 'sendonly' || name === 'recvonly' || name === 'inactive';
}

export function sends(direction: Direction): boolean {
  return direction === 'sendrecv' || direction === 'sendonly';
}

export function receives(direction: Direction): boolean {
  return direction === 'sendrecv' || direction === 'recvonly';
}

export function directionOf(send: boolean, receive: boolean): Direction {
  if (send) return receive ? 'sendrecv' : 'sendonly';
  return receive ? 'recvonly' : 'inactive';
}

export function isZeroAddress(address: string | undefined): boolean {
  return address !== undefined && (address === '0.0.0.0' || /^[0:]+$/.test(address));
}

export function isRtp(protocol: string): boolean {
  return /(^|\/)RTP\//i.test(protocol);
}

/** Whether it asks for SRTP, however that is keyed. */
export function isSecure({ protocol }: MediaDescription): boolean {
  return protocol !== 'RTP/AVP' && /\/SAVPF?$/i.test(protocol);
}

export function isLive(stream: MediaDescription | undefined, kind: MediaKind): boolean {
  return stream !== undefined && stream.port !== 0 && stream.type.toLowerCase() === kind;
}

/** The stream in the given place if it is live and of that kind, or else the first that is. */
export function liveStreamOf(
  { media }: SessionDescription,
  kind: MediaKind,
  slot: number,
): MediaDescription | undefined {
  return slot >= 0 && isLive(media[slot], kind) ? media[slot] : media.find((stream) => isLive(stream, kind));
}

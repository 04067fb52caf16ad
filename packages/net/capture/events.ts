import type { Address, Problem } from '#core';

/** Where and when something was seen in a capture. */
export interface CapturedPacket {
  /** Counted from 1, as Wireshark does. */
  readonly frame: number;
  /** Milliseconds since 1970, with a fraction. */
  readonly time: number;
  readonly source: Address;
  readonly destination: Address;
}

/** A UDP payload. If it came in fragments, its frame is the one that completed it. */
export interface Datagram extends CapturedPacket {
  readonly kind: 'datagram';
  readonly payload: Buffer;
  /** Bytes at the end that the capture did not keep. */
  readonly missing: number;
}

/** The next bytes of one direction of a TCP connection: in order, and each byte once. */
export interface StreamData extends CapturedPacket {
  readonly kind: 'data';
  /** Tells this direction of this connection from all others in the capture. */
  readonly stream: number;
  readonly payload: Buffer;
  /** Bytes just before these that the capture lacks. */
  readonly missing: number;
}

/** The last event of every stream that carried data. */
export interface StreamEnd extends CapturedPacket {
  readonly kind: 'end';
  readonly stream: number;
  /** Whether the sender closed it with all its bytes seen. If not, the capture lost sight of it. */
  readonly closed: boolean;
}

/** One frame as the file holds it. */
export interface LinkFrame {
  readonly frame: number;
  readonly time: number;
  /** A LINKTYPE_ number. */
  readonly linkType: number;
  readonly bytes: Buffer;
}

export type CaptureEvent =
  | Datagram
  | StreamData
  | StreamEnd
  /** A frame that is not UDP or TCP over IP, or whose link type is not known. */
  | ({ readonly kind: 'other' } & LinkFrame)
  /** Something wrong with the file, not with the traffic in it. */
  | { readonly kind: 'problem'; readonly problem: Problem };

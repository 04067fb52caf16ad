import type { Problem } from '#core';

/** One message, or whatever else makes one line of `--json`. */
export interface Decoded {
  readonly protocol: string;
  /** A method, a status code or the like. */
  readonly name: string;
  readonly problems: readonly Problem[];
  /** Set beside the above in JSON. */
  readonly fields: Readonly<Record<string, unknown>>;
  /** For people: a heading and the lines under it. The printer makes them safe for a terminal. */
  readonly title: string;
  readonly lines: readonly string[];
}

/** A protocol. It is offered all input, knows its own by content, and returns nothing for the rest. */
export interface Decoder {
  readonly name: string;
  /** A file that is not a capture. */
  file(bytes: Buffer): Decoded[];
  datagram(payload: Buffer): Decoded[];
  /** Called for each direction of each TCP connection. */
  stream(): StreamDecoder;
}

export interface StreamDecoder {
  /** `missing` counts the bytes before these that the capture lacks. */
  push(bytes: Buffer, missing: number): Decoded[];
  /** `closed` says that the sender ended the stream, and not the capture. */
  end(closed: boolean): Decoded[];
}

/** Where in a capture something was found. */
export interface Place {
  readonly frame: number;
  readonly time: number;
  readonly transport: 'udp' | 'tcp';
  readonly source: string;
  readonly destination: string;
}

export type Found = Decoded & { readonly place?: Place };

/** A line that holds only a problem: one with a file or a stream, not with a message. */
export function notice(protocol: string, name: string, problem: Problem): Decoded {
  return { protocol, name, problems: [problem], fields: {}, title: name, lines: [] };
}

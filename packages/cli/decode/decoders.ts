import type { Decoded, Decoder } from './decoder.ts';
import { sipDecoder } from './sip/decoder.ts';

/** A protocol plugs in here. Of those that know a file or a datagram, the first gets it. */
export const DECODERS: readonly Decoder[] = [sipDecoder];

export const PROTOCOL_NAMES: string = DECODERS.map(({ name }) => name).join(', ');

export function firstDecoded(decode: (decoder: Decoder) => Decoded[]): Decoded[] {
  for (const decoder of DECODERS) {
    const decoded = decode(decoder);
    if (decoded.length > 0) return decoded;
  }
  return [];
}

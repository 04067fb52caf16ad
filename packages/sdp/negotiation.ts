import type { Address } from '#core';
import { answering, carriesMedia, catalogued, eventsFor, sameFormat, telephoneEvent } from './codecs.ts';
import {
  type Codec,
  type Direction,
  directionOf,
  isLiveAudio,
  type MediaDescription,
  receives,
  sends,
  type SessionDescription,
} from './description.ts';

/** A codec as the peer described it, so `payloadType` is the one to send with. RFC 3264 §5.1 */
export interface NegotiatedCodec extends Codec {
  readonly receivePayloadType: number;
}

/** The audio stream that an offer and its answer agree on. */
export interface Negotiated {
  /** Where to send. The host is as the peer wrote it, and may be a name. */
  readonly remote: Address;
  readonly protocol: string;
  /** The codec to send in. */
  readonly codec: NegotiatedCodec;
  /** Every voice codec that both sides listed, in the peer's order. */
  readonly codecs: readonly NegotiatedCodec[];
  /** What we do. */
  readonly direction: Direction;
  /** Payload types. */
  readonly telephoneEvent: { readonly send: number; readonly receive: number } | undefined;
}

const MULTICAST = /^(2(2[4-9]|3\d)(\.\d+){3}$|ff[\da-f]{2}:)/i;

/** The offered codecs that we can take, as our answer lists them. None if we refuse the stream. */
export function commonCodecs(offered: MediaDescription, ours: readonly Codec[]): Codec[] {
  const { protocol, address } = offered;
  if (!isLiveAudio(offered) || protocol.toUpperCase() !== 'RTP/AVP' || !address || MULTICAST.test(address)) return [];
  return offered.codecs.flatMap((format) => {
    const codec = catalogued(format);
    return codec && ours.some(({ name }) => name === codec.name) ? [answering(format, codec)] : [];
  });
}

/** The place of the one stream that we take, or -1. The stream in use keeps its place. */
export function chooseStream(offer: SessionDescription, ours: readonly Codec[], inUse: number): number {
  const takes = offer.media.map((stream) => commonCodecs(stream, ours).length > 0);
  return takes[inUse] ? inUse : takes.indexOf(true);
}

/** Adds the offered telephone events that go with the codecs. */
export function withEvents(codecs: readonly Codec[], offered: MediaDescription): Codec[] {
  const events = new Set(codecs.flatMap((codec) => eventsFor(codec, offered.codecs) ?? []));
  return [...codecs, ...[...events].map(({ clockRate, payloadType }) => telephoneEvent(clockRate, payloadType))];
}

export function negotiate(local: MediaDescription, remote: MediaDescription | undefined): Negotiated | undefined {
  if (!remote?.address || !isLiveAudio(local) || !isLiveAudio(remote)) return undefined;
  const shared = remote.codecs.flatMap((theirs) => {
    const alike = local.codecs.filter((ours) => sameFormat(ours, theirs));
    const ours = alike.find(({ payloadType }) => payloadType === theirs.payloadType) ?? alike[0];
    const name = catalogued(theirs)?.name ?? theirs.name;
    return ours ? [{ ...theirs, name, clockRate: ours.clockRate, receivePayloadType: ours.payloadType }] : [];
  });
  // RFC 3264 §6.1 and §7: each side sends in the other's favourite.
  const codecs = shared.filter(carriesMedia);
  const [codec] = codecs;
  if (!codec) return undefined;
  const events = eventsFor(codec, shared);
  return {
    remote: { host: remote.address, port: remote.port },
    protocol: remote.protocol,
    codec,
    codecs,
    direction: directionOf(
      sends(local.direction) && receives(remote.direction),
      receives(local.direction) && sends(remote.direction),
    ),
    telephoneEvent: events && { send: events.payloadType, receive: events.receivePayloadType },
  };
}

import type { Address } from '#core';
import { hasRtcpMux, packetTimeOf, rtcpAddressOf } from './attributes.ts';
import { carriesMedia, catalogued, eventsFor, sameFormat, toneFor } from './codecs.ts';
import type { Keying } from './crypto.ts';
import {
  type Codec,
  type Codecs,
  type Direction,
  directionOf,
  isLive,
  isSecure,
  type MediaDescription,
  type MediaKind,
  receives,
  sends,
  type SessionDescription,
} from './description.ts';
import { H264, isOurVideo } from './h264.ts';
import { remembered } from './remembered.ts';
import { agreedByOurAnswer, agreedByTheirAnswer, type AgreedCrypto } from './sdes.ts';

/** A codec as the peer described it, so `payloadType` is the one to send with. RFC 3264 §5.1 */
export interface NegotiatedCodec extends Codec {
  readonly receivePayloadType: number;
}

/** A stream that an offer and its answer agree on. */
export interface Negotiated {
  /** Where to send. The host is as the peer wrote it, and may be a name. */
  readonly remote: Address;
  readonly rtcp: Address;
  readonly rtcpMux: boolean;
  readonly protocol: string;
  /** The codec to send in. */
  readonly codec: NegotiatedCodec;
  /** Every voice or video codec that both sides listed, in the peer's order. */
  readonly codecs: readonly NegotiatedCodec[];
  /** What we do. */
  readonly direction: Direction;
  /** The peer's a=ptime, in ms. */
  readonly packetTime: number | undefined;
  /** None for plain RTP. */
  readonly sendKey: Keying | undefined;
  /** Payload types, and their clock, which may not be the codec's. */
  readonly telephoneEvent: { readonly send: number; readonly receive: number; readonly clockRate: number } | undefined;
  /** The payload type of audio/tone, on the codec's clock. */
  readonly tonePayload: { readonly send: number } | undefined;
}

/** An offer and its answer. */
export interface Exchange {
  readonly local: SessionDescription;
  readonly remote: SessionDescription;
  readonly weOffered: boolean;
}

export interface Agreement {
  readonly negotiated: Negotiated;
  readonly crypto: AgreedCrypto | undefined;
}

/** A copy, so that a call does not keep the peer's whole text for the sake of its address. */
const sharedHost = remembered((host: string): string => host);

/** What the two m= lines in one place agree on. Never plain RTP if either side asked for SRTP. */
export function negotiate(exchange: Exchange, slot: number, kind: MediaKind): Agreement | undefined {
  const [local, remote] = [exchange.local.media[slot], exchange.remote.media[slot]];
  if (!local || !remote?.address || !isLive(local, kind) || !isLive(remote, kind)) return undefined;
  if (isSecure(local) !== isSecure(remote)) return undefined;
  const crypto = isSecure(local) ? agreeCrypto(exchange, local, remote) : undefined;
  if (isSecure(local) && !crypto) return undefined;
  const formats = agreeFormats(local.codecs, remote.codecs, kind);
  if (!formats) return undefined;
  const rtp = { host: sharedHost(remote.address), port: remote.port };
  const rtcpMux = hasRtcpMux(local) && hasRtcpMux(remote);
  const negotiated = {
    remote: rtp,
    rtcp: rtcpMux ? rtp : rtcpAddressOf(remote, rtp),
    rtcpMux,
    protocol: remote.protocol,
    direction: directionOf(
      sends(local.direction) && receives(remote.direction),
      receives(local.direction) && sends(remote.direction),
    ),
    packetTime: packetTimeOf(remote),
    sendKey: crypto?.ours.keys[0],
    codec: formats.codec,
    codecs: formats.codecs,
    telephoneEvent: formats.telephoneEvent,
    tonePayload: formats.tonePayload,
  };
  return { negotiated, crypto };
}

/** A format under the name and clock that we know it by, whatever a device or a test wrote. */
export function normalized(format: Codec): Codec {
  const { name, clockRate } = catalogued(format) ?? (isOurVideo(format) ? H264 : format);
  return name === format.name && clockRate === format.clockRate ? format : { ...format, name, clockRate };
}

function agreeCrypto(exchange: Exchange, local: MediaDescription, remote: MediaDescription): AgreedCrypto | undefined {
  if (!exchange.weOffered) return agreedByOurAnswer(remote, local);
  const outcome = agreedByTheirAnswer(exchange.local, local, remote);
  return outcome && 'ours' in outcome ? outcome : undefined;
}

type Formats = Pick<Negotiated, 'codec' | 'codecs' | 'telephoneEvent' | 'tonePayload'>;

const agreeFormats = remembered((local: Codecs, remote: Codecs, kind: MediaKind): Formats | undefined => {
  const shared = sharedFormats(local, remote);
  // RFC 3264 §6.1 and §7: each side sends in the other's favourite.
  const codecs = kind === 'audio' ? shared.filter(carriesMedia) : videoAmong(shared);
  const [codec] = codecs;
  if (!codec) return undefined;
  const [events, tone] = [eventsFor(codec, shared), toneFor(codec, shared)];
  return {
    codec,
    codecs,
    telephoneEvent: events && {
      send: events.payloadType,
      receive: events.receivePayloadType,
      clockRate: events.clockRate,
    },
    tonePayload: tone && { send: tone.payloadType },
  };
});

function sharedFormats(local: Codecs, remote: Codecs): NegotiatedCodec[] {
  return remote.flatMap((theirs) => {
    const alike = local.filter((ours) => sameFormat(ours, theirs));
    const ours = alike.find(({ payloadType }) => payloadType === theirs.payloadType) ?? alike[0];
    return ours ? [{ ...normalized(theirs), receivePayloadType: ours.payloadType }] : [];
  });
}

/** RFC 6184 §8.2.2: of several profiles, the payload type tells which was chosen. */
function videoAmong(shared: readonly NegotiatedCodec[]): NegotiatedCodec[] {
  const usable = shared.filter(isOurVideo);
  const echoed = usable.filter(({ payloadType, receivePayloadType }) => payloadType === receivePayloadType);
  return echoed.length > 0 ? echoed : usable;
}

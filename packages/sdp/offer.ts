import { assignPayloadTypes, telephoneEvent, tonePayload } from './codecs.ts';
import type { Codec, Codecs, MediaKind } from './description.ts';
import { H264, isOurVideo } from './h264.ts';
import { checkHold, directionToOffer, type Hold } from './hold.ts';
import { type Abilities, checkChoice, checkPorts, type LocalMedia, sharedCodecs } from './local.ts';
import type { Negotiated } from './negotiation.ts';
import { remembered } from './remembered.ts';
import { cryptoToOffer } from './sdes.ts';
import { changed, type Session } from './session.ts';
import { writeStream } from './write.ts';

const BOOLEANS = [true, false];

/** All but `negotiatedOnly` also hold for later offers, unless this one is refused. */
export interface OfferOptions {
  /** `false` resumes. Default: the present hold stays. */
  readonly hold?: Hold | undefined;
  readonly codecs?: readonly string[] | undefined;
  /** Only the codecs that are agreed, if any are. */
  readonly negotiatedOnly?: boolean | undefined;
  /** `true` also refuses the peer's plain offers from now on. */
  readonly srtp?: boolean | undefined;
  /** `false` removes the stream. */
  readonly video?: boolean | undefined;
  readonly tonePayload?: boolean | undefined;
}

export function withOptions(session: Session, options: OfferOptions, abilities: Abilities): Session {
  const wished = changed(session, {
    codecs: options.codecs ? sharedCodecs(...options.codecs) : session.codecs,
    hold: checkHold(options.hold) ?? session.hold,
    offersVideo: checkChoice('video option', options.video, BOOLEANS) ?? session.offersVideo,
    offersTones: checkChoice('tonePayload option', options.tonePayload, BOOLEANS) ?? session.offersTones,
  });
  const secure = checkChoice('srtp option', options.srtp, BOOLEANS);
  if (secure === undefined) return wished;
  const relaxed = abilities.srtp === 'refuse' ? 'refuse' : 'accept';
  const { audio, video } = session;
  return changed(wished, {
    srtp: secure ? 'require' : relaxed,
    audio: { ...audio, secure },
    video: { ...video, secure },
  });
}

/** The m= sections of our offer. RFC 3264 §8: every m= line keeps its place. */
export function offerStreams(
  session: Session,
  options: OfferOptions,
  abilities: Abilities,
  local: LocalMedia,
): string[] {
  const streams = [...session.slots];
  const place = (kind: MediaKind, formats: Codecs): void => {
    const { slot, secure = session.audio.secure, negotiated } = session[kind];
    const ports = checkPorts(local.portOf(kind));
    streams[slot >= 0 ? slot : streams.length] = writeStream(kind, ports, formats, {
      direction: directionToOffer(session),
      crypto:
        secure || session.srtp === 'require' ? cryptoToOffer(abilities.suites, ports.port, session[kind]) : undefined,
      rtcpMux: negotiated?.rtcpMux,
    });
  };
  const agreed = options.negotiatedOnly && !options.codecs && session.audio.negotiated;
  const { codecs, bound, offersTones } = session;
  place('audio', agreed ? agreedFormats(session, agreed, options) : audioFormats(codecs, bound, offersTones));
  if (session.offersVideo) place('video', videoFormats(session));
  return streams;
}

const audioFormats = remembered((codecs: Codecs, bound: Codecs, offersTones: boolean): Codecs => {
  // RFC 4733 §2.1: events and tones share the clock of their codec.
  const rates = [...new Set(codecs.map(({ clockRate }) => clockRate))];
  const tones = offersTones ? rates.map((rate) => tonePayload(rate)) : [];
  // Some devices have events only at 8 kHz, whatever the codec.
  const events = [...rates, 8000].map((rate) => telephoneEvent(rate));
  return assignPayloadTypes([...codecs, ...events, ...tones], bound);
});

/** The formats that were agreed, as we described them. */
function agreedFormats({ bound }: Session, negotiated: Negotiated, options: OfferOptions): Codec[] {
  const types = new Set([
    ...negotiated.codecs.map((codec) => codec.receivePayloadType),
    negotiated.telephoneEvent?.receive,
  ]);
  const formats = [...types].flatMap((type) => bound.find(({ payloadType }) => payloadType === type) ?? []);
  const tones = options.tonePayload ?? negotiated.tonePayload !== undefined;
  return tones ? [...formats, ...assignPayloadTypes([tonePayload(negotiated.codec.clockRate)], bound)] : formats;
}

/** Agreed video is offered again with its payload type and profile. RFC 3264 §8.3.2 */
function videoFormats({ video: { line, negotiated } }: Session): Codec[] {
  const bound = line?.codecs ?? [];
  const agreed = bound.find(({ payloadType }) => payloadType === negotiated?.codec.receivePayloadType);
  return assignPayloadTypes([agreed ?? bound.find(isOurVideo) ?? H264], agreed ? [agreed] : bound);
}

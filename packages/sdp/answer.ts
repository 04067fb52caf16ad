import { hasRtcpMux } from './attributes.ts';
import { answering, catalogued, companionsOf } from './codecs.ts';
import type { CryptoLine } from './crypto.ts';
import {
  type Codec,
  type Codecs,
  directionOf,
  isLive,
  type MediaDescription,
  type MediaKind,
  receives,
  sends,
  type SessionDescription,
} from './description.ts';
import { answeringVideo, isOurVideo } from './h264.ts';
import { type Abilities, checkPorts, type LocalMedia } from './local.ts';
import { remembered } from './remembered.ts';
import { chooseCrypto, cryptoToAnswer } from './sdes.ts';
import type { Session } from './session.ts';
import { writeRefused, writeStream } from './write.ts';

const MULTICAST = /^(2(2[4-9]|3\d)(\.\d+){3}$|ff[\da-f]{2}:)/i;

/** An offered stream that we can take. */
export interface Choice {
  readonly slot: number;
  /** As our answer lists them. */
  readonly codecs: Codecs;
  /** The peer's line that we accept. None for plain RTP. */
  readonly crypto: CryptoLine | undefined;
}

/** The one stream of a kind that we take. The stream in use keeps its place. */
export function chooseStream(
  offer: SessionDescription,
  kind: MediaKind,
  session: Session,
  abilities: Abilities,
): Choice | undefined {
  let choice: Choice | undefined;
  offer.media.forEach((offered, slot) => {
    if (choice && slot !== session[kind].slot) return;
    const keying = isLive(offered, kind) && isUnicast(offered) && keyingFor(offered, session, abilities);
    if (!keying) return;
    const codecs =
      kind === 'audio'
        ? commonAudio(offered.codecs, abilities.codecs, session.codecs)
        : commonVideo(offered, session, abilities);
    if (codecs.length > 0) choice = { slot, codecs, crypto: keying.crypto };
  });
  return choice;
}

/** The m= sections of our answer: one audio stream, one video stream only beside it, and port 0 for the others. */
export function answerStreams(
  offer: SessionDescription,
  session: Session,
  abilities: Abilities,
  local: LocalMedia,
  allCodecs: boolean,
): string[] {
  const audio = chooseStream(offer, 'audio', session, abilities);
  const video = audio && chooseStream(offer, 'video', session, abilities);
  return offer.media.map((offered, slot) => {
    const kind = slot === audio?.slot ? 'audio' : 'video';
    const choice = kind === 'audio' ? audio : video;
    if (choice?.slot !== slot) return writeRefused(offered);
    const formats =
      kind === 'audio' ? audioFormats(choice.codecs, offered.codecs, allCodecs) : choice.codecs.slice(0, 1);
    const ports = checkPorts(local.portOf(kind));
    // RFC 3264 §6.1
    const asked = offered.declaredDirection;
    return writeStream(kind, ports, formats, {
      direction: directionOf(receives(asked) && session.hold !== 'inactive', sends(asked) && !session.hold),
      crypto: choice.crypto && [cryptoToAnswer(choice.crypto, offer, ports.port, session[kind])],
      rtcpMux: hasRtcpMux(offered) && !formats.some(looksLikeRtcp),
    });
  });
}

function isUnicast({ address }: MediaDescription): boolean {
  return address !== undefined && !MULTICAST.test(address);
}

/** None if we refuse the stream's protocol or keys. An a=crypto line on RTP/AVP is ignored. */
function keyingFor(
  offered: MediaDescription,
  { srtp }: Session,
  { suites }: Abilities,
): Pick<Choice, 'crypto'> | undefined {
  const protocol = offered.protocol.toUpperCase();
  if (protocol === 'RTP/AVP') return srtp === 'require' ? undefined : { crypto: undefined };
  const crypto = protocol === 'RTP/SAVP' && srtp !== 'refuse' ? chooseCrypto(offered, suites) : undefined;
  return crypto && { crypto };
}

const commonAudio = remembered((offered: Codecs, able: Codecs, wished: Codecs): Codecs => {
  const ours = [...able, ...wished];
  return offered.flatMap((format) => {
    const codec = catalogued(format);
    return codec && ours.some(({ name }) => name === codec.name) ? [answering(format, codec)] : [];
  });
});

const audioFormats = remembered((common: Codecs, offered: Codecs, all: boolean): Codecs => {
  const codecs = all ? common : common.slice(0, 1);
  return [...codecs, ...companionsOf(codecs, offered)];
});

function commonVideo(offered: MediaDescription, session: Session, abilities: Abilities): Codec[] {
  if (abilities.video === 'refuse' && !session.offersVideo) return [];
  return offered.codecs.filter(isOurVideo).map(answeringVideo);
}

/** RFC 5761 §4: these payload types cannot share a port with RTCP. */
function looksLikeRtcp({ payloadType }: Codec): boolean {
  return payloadType >= 64 && payloadType <= 95;
}

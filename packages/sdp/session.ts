import { appended, NOTHING } from '#core';
import { bindPayloadTypes, catalogued, isTone } from './codecs.ts';
import {
  type Codecs,
  isLive,
  isSecure,
  liveStreamOf,
  type MediaDescription,
  type MediaKind,
  NO_CODECS,
  sends,
  type SessionDescription,
} from './description.ts';
import { isOurVideo } from './h264.ts';
import { holdOf, type Holds } from './hold.ts';
import type { Abilities, SrtpPolicy } from './local.ts';
import { type Exchange, negotiate, type Negotiated } from './negotiation.ts';
import { remembered } from './remembered.ts';
import type { AgreedCrypto } from './sdes.ts';
import type { Versions } from './versions.ts';
import { writeRefused } from './write.ts';

/** Our one stream of a kind, as the last exchange left it. */
export interface Stream {
  /** The place of its m= line, or -1. */
  readonly slot: number;
  /** Our m= line in force, unless either side gave it port 0. */
  readonly line: MediaDescription | undefined;
  readonly negotiated: Negotiated | undefined;
  readonly crypto: AgreedCrypto | undefined;
  /** Whether our next offer is SRTP. Video that has no say of its own follows the audio. */
  readonly secure: boolean | undefined;
}

/** What a call remembers between exchanges. It is replaced, never changed, so that a rollback or a fork can share it. */
export interface Session extends Holds {
  readonly state: 'idle' | 'offerSent' | 'offerReceived' | 'stable';
  /** The offer that awaits its answer. */
  readonly offer: SessionDescription | undefined;
  readonly lastSent: Versions | string | undefined;
  /** The voice codecs of our next offer. */
  readonly codecs: Codecs;
  readonly offersVideo: boolean;
  readonly offersTones: boolean;
  /** The configured policy, until the test asks for another on this call. */
  readonly srtp: SrtpPolicy;
  /** What each audio payload type has meant so far, our latest first. */
  readonly bound: Codecs;
  /** Each m= line of the session, in its refused form. */
  readonly slots: readonly string[];
  readonly audio: Stream;
  readonly video: Stream;
}

const NO_STREAM: Stream = { slot: -1, line: undefined, negotiated: undefined, crypto: undefined, secure: undefined };

export const newSession = remembered(({ codecs, srtp, video, tonePayload }: Abilities): Session => ({
  state: 'idle',
  offer: undefined,
  lastSent: undefined,
  hold: false,
  remoteHold: false,
  codecs,
  offersVideo: video === 'offer',
  offersTones: tonePayload,
  srtp,
  bound: NO_CODECS,
  slots: [],
  audio: NO_STREAM,
  video: NO_STREAM,
}));

/** A copy with changes. Spreading, or `Object.assign`, takes many times as long. */
export function changed(session: Session, changes: Partial<Session>): Session {
  return {
    state: changes.state ?? session.state,
    offer: 'offer' in changes ? changes.offer : session.offer,
    lastSent: changes.lastSent ?? session.lastSent,
    hold: changes.hold ?? session.hold,
    remoteHold: changes.remoteHold ?? session.remoteHold,
    codecs: changes.codecs ?? session.codecs,
    offersVideo: changes.offersVideo ?? session.offersVideo,
    offersTones: changes.offersTones ?? session.offersTones,
    srtp: changes.srtp ?? session.srtp,
    bound: changes.bound ?? session.bound,
    slots: changes.slots ?? session.slots,
    audio: changes.audio ?? session.audio,
    video: changes.video ?? session.video,
  };
}

/** The session once an offer has its answer. */
export function settle(session: Session, exchange: Exchange): Session {
  const audio = settleStream(session.audio, exchange, 'audio');
  const video = settleStream(session.video, exchange, 'video');
  const { negotiated } = audio;
  const theirs = (negotiated && exchange.remote.media[audio.slot]?.codecs) ?? NO_CODECS;
  const ours = (negotiated && audio.line?.codecs) ?? NO_CODECS;
  return changed(session, {
    state: 'stable',
    offer: undefined,
    codecs: negotiated ? inAgreedForm(session.codecs, ours, negotiated.codecs) : session.codecs,
    // A hold or a refresh must not bring back video that the peer has refused or removed.
    offersVideo: video.negotiated !== undefined,
    offersTones: session.offersTones || negotiated?.tonePayload !== undefined,
    bound: boundAfter(ours, theirs, session.bound),
    slots: sharedSlots(...exchange.local.media.map(writeRefused)),
    audio,
    video,
  });
}

/** Of several m= lines of a kind, ours is one that was agreed, and the one in use if that is. */
function settleStream(before: Stream, exchange: Exchange, kind: MediaKind): Stream {
  const { local, remote } = exchange;
  let ranked: readonly number[] = NOTHING;
  for (let slot = 0; slot < local.media.length; slot++) {
    if (local.media[slot]?.type.toLowerCase() !== kind) continue;
    ranked = slot === before.slot ? [slot, ...ranked] : appended(ranked, slot);
  }
  if (ranked.length === 0 && kind === 'video') return NO_STREAM;
  let firstLive: Stream | undefined;
  for (const slot of ranked) {
    const line = local.media[slot];
    if (!line || !isLive(line, kind) || !isLive(remote.media[slot], kind)) continue;
    const agreement = negotiate(exchange, slot, kind);
    const stream = { slot, line, negotiated: agreement?.negotiated, crypto: agreement?.crypto, secure: isSecure(line) };
    if (agreement) return stream;
    firstLive ??= stream;
  }
  return firstLive ?? { ...NO_STREAM, slot: ranked[0] ?? -1, secure: kind === 'audio' ? before.secure : undefined };
}

/** An agreed format, such as bandwidth-efficient AMR, is offered again in the agreed form. */
const inAgreedForm = remembered((codecs: Codecs, ours: Codecs, agreed: Negotiated['codecs']): Codecs => {
  const inUse = ours.filter(({ payloadType }) => agreed.some((each) => each.receivePayloadType === payloadType));
  return codecs.map((codec) => inUse.find(({ name }) => name === codec.name) ?? codec);
});

const boundAfter = remembered((ours: Codecs, theirs: Codecs, bound: Codecs): Codecs =>
  bindPayloadTypes(ours, bindPayloadTypes(theirs, bound)),
);

const sharedSlots = remembered((...slots: string[]): readonly string[] => slots);

/** The session's wishes as a description that the test wrote shows them. `answered` is the offer, if it is an answer. */
export function adopt(
  session: Session,
  description: SessionDescription,
  answered: SessionDescription | undefined,
  abilities: Abilities,
): Session {
  const stream = liveStreamOf(description, 'audio', session.audio.slot);
  if (!stream) return session;
  const codecs = stream.codecs.flatMap((format) => {
    const codec = catalogued(format);
    return codec ? [{ ...codec, parameters: format.parameters }] : [];
  });
  // An answer cannot receive what the offer does not send, so that shows no wish of ours.
  const offered = answered?.media[description.media.indexOf(stream)];
  const forced = offered !== undefined && !sends(offered.declaredDirection);
  const relaxed = session.srtp === 'require' ? abilities.srtp : session.srtp;
  return changed(session, {
    hold: forced ? session.hold : holdOf(stream),
    codecs: codecs.length > 0 ? codecs : session.codecs,
    offersVideo: liveStreamOf(description, 'video', session.video.slot)?.codecs.some(isOurVideo) ?? false,
    offersTones: stream.codecs.some(isTone),
    srtp: isSecure(stream) ? 'require' : relaxed,
  });
}

import { assignPayloadTypes, bindPayloadTypes, catalogued, telephoneEvent } from './codecs.ts';
import {
  type Codec,
  type Direction,
  isLiveAudio,
  isZeroAddress,
  type MediaDescription,
  receives,
  sends,
  type SessionDescription,
} from './description.ts';
import { negotiate, type Negotiated } from './negotiation.ts';
import { writeRefused } from './write.ts';

/** `true` is the way of RFC 3264 §8.4: sendonly, or inactive if the peer holds us too. */
export type Hold = boolean | 'sendonly' | 'inactive' | 'zeroAddress';

/** What a call remembers between exchanges. It is replaced, never changed, so that a rollback or a fork can share it. */
export interface Session {
  readonly state: 'idle' | 'offerSent' | 'offerReceived' | 'stable';
  /** The offer that awaits its answer. */
  readonly offer: SessionDescription | undefined;
  readonly lastSent: string | undefined;
  readonly hold: Hold;
  readonly remoteHold: boolean;
  readonly negotiated: Negotiated | undefined;
  /** The voice codecs of our next offer. */
  readonly codecs: readonly Codec[];
  /** What each payload type has meant so far, our latest first. */
  readonly bound: readonly Codec[];
  /** Each m= line of the session, in its refused form. */
  readonly slots: readonly string[];
  /** The place of our audio stream, or -1. */
  readonly audioSlot: number;
}

export function newSession(codecs: readonly Codec[]): Session {
  return {
    state: 'idle',
    offer: undefined,
    lastSent: undefined,
    hold: false,
    remoteHold: false,
    negotiated: undefined,
    codecs,
    bound: [],
    slots: [],
    audioSlot: -1,
  };
}

/** The session once an offer has its answer. */
export function settle(session: Session, local: SessionDescription, remote: SessionDescription): Session {
  const agreed = local.media.map((stream, index) => negotiate(stream, remote.media[index]));
  const inUse = agreed.findIndex(Boolean);
  const audioSlot = inUse >= 0 ? inUse : local.media.findIndex(({ type }) => type.toLowerCase() === 'audio');
  const theirs = bindPayloadTypes(remote.media[inUse]?.codecs ?? [], session.bound);
  const ours = local.media[inUse]?.codecs ?? [];
  return {
    ...session,
    state: 'stable',
    offer: undefined,
    negotiated: agreed[inUse],
    codecs: session.codecs.map(
      (codec) => ours.find((each) => each.name === codec.name && isInUse(each, agreed[inUse])) ?? codec,
    ),
    bound: bindPayloadTypes(ours, theirs),
    slots: local.media.map(writeRefused),
    audioSlot,
  };
}

/** An agreed format, such as bandwidth-efficient AMR, is offered again in the agreed form. */
function isInUse(codec: Codec, negotiated: Negotiated | undefined): boolean {
  return negotiated?.codecs.some(({ receivePayloadType }) => receivePayloadType === codec.payloadType) ?? false;
}

/** The formats of our next offer, with their payload types. */
export function formatsToOffer({ codecs, bound }: Session): Codec[] {
  // RFC 4733 §2.1: events share the clock of their codec.
  const events = [...new Set(codecs.map(({ clockRate }) => clockRate))].map((rate) => telephoneEvent(rate));
  return assignPayloadTypes([...codecs, ...events], bound);
}

/** The formats that were agreed, as we described them. */
export function agreedFormats({ bound }: Session, negotiated: Negotiated): Codec[] {
  const types = new Set([
    ...negotiated.codecs.map((codec) => codec.receivePayloadType),
    negotiated.telephoneEvent?.receive,
  ]);
  return [...types].flatMap((type) => bound.find(({ payloadType }) => payloadType === type) ?? []);
}

export function directionToOffer({ hold, remoteHold }: Session): Direction {
  if (hold === true) return remoteHold ? 'inactive' : 'sendonly';
  // Not recvonly while the peer holds us: it could then never resume in its answer.
  return hold === false || hold === 'zeroAddress' ? 'sendrecv' : hold;
}

/** The stream that says whether a description holds: the one in our place, or else the first live audio. */
export function audioOf(description: SessionDescription, slot: number): MediaDescription | undefined {
  const inPlace = description.media[slot];
  return inPlace && isLiveAudio(inPlace) ? inPlace : description.media.find(isLiveAudio);
}

export function remoteHoldAfterOffer(session: Session, offered: MediaDescription | undefined): boolean {
  const { hold, remoteHold, negotiated } = session;
  if (!offered) return remoteHold;
  if (receives(offered.direction)) return false;
  // A peer that refreshes the session repeats its last answer, which may only have mirrored our hold.
  const wasNotReceiving = negotiated !== undefined && !sends(negotiated.direction);
  const mirrors = offered.direction === 'inactive' || (hold === 'zeroAddress' && isZeroAddress(offered.address));
  return hold && wasNotReceiving && mirrors ? remoteHold : true;
}

export function remoteHoldAfterAnswer(
  { hold, remoteHold }: Session,
  offered: MediaDescription | undefined,
  answered: MediaDescription | undefined,
): boolean {
  if (!offered || !answered || !isLiveAudio(answered)) return remoteHold;
  if (receives(answered.direction)) return false;
  // Many devices answer any hold with inactive, which says nothing of their own wish.
  return hold || !sends(offered.direction) ? remoteHold : true;
}

/** The session's hold and codecs as a description that the test wrote shows them. */
export function adoptStream(
  session: Session,
  stream: MediaDescription | undefined,
  offered?: MediaDescription,
): Session {
  if (!stream) return session;
  const codecs = stream.codecs.flatMap((format) => {
    const codec = catalogued(format);
    return codec ? [{ ...codec, parameters: format.parameters }] : [];
  });
  // An answer cannot receive what the offer does not send, so that shows no wish of ours.
  const forced = offered !== undefined && !sends(offered.declaredDirection);
  return {
    ...session,
    hold: forced ? session.hold : holdOf(stream),
    codecs: codecs.length > 0 ? codecs : session.codecs,
  };
}

function holdOf({ direction, address }: MediaDescription): Hold {
  if (isZeroAddress(address)) return 'zeroAddress';
  return direction === 'sendonly' || direction === 'inactive' ? direction : false;
}

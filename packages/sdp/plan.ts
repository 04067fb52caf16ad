import { chooseStream } from './answer.ts';
import type { Keying } from './crypto.ts';
import { type Codecs, isSecure, liveStreamOf, type MediaKind, NO_CODECS } from './description.ts';
import type { Abilities } from './local.ts';
import { type Negotiated, normalized } from './negotiation.ts';
import { remembered } from './remembered.ts';
import type { Session } from './session.ts';

/** All that a media stream needs to know, now. */
export interface StreamPlan {
  /** As in our SDP in force, or else in our pending offer. A test may have written any number. */
  readonly localPort: number;
  /** The formats of our SDP in force and of our pending offer, with the payload types that we receive on. */
  readonly receivable: Codecs;
  /** The peer's: in force, and then those of its pending offer. None for plain RTP. */
  readonly receiveKeys: readonly Keying[];
  /** Our SDP in force, or else our pending offer, asks for SRTP. */
  readonly secure: boolean;
  readonly negotiated: Negotiated | undefined;
}

export function planOf(session: Session, kind: MediaKind, abilities: Abilities): StreamPlan | undefined {
  const { state, offer } = session;
  const { line, slot, negotiated } = session[kind];
  // RFC 3264 §5.1: an offerer must be ready to receive what it has offered.
  const pending = state === 'offerSent' && offer ? liveStreamOf(offer, kind, slot) : undefined;
  const ours = line ?? pending;
  if (!ours) return undefined;
  const secure = isSecure(ours);
  return {
    localPort: ours.port,
    receivable: receivable(ours.codecs, pending?.codecs ?? NO_CODECS),
    receiveKeys: secure ? peerKeys(session, kind, abilities) : [],
    secure,
    negotiated,
  };
}

const receivable = remembered((ours: Codecs, pending: Codecs): Codecs => {
  const added = pending.filter((codec) => !ours.some((old) => old.payloadType === codec.payloadType));
  return [...ours, ...added].map(normalized);
});

/** RFC 4568 §7.1.4: during a change, packets may come under either key. */
function peerKeys(session: Session, kind: MediaKind, abilities: Abilities): Keying[] {
  const inForce = session[kind].crypto?.theirs.keys ?? [];
  const offer = session.state === 'offerReceived' ? session.offer : undefined;
  const offered = (offer && chooseStream(offer, kind, session, abilities)?.crypto?.keys) ?? [];
  return [...inForce, ...offered.filter((keying) => !inForce.some((old) => sameKeying(old, keying)))];
}

function sameKeying(first: Keying, second: Keying): boolean {
  const sameMki = first.mki?.toString('hex') === second.mki?.toString('hex');
  return first.suite === second.suite && first.key.equals(second.key) && sameMki;
}

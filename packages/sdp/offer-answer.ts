import { printable, type Problem, UsageError } from '#core';
import { checkAnswer, checkOffer } from './checks.ts';
import { codecsNamed } from './codecs.ts';
import { type Codec, directionOf, receives, sends, type SessionDescription } from './description.ts';
import { chooseStream, commonCodecs, type Negotiated, withEvents } from './negotiation.ts';
import { parseSdp } from './parse.ts';
import {
  adoptStream,
  agreedFormats,
  audioOf,
  directionToOffer,
  formatsToOffer,
  type Hold,
  newSession,
  remoteHoldAfterAnswer,
  remoteHoldAfterOffer,
  type Session,
  settle,
} from './session.ts';
import { adoptVersion, type Versions, writeVersioned } from './versions.ts';
import {
  checkMediaAddress,
  type MediaAddress,
  newOrigin,
  writeAudio,
  writeRefused,
  writeSdp,
  zeroAddressFor,
} from './write.ts';

export type { Hold };

const HOLDS: readonly Hold[] = [true, false, 'sendonly', 'inactive', 'zeroAddress'];

export interface LocalMedia extends MediaAddress {
  /** Names from `CODEC_NAMES`, in any case, best first. */
  readonly codecs: readonly string[];
  /** For the o= line. Default: random. */
  readonly sessionId?: number | undefined;
}

export interface OfferOptions {
  /** `false` resumes. Default: the present hold stays. */
  readonly hold?: Hold | undefined;
  /** The codecs of this offer and, unless it is refused, of later ones. */
  readonly codecs?: readonly string[] | undefined;
  /** Only the codecs that are agreed, if any are. */
  readonly negotiatedOnly?: boolean | undefined;
}

export interface AnswerOptions {
  /** `false` resumes. Default: the present hold stays. */
  readonly hold?: boolean | undefined;
  /** Every codec in common, and not just the offerer's favourite. */
  readonly allCodecs?: boolean | undefined;
}

/** The offers and answers of one call, with one audio stream. RFC 3264 */
export class OfferAnswer {
  readonly #local: MediaAddress;
  readonly #configured: readonly Codec[];
  #session: Session;
  /** The session as it was before the pending offer. */
  #settled: Session;
  #versions: Versions;

  constructor(local: LocalMedia) {
    this.#local = checkMediaAddress(local);
    this.#configured = codecsNamed(local.codecs);
    this.#session = this.#settled = newSession(this.#configured);
    this.#versions = { origin: newOrigin(this.#local.address, local.sessionId), text: undefined };
  }

  get state(): Session['state'] {
    return this.#session.state;
  }

  get lastSent(): string | undefined {
    return this.#session.lastSent;
  }

  get localHold(): boolean {
    return this.#session.hold !== false;
  }

  /** The peer will not receive, by its own wish and not merely to mirror our hold. */
  get remoteHold(): boolean {
    return this.#session.remoteHold;
  }

  /** None before the first answer, or if the last exchange left no audio stream. */
  get negotiated(): Negotiated | undefined {
    return this.#session.negotiated;
  }

  /** Replaces an offer of ours that is still pending. */
  createOffer(options: OfferOptions = {}): string {
    // RFC 3264 §4
    if (this.state === 'offerReceived')
      throw new UsageError("Cannot make an SDP offer while the peer's offer has no answer.");
    const codecs = options.codecs ? codecsNamed(options.codecs) : this.#session.codecs;
    const session = { ...this.#session, codecs, hold: this.#hold(options.hold) };
    const agreed = options.negotiatedOnly && !options.codecs && session.negotiated;
    const formats = agreed ? agreedFormats(session, agreed) : formatsToOffer(session);
    // RFC 3264 §8: every m= line keeps its place.
    const streams = [...session.slots];
    const slot = session.audioSlot >= 0 ? session.audioSlot : streams.length;
    streams[slot] = writeAudio(this.#local.port, formats, directionToOffer(session));
    const { address } = this.#local;
    const text = this.#write(session.hold === 'zeroAddress' ? zeroAddressFor(address) : address, '0 0', streams);
    this.#session = { ...session, state: 'offerSent', offer: parseSdp(text), lastSent: text };
    return text;
  }

  /** Takes one audio stream, and refuses the others with port 0. */
  createAnswer(options: AnswerOptions = {}): string {
    const { offer, state, audioSlot } = this.#session;
    if (state !== 'offerReceived' || !offer)
      throw new UsageError('Cannot make an SDP answer: no offer is waiting for one.');
    const hold = this.#hold(options.hold);
    const slot = chooseStream(offer, this.#accepted(), audioSlot);
    const streams = offer.media.map((offered, index) => {
      if (index !== slot) return writeRefused(offered);
      const codecs = commonCodecs(offered, this.#accepted()).slice(0, options.allCodecs ? undefined : 1);
      // RFC 3264 §6.1
      const asked = offered.declaredDirection;
      const direction = directionOf(receives(asked) && hold !== 'inactive', sends(asked) && !hold);
      return writeAudio(this.#local.port, withEvents(codecs, offered), direction);
    });
    const text = this.#write(this.#local.address, offer.timing ?? '0 0', streams);
    this.#settle({ ...this.#session, hold, lastSent: text }, parseSdp(text), offer);
    return text;
  }

  /** Whether the offer has an audio stream that we can take. Changes nothing. */
  acceptable(offer: string): boolean {
    return chooseStream(parseSdp(offer), this.#accepted(), -1) >= 0;
  }

  /** Takes the peer's SDP: the answer if our offer is pending, or else an offer. */
  received(sdp: string): Problem[] {
    const description = parseSdp(sdp);
    const { offer, state } = this.#session;
    const violations =
      state === 'offerSent' && offer ? this.#takeAnswer(offer, description) : this.#takeOffer(description);
    return [...description.problems, ...violations];
  }

  /** Takes SDP that the test wrote: the answer if the peer's offer is pending, or else an offer. */
  sent(sdp: string): void {
    const description = parseSdp(sdp);
    const { offer, state, audioSlot, lastSent } = this.#session;
    const answered = state === 'offerReceived' ? offer : undefined;
    const stream = audioOf(description, audioSlot);
    const offered = stream && answered?.media[description.media.indexOf(stream)];
    // Repeating the last SDP, as a session refresh does, shows no new wish.
    const session = {
      ...(sdp === lastSent ? this.#session : adoptStream(this.#session, stream, offered)),
      lastSent: sdp,
    };
    this.#versions = adoptVersion(this.#versions, description.origin, sdp);
    if (answered) this.#settle(session, description, answered);
    else this.#session = { ...session, state: 'offerSent', offer: description };
  }

  /** The pending offer, of either side, was refused. Does nothing if there is none. */
  rollback(): void {
    this.#session = this.#settled;
  }

  /** An independent copy, for each early dialog of a forked INVITE. */
  fork(): OfferAnswer {
    const copy = new OfferAnswer({ ...this.#local, codecs: this.#configured.map(({ name }) => name) });
    copy.#session = this.#session;
    copy.#settled = this.#settled;
    copy.#versions = this.#versions;
    return copy;
  }

  #takeOffer(offer: SessionDescription): Problem[] {
    const session = this.#settled;
    const slot = chooseStream(offer, this.#accepted(), session.audioSlot);
    const remoteHold = remoteHoldAfterOffer(session, audioOf(offer, slot));
    this.#session = { ...session, state: 'offerReceived', offer, remoteHold };
    return checkOffer(offer, session.slots.length);
  }

  #takeAnswer(offer: SessionDescription, answer: SessionDescription): Problem[] {
    const session = settle(this.#session, offer, answer);
    const remoteHold = remoteHoldAfterAnswer(session, offer.media[session.audioSlot], answer.media[session.audioSlot]);
    this.#session = this.#settled = { ...session, remoteHold };
    return checkAnswer(offer, answer);
  }

  #settle(session: Session, local: SessionDescription, remote: SessionDescription): void {
    this.#session = this.#settled = settle(session, local, remote);
  }

  #accepted(): Codec[] {
    return [...this.#configured, ...this.#session.codecs];
  }

  #hold(wanted: Hold | undefined): Hold {
    if (wanted === undefined) return this.#session.hold;
    if (HOLDS.includes(wanted)) return wanted;
    throw new UsageError(`The hold "${printable(String(wanted))}" is unknown. Use one of: ${HOLDS.join(', ')}.`);
  }

  #write(address: string, timing: string, streams: readonly string[]): string {
    const written = writeVersioned(this.#versions, (origin) => writeSdp(origin, address, timing, streams));
    this.#versions = written;
    return written.text;
  }
}

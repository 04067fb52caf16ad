import { type Problem, UsageError } from '#core';
import { answerStreams, chooseStream } from './answer.ts';
import { checkAnswer, checkOffer } from './checks.ts';
import { liveStreamOf, type MediaKind, type SessionDescription } from './description.ts';
import { checkHold, remoteHoldAfterAnswer, remoteHoldAfterOffer } from './hold.ts';
import { type Abilities, abilitiesOf, type LocalMedia } from './local.ts';
import type { Negotiated } from './negotiation.ts';
import { type OfferOptions, offerStreams, withOptions } from './offer.ts';
import { parseShared } from './parse-shared.ts';
import { parseSdp } from './parse.ts';
import { planOf, type StreamPlan } from './plan.ts';
import { MAX_REMEMBERED_LENGTH } from './remembered.ts';
import { adopt, changed, newSession, type Session, settle } from './session.ts';
import { adoptVersion, nextVersion, textOf, type Versions } from './versions.ts';
import { newOrigin, writeBody, writeOrigin, zeroAddressFor } from './write.ts';

export interface AnswerOptions {
  /** `false` resumes. Default: the present hold stays. */
  readonly hold?: boolean | undefined;
  /** Every codec in common, and not just the offerer's favourite. */
  readonly allCodecs?: boolean | undefined;
}

/** The offers and answers of one call, with one audio stream and at most one video stream. RFC 3264 */
export class OfferAnswer {
  readonly #local: LocalMedia;
  readonly #abilities: Abilities;
  #session: Session;
  /** The session as it was before the pending offer. */
  #settled: Session;
  #versions: Versions;

  /** With `forked`, it goes on from where that one stands. */
  constructor(local: LocalMedia, forked?: OfferAnswer) {
    this.#local = local;
    this.#abilities = forked ? forked.#abilities : abilitiesOf(local);
    this.#session = forked ? forked.#session : newSession(this.#abilities);
    this.#settled = forked ? forked.#settled : this.#session;
    this.#versions = forked
      ? forked.#versions
      : { origin: newOrigin(this.#abilities.address, local.sessionId), content: undefined };
  }

  get state(): Session['state'] {
    return this.#session.state;
  }

  get lastSent(): string | undefined {
    const { lastSent } = this.#session;
    return typeof lastSent === 'object' ? textOf(lastSent) : lastSent;
  }

  get localHold(): boolean {
    return this.#session.hold !== false;
  }

  /** The peer will not receive, by its own wish and not merely to mirror our hold. */
  get remoteHold(): boolean {
    return this.#session.remoteHold;
  }

  /** The audio. None before the first answer, or if the last exchange left no audio stream. */
  get negotiated(): Negotiated | undefined {
    return this.#session.audio.negotiated;
  }

  /** Where audio is received, for SDP that is written elsewhere. */
  get audioAddress(): { readonly address: string; readonly port: number } {
    return { address: this.#abilities.address, port: this.#local.portOf('audio').port };
  }

  /** None unless we have a live m= line of that kind, pending or in force. One that the peer refused is not live. */
  stream(kind: MediaKind): StreamPlan | undefined {
    return planOf(this.#session, kind, this.#abilities);
  }

  /** Replaces an offer of ours that is still pending. */
  createOffer(options: OfferOptions = {}): string {
    // RFC 3264 §4
    if (this.state === 'offerReceived')
      throw new UsageError("Cannot make an SDP offer while the peer's offer has no answer.");
    const session = withOptions(this.#session, options, this.#abilities);
    const streams = offerStreams(session, options, this.#abilities, this.#local);
    const { address } = this.#abilities;
    const [text, offer] = this.#write(
      session.hold === 'zeroAddress' ? zeroAddressFor(address) : address,
      '0 0',
      streams,
    );
    this.#become(changed(session, { state: 'offerSent', offer, lastSent: this.#versions }));
    return text;
  }

  /** Takes one audio stream and one video stream beside it, and refuses the others with port 0. */
  createAnswer(options: AnswerOptions = {}): string {
    const { offer, state } = this.#session;
    if (state !== 'offerReceived' || !offer)
      throw new UsageError('Cannot make an SDP answer: no offer is waiting for one.');
    const session = changed(this.#session, { hold: checkHold(options.hold) ?? this.#session.hold });
    const streams = answerStreams(offer, session, this.#abilities, this.#local, options.allCodecs ?? false);
    const [text, local] = this.#write(this.#abilities.address, offer.timing ?? '0 0', streams);
    this.#become(settle(changed(session, { lastSent: this.#versions }), { local, remote: offer, weOffered: false }));
    return text;
  }

  /** Whether the offer has an audio stream that we can take. Changes nothing. */
  acceptable(offer: string): boolean {
    return chooseStream(parseShared(offer), 'audio', this.#session, this.#abilities) !== undefined;
  }

  /** Takes the peer's SDP: the answer if our offer is pending, or else an offer. */
  received(sdp: string): Problem[] {
    const description = parseShared(sdp);
    const { offer, state } = this.#session;
    const violations =
      state === 'offerSent' && offer ? this.#takeAnswer(offer, description) : this.#takeOffer(description);
    return description.problems.length === 0 ? violations : [...description.problems, ...violations];
  }

  /** Takes SDP that the test wrote: the answer if the peer's offer is pending, or else an offer. */
  sent(sdp: string): void {
    const description = parseSdp(sdp);
    const { offer, state } = this.#session;
    const answered = state === 'offerReceived' ? offer : undefined;
    // Repeating the last SDP, as a session refresh does, shows no new wish.
    const wished = sdp === this.lastSent ? this.#session : adopt(this.#session, description, answered, this.#abilities);
    const session = changed(wished, { lastSent: sdp });
    this.#versions = adoptVersion(this.#versions, description.origin, sdp);
    if (answered) this.#become(settle(session, { local: description, remote: answered, weOffered: false }));
    else this.#become(changed(session, { state: 'offerSent', offer: description }));
  }

  /** The pending offer, of either side, was refused. Does nothing if there is none. */
  rollback(): void {
    if (this.#session !== this.#settled) this.#become(this.#settled);
  }

  /** An independent copy, for each early dialog of a forked INVITE. */
  fork(): OfferAnswer {
    return new OfferAnswer(this.#local, this);
  }

  #takeOffer(offer: SessionDescription): Problem[] {
    const session = this.#settled;
    const slot = chooseStream(offer, 'audio', session, this.#abilities)?.slot ?? -1;
    const remoteHold = remoteHoldAfterOffer(session, session.audio.negotiated, liveStreamOf(offer, 'audio', slot));
    this.#become(changed(session, { state: 'offerReceived', offer, remoteHold }));
    return checkOffer(offer, session.slots.length);
  }

  #takeAnswer(offer: SessionDescription, answer: SessionDescription): Problem[] {
    const session = settle(this.#session, { local: offer, remote: answer, weOffered: true });
    const { slot } = session.audio;
    const remoteHold = remoteHoldAfterAnswer(session, offer.media[slot], answer.media[slot]);
    this.#become(remoteHold === session.remoteHold ? session : changed(session, { remoteHold }));
    return checkAnswer(offer, answer);
  }

  #become(session: Session): void {
    this.#session = session;
    if (session.state === 'stable') this.#settled = session;
    this.#local.onChange?.();
  }

  #write(address: string, timing: string, streams: readonly string[]): [string, SessionDescription] {
    const { origin, content } = (this.#versions = nextVersion(this.#versions, writeBody(address, timing, streams)));
    const text = writeOrigin(origin) + content.lines;
    // Near the limit of length, the o= line counts too.
    return [text, text.length > MAX_REMEMBERED_LENGTH ? parseSdp(text) : content.description];
  }
}

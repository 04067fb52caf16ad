import { appended, NOTHING, type Retransmitter, type Timer } from '#core';
import type { DigestClient } from '#digest';
import type { OfferAnswer } from '#sdp';
import type { SipMessage } from '../message/index.ts';
import type { Flow } from '../transport/flow.ts';
import type { CallBearer } from './call-bearer.ts';
import type { CallState } from './call.ts';
import type { Received, Sent } from './exchanges.ts';
import type { Publication } from './publication.ts';
import type { Credentials } from './send-request.ts';
import type { Subscription } from './subscription.ts';

/** All that one first request leads to: its retries, and the dialogs of every branch of a fork. */
export class Leg {
  callId: string;
  localTag: string;
  dialogs: readonly Dialog[] = NOTHING;
  subscriptions: readonly Subscription[] = NOTHING;
  /** The last CSeq number that we sent. */
  sequence = 0;
  /** Credentials belong to a Call-ID (RFC 3261 §22.3). */
  digest: DigestClient | undefined;
  /** Those of its first request, for the requests in its dialogs. */
  credentials: Credentials | undefined;
  /** Something has been sent on it. */
  used = false;
  /** The offer/answer exchange before there is a dialog. */
  media: OfferAnswer | undefined;
  call: CallState | undefined;
  bearer: CallBearer | undefined;
  publication: Publication | undefined;

  constructor(callId: string, localTag: string) {
    this.callId = callId;
    this.localTag = localTag;
  }

  get live(): boolean {
    if (this.publication) return true;
    return (this.call !== undefined && this.call.state !== 'ended') || this.subscriptions.some(({ ended }) => !ended);
  }

  cancelTimers(): void {
    for (const { timer } of this.subscriptions) timer?.cancel();
    for (const dialog of this.dialogs) {
      dialog.endSession();
      for (const { repeats } of dialog.awaitingAck) repeats?.cancel();
    }
  }
}

/** A 2xx or a reliable provisional response of ours that has not been acknowledged. */
export interface Unacknowledged {
  readonly request: Received;
  readonly response: SipMessage;
  readonly repeats: Retransmitter | undefined;
  /** The test sent it, so its acknowledgement is the test's to wait for. */
  readonly manual: boolean;
}

/** Of the ACKs that one dialog keeps, and of those that it waits for. */
export const REMEMBERED_ACKS = 8;

/** RFC 3261 §12 */
export class Dialog {
  readonly leg: Leg;
  readonly localTag: string;
  readonly remoteTag: string;
  /** The From and To of our requests, tags included. */
  readonly local: string;
  readonly remote: string;
  target: string;
  routes: readonly string[];
  remoteSequence: number | undefined;
  /** The state of the call in this dialog, if it has one. */
  session: 'early' | 'confirmed' | 'ended' | undefined;
  media: OfferAnswer | undefined;
  /** The latest INVITE in each direction. */
  ourInvite: Sent | undefined;
  theirInvite: Received | undefined;
  ourBye: Sent | undefined;
  /** The CSeq number of our INVITE whose responses have already brought their SDP. */
  describedSequence: number | undefined;
  /** The same, if a reliable provisional response brought it. */
  describedReliably: number | undefined;
  /** The last reliable provisional response that came in order. */
  reliable: { readonly sequence: number | undefined; readonly rseq: number } | undefined;
  /** Our INVITE whose 2xx we have yet to acknowledge. */
  owesAck: Sent | undefined;
  /** Several, since a re-INVITE may overtake the ACK of the INVITE before it. */
  ourAcks: readonly { readonly message: SipMessage; readonly flow: Flow }[] = NOTHING;
  awaitingAck: readonly Unacknowledged[] = NOTHING;
  awaitingPrack: Unacknowledged | undefined;
  peerAllowsUpdate = false;
  /** The largest Min-SE that has come inside the dialog. */
  leastInterval: number | undefined;
  sessionTimer: { readonly interval: number; readonly weRefresh: boolean; readonly timer: Timer } | undefined;

  private constructor(leg: Leg, request: SipMessage, response: SipMessage, weAsked: boolean) {
    const from = request.header('From') ?? '';
    const to = response.header('To') ?? '';
    const remote = weAsked ? response.to : request.from;
    const peer = weAsked ? response : request;
    this.leg = leg;
    this.localTag = (weAsked ? request.from : response.to)?.tag ?? '';
    this.remoteTag = remote?.tag ?? '';
    this.local = weAsked ? from : to;
    this.remote = weAsked ? to : from;
    this.target = peer.contacts[0]?.uri ?? remote?.uri ?? '';
    this.routes = routeSetOf(peer);
    leg.dialogs = appended(leg.dialogs, this);
  }

  /** RFC 3261 §12.1.2: the dialog that a response to our request makes. */
  static asCaller(leg: Leg, request: SipMessage, response: SipMessage): Dialog {
    const dialog = new Dialog(leg, request, response, true);
    dialog.media = leg.media?.fork();
    return dialog;
  }

  /** RFC 3261 §12.1.1: the dialog that our response makes. A NOTIFY, which has both tags, stands for both messages. */
  static asCallee(leg: Leg, request: SipMessage, response: SipMessage): Dialog {
    const dialog = new Dialog(leg, request, response, false);
    dialog.remoteSequence = request.cseq?.number;
    dialog.media = leg.media;
    return dialog;
  }

  /** RFC 3261 §12.2 */
  refreshTarget(peer: SipMessage): void {
    this.target = peer.contacts[0]?.uri ?? this.target;
    if (peer.header('Allow') !== undefined) this.peerAllowsUpdate = peer.hasToken('Allow', 'UPDATE');
  }

  /** A second 2xx to the same INVITE takes the place of the first. */
  awaitAck(waiting: Unacknowledged): void {
    if (this.awaitingAck.length === 0) return void (this.awaitingAck = [waiting]);
    const kept = [...this.awaitingAck.filter(({ request }) => request !== waiting.request), waiting].slice(
      -REMEMBERED_ACKS,
    );
    for (const old of this.awaitingAck) if (!kept.includes(old)) old.repeats?.cancel();
    this.awaitingAck = kept;
  }

  awaitPrack(waiting: Unacknowledged): void {
    this.awaitingPrack?.repeats?.cancel();
    this.awaitingPrack = waiting;
  }

  endSession(): void {
    this.session = 'ended';
    this.sessionTimer?.timer.cancel();
    this.awaitingPrack?.repeats?.cancel();
  }
}

/** Reversed at the caller, in order at the callee. */
export function routeSetOf(peer: SipMessage): readonly string[] {
  const recorded = peer.headers('Record-Route');
  if (recorded.length === 0) return NOTHING;
  return peer.isResponse ? recorded.toReversed() : recorded;
}

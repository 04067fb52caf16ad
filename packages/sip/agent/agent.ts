import {
  appended,
  NOTHING,
  SmallMap,
  SmallSet,
  Miss,
  plainEntry,
  rememberingLast,
  UsageError,
  WaitQueue,
  type Activity,
  type Address,
  type Cast,
  type Eventually,
  type Retransmitter,
  type SipSettings,
  type Value,
} from '#core';
import type { DigestClient } from '#digest';
import { MediaActor, MediaPorts, type Bearer } from '#media';
import type { Impairment } from '#net';
import type { OfferAnswer } from '#sdp';
import { formatUri, shelve, type SipMessage } from '../message/index.ts';
import { answerUnasked } from '../procedures/autopilot.ts';
import { answerLeftovers, endCalls, isOver, reportUnheardErrors, signOff } from '../procedures/teardown.ts';
import type { ServerTransaction } from '../transaction/server.ts';
import type { Receiver, Transaction } from '../transaction/stack.ts';
import type { Timers } from '../transaction/timers.ts';
import { transportParams, type Flow, type Hop } from '../transport/flow.ts';
import { Arrivals } from './arrivals.ts';
import { Bindings } from './bindings.ts';
import { bearerOfLeg, callMeant, newOfferAnswer } from './call-bearer.ts';
import type { CallState } from './call.ts';
import type { Dialog, Leg } from './dialog.ts';
import { isUnanswered, type Received, type Sent } from './exchanges.ts';
import type { AgentHost, Place } from './host.ts';
import { Legs } from './legs.ts';
import type { SipAccount } from './network.ts';
import { receiveLoose, receiveRequest } from './receive.ts';
import { counterOf } from './counter-names.ts';
import { Rung } from './rung.ts';
import { Stopwatch } from './stopwatch.ts';
import { turnTo } from './track.ts';

/** How far back a wait, an ACK or a response can refer. */
const HISTORY = 64;

function isAutomatic({ automatic }: Received): boolean {
  return automatic === true;
}

// The domain may carry a port, so it is not left to formatUri.
export const userUri: (user: string, domain: string) => string = rememberingLast(
  (user: string, domain: string): string => `${formatUri({ scheme: 'sip', user, host: 'x' }).slice(0, -1)}${domain}`,
);

export interface Traits {
  /** Answers whatever comes, as a phone on auto-answer does. */
  readonly autoAnswer?: boolean | undefined;
  /** False offers and answers audio, but neither sends nor hears any. */
  readonly media?: boolean | undefined;
  /** The party that has registered, if this one only stands in for it in one call of a load. */
  readonly principal?: SipAgent;
  /** Without media: whose port the SDP names, so that thousands of calls need no more than one. */
  readonly portOwner?: SipAgent;
}

/** The state of one SIP party. It follows dialogs from what is on the wire, whether a procedure or the test sent it. */
export class SipAgent extends MediaActor implements Receiver {
  readonly host: AgentHost;
  readonly account: SipAccount;
  readonly settings: SipSettings;
  readonly traits: Traits;
  /** The address of record. */
  readonly uri: string;
  readonly contact: string;
  readonly contactUser: string;
  /** What follows the URI in Contact, such as `;isfocus`. */
  contactParams = '';
  readonly legs: Legs = new Legs(this);
  readonly stopwatch: Stopwatch | undefined;
  readonly bindings: Bindings = new Bindings();
  readonly arrivals: Arrivals = new Arrivals();
  readonly inbox: WaitQueue<Received>;
  /** Requests that have no final response yet. */
  readonly unanswered: SmallSet<Received> = new SmallSet();
  /** The latest requests that message-level steps sent, and the latest messages that waits took. */
  sentByHand: readonly Sent[] = NOTHING;
  matched: readonly Received[] = NOTHING;
  /** The latest repeats by method or status, which a wait can keep running. */
  readonly repeats: SmallMap<Retransmitter> = new SmallMap();
  /** Where a message-level request goes when it names no target. */
  currentDialog: Dialog | undefined;
  lastDigest: DigestClient | undefined;
  /** The last message that a wait or a procedure took. */
  lastMatched: SipMessage | undefined;
  lastSent: { readonly message: SipMessage; readonly flow: Flow; readonly sent?: Sent } | undefined;
  lastReceivedFlow: Flow | undefined;
  /** The last response that went to a procedure instead of the queue. */
  lastHandled: Received | undefined;
  /** The latest INVITEs that the test has given a final response itself. */
  answeredByHand: readonly Received[] = NOTHING;
  readonly #ticket: number;
  #mediaPorts: MediaPorts | undefined;
  /** Of a stand-in, which leaves them before they end. */
  #transactions: readonly Transaction[] = NOTHING;

  constructor(name: string, cast: Cast, host: AgentHost, account: SipAccount, traits: Traits = {}) {
    super(name, cast);
    cast.add(this);
    this.host = host;
    this.account = account;
    this.traits = traits;
    this.settings = this.session.settings.sip;
    const { journal, clock } = this.session;
    this.stopwatch = journal.ledger && new Stopwatch(journal.ledger, clock, traits.principal !== undefined);
    this.inbox = new WaitQueue(this.settings.queueLimit, isAutomatic);
    const { principal } = traits;
    this.uri = principal?.uri ?? userUri(account.user, account.domain ?? host.domain);
    this.contactUser = principal?.contactUser ?? host.join(this, account.user);
    this.contact =
      principal?.contact ??
      formatUri({ scheme: 'sip', user: this.contactUser, ...host.advertised, params: transportParams(host.transport) });
    this.#ticket = (principal && host.switchboard?.join(this)) ?? 0;
  }

  get autoAnswer(): boolean {
    return this.traits.autoAnswer === true;
  }

  get mediaPorts(): MediaPorts {
    const { host, traits } = this;
    if (traits.portOwner) return traits.portOwner.mediaPorts;
    return (this.#mediaPorts ??= new MediaPorts(this, {
      host: host.stack.sockets.local.host,
      range: host.network.mediaPorts,
      stun: host.stunServer && { server: host.stunServer, interval: this.settings.stunInterval },
    }));
  }

  get timers(): Timers {
    return this.settings;
  }

  get calls(): CallState[] {
    const legs = this.legs.all;
    const only = legs.length === 1 ? legs[0]?.call : undefined;
    if (only) return [only];
    const calls: CallState[] = [];
    for (const { call } of legs) if (call) calls.push(call);
    return calls;
  }

  /** The calls that a test can see: those that have an INVITE, and are not set aside. */
  get visibleCalls(): CallState[] {
    return this.calls.filter(({ sent, received, aside }) => !aside && (sent ?? received));
  }

  override get secrets(): readonly string[] {
    return this.account.password ? [this.account.password] : [];
  }

  /** Our Via's address and our Contact on a flow. A party has one of each; a device has one for each transport. */
  reachedOn(_flow: Flow): { readonly address: Address; readonly contact: string } {
    return { address: this.host.advertised, contact: this.contact };
  }

  hopsTo(place: Place): Eventually<readonly Hop[]> {
    return this.host.hopsTo(place);
  }

  /** The offer/answer exchange that a message in this dialog, or before it, belongs to. */
  mediaOf(leg: Leg, dialog: Dialog | undefined, beginsCall = false): OfferAnswer {
    const streams = (beginsCall || leg.call) && this.traits.media !== false;
    return ((dialog ?? leg).media ??= newOfferAnswer(this, streams ? bearerOfLeg(this, leg) : undefined));
  }

  bearerOf(named: object | undefined): Bearer | undefined {
    if (this.traits.media === false)
      throw new UsageError(`${this.name} has no audio: it was opened with media: false.`);
    const call = callMeant(this, named);
    return call && bearerOfLeg(this, call.leg);
  }

  impede(direction: 'send' | 'receive', message: SipMessage, flow: Flow, deliver: () => void): boolean {
    if (!this.impairs('signalling', direction)) return false;
    if (!this.convey('signalling', direction, deliver, flow.transport !== 'udp'))
      this.log(direction === 'send' ? 'sent' : 'received', `${message.summary} is lost to the impairment`);
    return true;
  }

  rememberSent(sent: Sent): void {
    this.sentByHand = appended(this.sentByHand, sent, HISTORY);
  }

  rememberAnswered(invite: Received): void {
    this.answeredByHand = appended(this.answeredByHand, invite, HISTORY);
  }

  /** Takes the oldest fitting message from the queue. */
  take(fits: (received: Received) => boolean): Received | undefined {
    const received = this.inbox.take(fits);
    if (!received) return undefined;
    received.taken = true;
    if (received.leg?.call?.received === received) turnTo(this, received.leg.call);
    this.matched = appended(this.matched, received, HISTORY);
    this.lastMatched = received.message;
    this.currentDialog = received.dialog ?? this.currentDialog;
    if (this.session.journal.detailed) this.log('matched', received.message.summary);
    return received;
  }

  /** Offers a message to the waits. If it is a request that none of them takes, it may be answered unasked. */
  deliver(received: Received): void {
    if (isUnanswered(received)) this.unanswered.add(received);
    if (!this.inbox.push(received)) {
      this.unanswered.delete(received);
      received.transaction?.terminate();
      const hint = 'Raise the setting sip.queueLimit if that many are expected.';
      return this.fault(
        'receiving',
        new Miss('Error', `more than ${this.settings.queueLimit} messages lie unread`, { hint }),
      );
    }
    this.changed();
    if (!received.taken) answerUnasked(this, received);
  }

  record(direction: 'sent' | 'received', message: SipMessage, flow: Flow, retransmission: boolean): void {
    const { journal, clock } = this.session;
    const rung = new Rung(clock.now(), this.name, direction, message, flow, retransmission);
    this.count(counterOf(direction, message, retransmission));
    if (direction === 'received') {
      this.lastReceivedFlow = flow;
      this.arrivals.add(rung);
      // Nothing else may wake a wait for a repeat, and it must wake after the transaction has seen it.
      this.changedSoon();
    }
    journal.add(journal.detailed ? plainEntry(rung) : rung);
  }

  onCallId(callId: string, isKnown: boolean): void {
    this.host.switchboard?.[isKnown ? 'claim' : 'forget'](callId, this);
  }

  onTransaction(transaction: Transaction): void {
    if (!this.traits.principal) return;
    this.#transactions = appended(this.#transactions, transaction);
    if (this.#transactions.length % HISTORY > 0) return;
    this.#transactions = this.#transactions.filter(({ state }) => state !== 'terminated');
  }

  onRequest(transaction: ServerTransaction): void {
    this.guarded(() => receiveRequest(this, transaction));
  }

  onLoose(message: SipMessage, flow: Flow): void {
    this.guarded(() => receiveLoose(this, message, flow));
  }

  /** Whatever a message sets off may fail the test, but never the process. */
  guarded(handle: () => void): void {
    try {
      handle();
    } catch (thrown) {
      this.fault('receiving', thrown);
    }
  }

  override beginRelease(): void {
    reportUnheardErrors(this);
    this.stopwatch?.settleAttempts(this.calls, !this.session.cutShort);
    super.beginRelease();
    answerLeftovers(this);
  }

  override rest(): void {
    if (this.watchers.size === 0) this.lastHandled = undefined;
    for (const rung of this.session.journal.recentMessages) if (rung instanceof Rung) shelve(rung.message);
  }

  override get isTidy(): boolean {
    return this.bindings.all.length === 0 && this.legs.all.every(isOver);
  }

  override endCalls(activity: Activity): Promise<void> {
    return endCalls(this, activity);
  }

  override signOff(activity: Activity): Promise<void> {
    return signOff(this, activity);
  }

  override async close(): Promise<void> {
    this.bindings.refresh?.cancel();
    for (const repeats of this.repeats.values()) repeats.cancel();
    for (const leg of this.legs.all) leg.cancelTimers();
    this.stopwatch?.settleSessions(this.calls);
    if (this.traits.principal) this.#stepDown();
    if (this.traits.portOwner) return;
    await super.close();
    await this.#mediaPorts?.close();
    if (!this.traits.principal) await this.host.leave(this.contactUser);
  }

  #stepDown(): void {
    const { stack, switchboard } = this.host;
    switchboard?.leave(this, this.#ticket);
    for (const transaction of this.#transactions) {
      // RFC 3261 §13.2.2.4: the 2xx is repeated for as long as its ACK is lost.
      const { callId, cseq } = transaction.request;
      const acks =
        transaction.state === 'accepted' ? this.legs.withCallId(callId).at(-1)?.call?.dialog?.ourAcks : undefined;
      stack.retire(
        transaction,
        acks?.findLast(({ message }) => message.cseq?.number === cseq?.number),
      );
    }
  }

  override checkImpairment({ losesOrReordersSignalling }: Impairment): void {
    const { transport } = this.host;
    if (losesOrReordersSignalling && transport !== 'udp')
      throw new UsageError(`Signalling over ${transport.toUpperCase()} can be delayed, but not lost or reordered.`);
  }

  override predefinedVariables(): Record<string, Value> {
    const { advertised, domain, transport } = this.host;
    const { mediaPorts } = this;
    return {
      ...super.predefinedVariables(),
      VOIP_User: this.account.user,
      VOIP_Domain: domain,
      VOIP_Uri: this.uri,
      VOIP_Contact: this.contact,
      VOIP_LocalIP: advertised.host,
      VOIP_LocalPort: advertised.port,
      VOIP_Transport: transport.toUpperCase(),
      VOIP_MediaIP: advertised.host,
      // Reading it binds the port.
      get VOIP_MediaBasePort(): number {
        return mediaPorts.base.rtp.advertised;
      },
    };
  }
}

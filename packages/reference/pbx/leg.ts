import { Activity, Cast, Session, type Clock, type Settings, type Timer } from '#core';
import * as sip from '#sip';
import { setMaxListeners } from 'node:events';
import type { Bridge } from './bridge.ts';
import { Keypad } from './keypad.ts';
import { Line } from './line.ts';
import type { Wire } from './wire.ts';

/** 64*T1, and a little more so that the transaction gives up first. */
const LONGEST_EXCHANGE = 32_500;
/** A phone that vanishes sends no BYE. */
export const LONGEST_CALL = 4 * 3_600_000;

/** What a leg needs of the PBX. */
export interface LegOwner {
  readonly wire: Wire;
  readonly clock: Clock;
  readonly settings: Settings;
  /** True if the PBX deals with this request inside the call. If not, the leg answers as any phone would. */
  takes(leg: Leg, received: sip.Received): boolean;
  changed(leg: Leg): void;
  forget(leg: Leg): void;
}

export interface LegOptions {
  readonly hop: sip.Hop;
  /** The account at the far end. */
  readonly user: string | undefined;
  /** Whom the far end takes us for. */
  readonly identity: sip.SipAccount;
}

/** One call between the PBX and a phone. It is a user agent of its own, so whatever goes wrong in it ends only it. */
export class Leg extends sip.SipAgent {
  /** The conference's, once the leg is in one. */
  declare contact: string;
  readonly user: string | undefined;
  readonly keypad: Keypad = new Keypad(this);
  /** Set as soon as the INVITE has come or is on its way. */
  call!: sip.CallState;
  line!: Line;
  bridge: Bridge | undefined;
  /** It is being transferred, and so outlives the party that it is joined to. */
  inTransfer = false;
  /** Its caller has withheld its identity, which a transfer must not give away. */
  anonymous = false;
  /** While it rings: ends the ringing, and gives the bridge that the caller will come to. */
  pickUp: (() => Bridge) | undefined;
  /** The values of the Reason header that it ended with (RFC 3326). */
  reasons: readonly string[] = [];
  readonly #owner: LegOwner;
  readonly #ending = new AbortController();
  #turns: Promise<unknown> = Promise.resolve();
  #limit: Timer | undefined;
  #summary = '';

  constructor(owner: LegOwner, { hop, user, identity }: LegOptions) {
    const { clock, settings, wire } = owner;
    const session = new Session({ detail: false, stacks: false, clock, settings });
    super(sip.randomToken(12), new Cast(session), wire.hostOfLeg(hop), identity, { autoAnswer: true });
    this.#owner = owner;
    this.user = user;
    // Each REFER of the call may listen, and their number has its own limit.
    setMaxListeners(0, this.ended);
  }

  /** Aborted when either side has ended the call, though its last messages may still be on their way. */
  get ended(): AbortSignal {
    return this.#ending.signal;
  }

  get over(): boolean {
    return this.ended.aborted;
  }

  /** The far end has put the call on hold. */
  get holds(): boolean {
    return this.call.state === 'connected' && this.call.view.held;
  }

  /** Takes on the call that has just begun. */
  begin(): void {
    this.call = this.calls[0] as sip.CallState;
    const bearer = sip.bearerOfLeg(this, this.call.leg);
    this.line = new Line(bearer);
    bearer.hearing.listeners.add(({ kind }) => void (kind === 'signal' && this.#passKeysOn()));
    this.#limit = this.session.clock.after(LONGEST_CALL, () => this.hangUp());
    this.watchers.add(() => this.#look());
  }

  /** RFC 4579 §4.2: a focus names its conference in Contact. */
  speakFor(room: string): void {
    this.contact = this.#owner.wire.contact(this.host.transport, room);
    this.contactParams = ';isfocus';
  }

  /** Whether the work succeeded. */
  attempt(work: (activity: Activity) => Promise<unknown>): Promise<boolean> {
    return work(new Activity(this, LONGEST_EXCHANGE, true)).then(
      () => true,
      () => false,
    );
  }

  /** As `attempt`, but after all earlier turns: a 2xx waits for a PRACK, and a BYE for an ACK (RFC 3261 §15). */
  inTurn(work: (activity: Activity) => Promise<unknown>): Promise<boolean> {
    const turn = this.#turns.then(() => this.attempt(work));
    this.#turns = turn;
    return turn;
  }

  respond(received: sip.Received, draft: sip.Draft): void {
    void this.attempt((activity) => sip.sendResponse(this, activity, received, draft)).then(
      (sent) => sent || this.hangUp(),
    );
  }

  /** Ends the call in whatever state it is. */
  hangUp(reasons: readonly string[] = []): void {
    if (this.over) return;
    const { call } = this;
    const options = { headers: { Reason: reasons }, authenticate: false };
    this.#end(reasons);
    if (call.received && sip.isUnanswered(call.received)) this.respond(call.received, sip.statusOf(500));
    if (call.dialing) void this.inTurn((activity) => sip.cancelInvite(this, activity, call, options));
    void this.inTurn(async (activity) => call.dialog && sip.hangUp(this, activity, call.dialog, options)).then(
      (done) => void (done || this.dispose()),
    );
  }

  /** Frees its ports and timers. Transactions that have a timer are the stack's, and go on. */
  async dispose(): Promise<void> {
    if (this.stopped) return;
    this.stopActivities();
    this.#end([]);
    this.#limit?.cancel();
    this.watchers.clear();
    this.#owner.forget(this);
    for (const { call, dialogs } of this.legs.all) {
      // No timer ends an INVITE transaction that is proceeding.
      const invites = [call?.sent, call?.received, ...dialogs.flatMap((own) => [own.ourInvite, own.theirInvite])];
      for (const invite of invites) if (invite?.transaction?.state === 'proceeding') invite.transaction.terminate();
    }
    // RFC 3261 §17.2.1: a refusal is repeated until its ACK, and closing would stop that.
    this.repeats.clear();
    await this.close().catch(() => {});
  }

  override deliver(received: sip.Received): void {
    if (sip.isNewCall(received)) return this.begin();
    if (!this.#owner.takes(this, received)) super.deliver(received);
  }

  /** Timers and microtasks come here too, where nothing else would catch an error. */
  override changed(): void {
    this.guarded(() => super.changed());
  }

  override fault(): void {
    if (this.line) this.hangUp();
  }

  #look(): void {
    if (this.stopped) return;
    const { state, dialing, dialog, ending, sent, received, leg } = this.call;
    const finished = !dialing && (state === 'ended' || !(sent ?? received));
    if (finished || dialog?.ourBye) this.#end(ending?.message.headers('Reason') ?? []);
    const summary = `${state} ${this.holds} ${dialog?.remoteTag}`;
    if (summary !== this.#summary && !this.over) {
      this.#summary = summary;
      this.bridge?.refresh();
      this.#owner.changed(this);
    }
    // Not from the middle of handling a message, whose answer has yet to leave.
    if (finished && leg.subscriptions.every(({ ended }) => ended)) this.#disposeAfter(0);
  }

  #disposeAfter(milliseconds: number): void {
    this.#limit?.cancel();
    this.#limit = this.session.clock.after(milliseconds, () => void this.dispose());
  }

  #end(reasons: readonly string[]): void {
    if (this.over) return;
    this.reasons = reasons;
    this.#disposeAfter(3 * LONGEST_EXCHANGE);
    this.#ending.abort();
    this.bridge?.hungUp(this);
    this.line?.close();
    this.#owner.changed(this);
  }

  /** Keys in band are in the audio already. */
  #passKeysOn(): void {
    const { unreadKeys } = this.line.bearer.hearing;
    const listeners = this.bridge?.kind === 'call' && !this.holds ? this.bridge.others(this) : [];
    for (const key of unreadKeys.items)
      if (key.transmission !== 'inBand') for (const { keypad } of listeners) keypad.press(key);
    unreadKeys.clear();
  }
}

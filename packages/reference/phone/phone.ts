import { Activity, Miss, type Address, type Cast, type Timer } from '#core';
import * as sip from '#sip';
import { contactAt, isLoopbackAddress, type Ports } from '../listening.ts';
import { answer, endIfUseless, hangUp, respond, ringOn, transfer } from './calls.ts';
import { inspect, NUMBERS } from './inspection.ts';

/** One more call finds the phone busy. */
export const MAX_CALLS = 500;
const MAX_TRANSFERS_PER_CALL = 64;
/** A call whose other side has vanished must not hold its ports for ever. */
export const LONGEST_CALL = 3_600_000;
const SWEEP_EVERY = 10_000;

/** A user agent that takes many calls at once and needs nobody to pick up. It sends only to loopback. */
export class Phone extends sip.SipAgent {
  readonly ports: Ports = {};
  readonly #firstSeen = new WeakMap<sip.CallState, number>();
  #sweeping: Timer | undefined;

  constructor(cast: Cast, host: sip.SipHost, password: string) {
    super(NUMBERS.answer, cast, host, { user: NUMBERS.answer, password }, { autoAnswer: true });
    this.#sweep();
  }

  get liveCalls(): sip.CallState[] {
    return this.calls.filter(({ state, dialing }) => state !== 'ended' || dialing);
  }

  /** Resolves when the INVITE has left. */
  async call(uri: string): Promise<sip.CallState> {
    if (this.liveCalls.length >= MAX_CALLS) throw new Miss('Error', `the phone has ${MAX_CALLS} calls`);
    const call = await sip.dial(this, new Activity(this, 64 * this.timers.t1, true), uri, { destination: 'uri' });
    this.background('calling', LONGEST_CALL, async (activity) => {
      await activity.until(() => !call.dialing || undefined);
      endIfUseless(this, call);
    });
    return call;
  }

  override reachedOn({ transport }: sip.Flow): { readonly address: Address; readonly contact: string } {
    const { host, port } = this.host.advertised;
    const address = { host, port: this.ports[transport] ?? port };
    return { address, contact: contactAt(NUMBERS.answer, address, transport) };
  }

  override async hopsTo(place: sip.Place): Promise<sip.Hop[]> {
    if (!isLoopbackAddress(place.host))
      throw new Miss('Transport Failure', 'the phone sends only to a loopback address');
    // A URI says `ws` for both kinds of WebSocket (RFC 7118 §5.2).
    const { sockets } = this.host.stack;
    const isSecureSocket = (address: Address): boolean => sockets.connectionTo('wss', address) !== undefined;
    const hops = await super.hopsTo(place);
    return hops.map((hop) =>
      hop.transport === 'ws' && isSecureSocket(hop.address) ? { ...hop, transport: 'wss' } : hop,
    );
  }

  /** RFC 3261 §8.1.3.3: a response that has not come the whole way back is dropped before any transaction sees it. */
  override impede(direction: 'send' | 'receive', message: sip.SipMessage): boolean {
    return direction === 'receive' && message.isResponse && message.headers('Via').length > 1;
  }

  /** Nobody reads its counters, and each method that a peer makes up would add one for good. */
  override count(): void {}

  override deliver(received: sip.Received): void {
    if (this.releasing || !sip.isUnanswered(received) || !this.#takes(received)) super.deliver(received);
    // No step will ever ask for it.
    this.inbox.clear();
  }

  override async close(): Promise<void> {
    this.#sweeping?.cancel();
    await super.close();
  }

  /** False leaves the request to what any party answers unasked. */
  #takes(received: sip.Received): boolean {
    const refusal = inspect(this, received) ?? this.#overload(received);
    if (refusal) respond(this, received, refusal);
    else if (sip.isNewCall(received)) this.#takeCall(received);
    else if (received.message.method === 'REFER' && received.leg && received.dialog?.session !== 'ended')
      transfer(this, received);
    else return false;
    return true;
  }

  #overload(received: sip.Received): sip.Draft | undefined {
    const { message, leg } = received;
    if (sip.isNewCall(received)) return this.liveCalls.length > MAX_CALLS ? sip.statusOf(486) : undefined;
    if (message.method !== 'REFER') return undefined;
    const isFull = this.liveCalls.length >= MAX_CALLS || (leg?.subscriptions.length ?? 0) >= MAX_TRANSFERS_PER_CALL;
    return isFull ? sip.statusOf(486) : undefined;
  }

  #takeCall(received: sip.Received): void {
    const transaction = received.transaction as sip.InviteServerTransaction;
    const attend = sip.parseUri(received.message.uri)?.user === NUMBERS.ringing ? ringOn : answer;
    this.unanswered.add(received);
    transaction.sendTrying(this.host.stack.returnPath(transaction));
    sip.answerByItself(this, received, (activity, call) => attend(this, activity, call));
  }

  #sweep(): void {
    const { clock } = this.session;
    for (const call of this.calls) {
      const since = this.#firstSeen.get(call) ?? clock.now();
      this.#firstSeen.set(call, since);
      // A call is remembered after its end, but what was heard in it need not be.
      if (call.leg.bearer?.state === 'closed') call.leg.bearer = undefined;
      if (call.state !== 'ended' && clock.now() - since >= LONGEST_CALL) hangUp(this, call);
    }
    this.#sweeping = clock.after(SWEEP_EVERY, () => this.#sweep());
  }
}

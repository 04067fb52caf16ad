import { appended, NOTHING, messageOf, Retransmitter, type Timer } from '#core';
import type { SipMessage } from '../message/index.ts';
import { transmit, transmitQuietly, type Flow } from '../transport/flow.ts';
import { hopByHopRequest } from './derived-messages.ts';
import { cappedBackoff, transactionLifetime, uncappedBackoff, type TransactionContext } from './timers.ts';

const TIMER_D = 32_000;
const REMEMBERED_RESPONSES = 32;

export type ClientState = 'calling' | 'trying' | 'proceeding' | 'completed' | 'accepted' | 'terminated';

export interface ClientUser {
  /** Off, the ACK for a failure is left to the user. */
  readonly autoAck?: boolean | undefined;
  /** Repeats are passed on too, marked as such: a repeated 2xx needs its ACK again. */
  onResponse(response: SipMessage, repeated: boolean): void;
  onFailure(output: 'Timeout' | 'Transport Failure', reason: string): void;
}

/**
 * What the two client transactions share.
 * Deviation: a response that the RFC would drop as late, such as a 180 after the 200, still reaches the user,
 * since a test may be waiting for it.
 */
export abstract class ClientTransaction {
  readonly request: SipMessage;
  readonly flow: Flow;
  state: ClientState;
  repeats: Retransmitter | undefined;
  readonly context: TransactionContext;
  protected readonly user: ClientUser;
  #seen: readonly SipMessage[] = NOTHING;
  #timer: Timer | undefined;

  constructor(context: TransactionContext, request: SipMessage, flow: Flow, user: ClientUser) {
    this.context = context;
    this.request = request;
    this.flow = flow;
    this.user = user;
    this.state = this instanceof InviteClientTransaction ? 'calling' : 'trying';
  }

  get pending(): boolean {
    return this.state === 'calling' || this.state === 'trying' || this.state === 'proceeding';
  }

  /** Resolves when the request has left, or the user has been told that it could not. */
  start(): Promise<void> {
    const { clock, timers, tap } = this.context;
    if (this.flow.transport === 'udp' && timers.retransmit) {
      const backoff = this.state === 'calling' ? uncappedBackoff(timers) : cappedBackoff(timers);
      this.repeats = new Retransmitter(clock, backoff, this.#resend.bind(this));
    }
    this.#timer = clock.after(transactionLifetime(timers), this.#timeOut.bind(this));
    return transmit(tap, this.request, this.flow).catch((error: unknown) =>
      this.fail('Transport Failure', messageOf(error)),
    );
  }

  receive(response: SipMessage, flow: Flow): void {
    const repeated = this.#seen.some((earlier) => isRepeatOf(earlier, response));
    if (!repeated) this.#seen = appended(this.#seen, response, REMEMBERED_RESPONSES);
    this.context.tap.record('received', response, flow, repeated);
    this.advance(response);
    this.user.onResponse(response, repeated);
  }

  fail(output: 'Timeout' | 'Transport Failure', reason: string): void {
    if (!this.pending) return;
    this.terminate();
    this.user.onFailure(output, reason);
  }

  terminate(): void {
    this.state = 'terminated';
    this.repeats?.cancel();
    this.#timer?.cancel();
    this.#timer = undefined;
    this.context.onTerminated();
  }

  #resend(): void {
    transmitQuietly(this.context.tap, this.request, this.flow, true);
  }

  #timeOut(): void {
    this.fail('Timeout', `the transaction timed out after ${transactionLifetime(this.context.timers)} ms`);
  }

  protected abstract advance(response: SipMessage): void;

  /** Stops the repeats and the running timer. With `lingerFor`, the transaction terminates after that time. */
  protected enter(state: ClientState, lingerFor?: number): void {
    this.state = state;
    this.repeats?.stop();
    this.#timer?.cancel();
    if (lingerFor === 0) this.terminate();
    else if (lingerFor !== undefined) this.#timer = this.context.clock.after(lingerFor, this.terminate.bind(this));
  }
}

function isRepeatOf(earlier: SipMessage, response: SipMessage): boolean {
  if (earlier.status !== response.status || earlier.to?.tag !== response.to?.tag) return false;
  if (response.status >= 200) return true;
  // RFC 3262 §4
  const sequence = response.header('RSeq');
  return sequence === undefined ? earlier.bytes.equals(response.bytes) : sequence === earlier.header('RSeq');
}

/** RFC 3261 §17.1.1, with the Accepted state of RFC 6026 §7.2. */
export class InviteClientTransaction extends ClientTransaction {
  /** The ACK for a failure, once sent. */
  ack: SipMessage | undefined;

  protected advance(response: SipMessage): void {
    if (this.pending) this.#callingOrProceeding(response);
    else if (this.state === 'completed') this.#completed(response);
  }

  #callingOrProceeding(response: SipMessage): void {
    if (response.status < 200) return this.enter('proceeding');
    if (response.status < 300) return this.enter('accepted', transactionLifetime(this.context.timers));
    if (this.user.autoAck !== false) {
      this.ack = hopByHopRequest('ACK', this.request, response);
      transmitQuietly(this.context.tap, this.ack, this.flow);
    }
    this.enter('completed', this.flow.transport === 'udp' ? TIMER_D : 0);
  }

  #completed(response: SipMessage): void {
    if (response.status >= 300 && this.ack) transmitQuietly(this.context.tap, this.ack, this.flow, true);
  }
}

/** RFC 3261 §17.1.2 */
export class NonInviteClientTransaction extends ClientTransaction {
  protected advance(response: SipMessage): void {
    if (this.pending) this.#tryingOrProceeding(response);
  }

  #tryingOrProceeding(response: SipMessage): void {
    if (response.status >= 200)
      return this.enter('completed', this.flow.transport === 'udp' ? this.context.timers.t4 : 0);
    this.state = 'proceeding';
    this.repeats?.slowDown();
  }
}

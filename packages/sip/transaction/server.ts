import { Retransmitter, type Timer } from '#core';
import { SipMessage } from '../message/index.ts';
import { transmit, transmitQuietly, type Flow } from '../transport/flow.ts';
import { copied, NO_BODY, responseFields, statusLine } from './derived-messages.ts';
import { cappedBackoff, transactionLifetime, type Timers, type TransactionContext } from './timers.ts';

const TRYING_AFTER = 200;

export type ServerState = 'trying' | 'proceeding' | 'completed' | 'confirmed' | 'accepted' | 'terminated';

/**
 * What the two server transactions share.
 * Deviation: a response after the final one is sent rather than discarded, so that a test can do that on purpose.
 */
export abstract class ServerTransaction {
  readonly request: SipMessage;
  /** How the request came. */
  readonly flow: Flow;
  state: ServerState = 'trying';
  /** The first final response. */
  final: SipMessage | undefined;
  repeats: Retransmitter | undefined;
  readonly context: TransactionContext;
  last: { readonly response: SipMessage; readonly flow: Flow } | undefined;
  #timer: Timer | undefined;

  constructor(context: TransactionContext, request: SipMessage, flow: Flow) {
    this.context = context;
    this.request = request;
    this.flow = flow;
  }

  respond(response: SipMessage, flow: Flow, timers: Timers = this.context.timers): Promise<void> {
    if (!this.final && this.state !== 'terminated') {
      this.last = { response, flow };
      this.#timer?.cancel();
      if (response.status < 200) this.state = 'proceeding';
      else {
        this.final = response;
        this.finish(response, flow, timers);
      }
    }
    return transmit(this.context.tap, response, flow);
  }

  /** The request has come again. */
  repeat(request: SipMessage, flow: Flow): void {
    this.context.tap.record('received', request, flow, true);
    if (this.state === 'proceeding' || this.state === 'completed') this.resend();
  }

  terminate(): void {
    this.state = 'terminated';
    this.repeats?.cancel();
    this.#timer?.cancel();
    this.context.onTerminated();
  }

  protected abstract finish(response: SipMessage, flow: Flow, timers: Timers): void;

  protected resend(): void {
    if (this.last) transmitQuietly(this.context.tap, this.last.response, this.last.flow, true);
  }

  protected cancelTimer(): void {
    this.#timer?.cancel();
  }

  protected setTimer(milliseconds: number, action: () => void): void {
    this.#timer?.cancel();
    this.#timer = this.context.clock.after(milliseconds, action);
  }

  protected linger(state: ServerState, milliseconds: number): void {
    this.state = state;
    if (milliseconds === 0) this.terminate();
    else this.setTimer(milliseconds, () => this.terminate());
  }
}

/** RFC 3261 §17.2.1, with the Accepted state of RFC 6026 §7.1. The repeats of a 2xx are the user's. */
export class InviteServerTransaction extends ServerTransaction {
  override state: ServerState = 'proceeding';
  /** Told of the first ACK for a failure. */
  onAck: ((ack: SipMessage, flow: Flow) => void) | undefined;

  /** Sends 100 unless the user has answered in time. */
  sendTryingSoon(flow: Flow): void {
    this.setTimer(TRYING_AFTER, () => this.sendTrying(flow));
  }

  /** Calls off the 100 that is due. False if a response has gone already. */
  withholdTrying(): boolean {
    if (!this.last) this.cancelTimer();
    return !this.last;
  }

  sendTrying(flow: Flow): void {
    const { request } = this;
    const fields = [...responseFields(request, this.flow.remote, undefined), ...copied(request, 'Timestamp'), NO_BODY];
    this.respond(SipMessage.create(statusLine(100), fields), flow).catch(() => {});
  }

  /** False if the ACK is not this transaction's to absorb, but the dialog's. */
  acknowledge(ack: SipMessage, flow: Flow): boolean {
    if (this.state !== 'completed' && this.state !== 'confirmed') return false;
    this.context.tap.record('received', ack, flow, this.state === 'confirmed');
    if (this.state === 'confirmed') return true;
    this.repeats?.stop();
    this.linger('confirmed', this.flow.transport === 'udp' ? this.context.timers.t4 : 0);
    this.onAck?.(ack, flow);
    return true;
  }

  protected finish(response: SipMessage, flow: Flow, timers: Timers): void {
    if (response.status < 300) return this.linger('accepted', transactionLifetime(timers));
    if (flow.transport === 'udp' && timers.retransmit) {
      this.repeats = new Retransmitter(this.context.clock, cappedBackoff(timers), () => this.resend());
    }
    this.linger('completed', transactionLifetime(timers));
  }
}

/** RFC 3261 §17.2.2 */
export class NonInviteServerTransaction extends ServerTransaction {
  protected finish(_: SipMessage, flow: Flow, timers: Timers): void {
    this.linger('completed', flow.transport === 'udp' ? transactionLifetime(timers) : 0);
  }
}

import { TurnoverMap, type Clock, type Problem } from '#core';
import { SipMessage } from '../message/index.ts';
import { defaultPort, type Flow, type Tap } from '../transport/flow.ts';
import { SipSockets, type SocketOptions } from '../transport/sockets.ts';
import {
  InviteClientTransaction,
  NonInviteClientTransaction,
  type ClientTransaction,
  type ClientUser,
} from './client.ts';
import { MAGIC_COOKIE } from './identifiers.ts';
import { echoOf, Remains } from './remains.ts';
import { InviteServerTransaction, NonInviteServerTransaction, ServerTransaction } from './server.ts';
import type { Timers, TransactionContext } from './timers.ts';

export const MAX_SERVER_TRANSACTIONS = 20_000;

export type Transaction = ClientTransaction | ServerTransaction;

/** A transaction user: a party, or a proxy's core. */
export interface Receiver extends Tap {
  readonly timers: Timers;
  onRequest(transaction: ServerTransaction): void;
  /** An ACK for a 2xx, a response to no transaction, or bytes that are no SIP. Not yet recorded. */
  onLoose(message: SipMessage, flow: Flow): void;
}

export interface StackOwner {
  /** Whose is a message that belongs to no transaction? */
  receiverOf(message: SipMessage): Receiver | undefined;
  /** A message was repeated in a transaction that has been retired. */
  onEcho?(direction: 'sent' | 'received'): void;
  /** A 2xx with a new To tag has come for an INVITE that has been retired. */
  onLateBranch?(response: SipMessage, ack: SipMessage, flow: Flow): void;
  /** Something came that had to be dropped. */
  onRefused(problem: Problem, reason: string): void;
}

/** RFC 3261 §17.1.3 */
function clientKey(message: SipMessage): string {
  return `${message.via?.branch} ${message.cseq?.method ?? message.method}`;
}

/** RFC 3261 §17.2.3 */
function serverKey(request: SipMessage, method: string): string {
  const { via } = request;
  const sender = `${method} ${via?.branch} ${via?.host} ${via?.port}`;
  const unique = via?.branch?.startsWith(MAGIC_COOKIE) && via.branch !== MAGIC_COOKIE;
  return unique ? sender : `${sender} ${request.uri} ${request.from?.tag} ${request.callId} ${request.cseq?.number}`;
}

/** A transaction's place in its stack. */
class Entry implements TransactionContext {
  readonly clock: Clock;
  readonly tap: Tap;
  readonly timers: Timers;
  readonly key: string;
  readonly #table: TurnoverMap<string, unknown>;

  constructor(clock: Clock, tap: Tap, timers: Timers, table: TurnoverMap<string, unknown>, key: string) {
    this.clock = clock;
    this.tap = tap;
    this.timers = timers;
    this.key = key;
    this.#table = table;
  }

  onTerminated(): void {
    this.#table.delete(this.key);
  }
}

/** The transaction layer over one set of sockets. Any number of parties can share it. */
export class SipStack {
  readonly sockets: SipSockets;
  serverLimit: number = MAX_SERVER_TRANSACTIONS;
  readonly #clock: Clock;
  readonly #owner: StackOwner;
  readonly #clients = new TurnoverMap<string, ClientTransaction>();
  readonly #servers = new TurnoverMap<string, ServerTransaction>();
  readonly #remains: Remains;
  #closed = false;

  constructor(options: SocketOptions, clock: Clock, owner: StackOwner) {
    this.#clock = clock;
    this.#owner = owner;
    this.#remains = new Remains(clock);
    this.sockets = new SipSockets(options, {
      onMessage: (message, flow): void => this.#receive(message, flow, true),
      onBroken: (flow, reason, problem): void => this.#broken(flow, reason, problem),
    });
  }

  /** The transaction has yet to be started. */
  createClient(request: SipMessage, flow: Flow, tap: Tap, timers: Timers, user: ClientUser): ClientTransaction {
    if (this.#closed) throw new Error('The port is closed.');
    const key = clientKey(request);
    this.#clients.get(key)?.terminate();
    const Kind = request.method === 'INVITE' ? InviteClientTransaction : NonInviteClientTransaction;
    const transaction = new Kind(new Entry(this.#clock, tap, timers, this.#clients, key), request, flow, user);
    this.#clients.set(key, transaction);
    tap.onTransaction?.(transaction);
    return transaction;
  }

  /** Ends a transaction whose party has gone, and goes on answering the peer's repeats. `ack` is that of a 2xx. */
  retire(transaction: Transaction, ack?: { readonly message: SipMessage; readonly flow: Flow }): void {
    const { state, context, flow } = transaction;
    if (state === 'terminated') return;
    transaction.terminate();
    if (transaction instanceof ServerTransaction) {
      const { last } = transaction;
      this.#remains.keep(context.key, state === 'completed' && last ? echoOf(last.response, last.flow) : null);
    } else if (transaction instanceof InviteClientTransaction) {
      if (transaction.ack) this.#remains.keep(context.key, echoOf(transaction.ack, flow));
      else if (ack) this.#remains.keep(context.key, echoOf(ack.message, ack.flow));
    }
  }

  /** The INVITE that a CANCEL is meant for (RFC 3261 §9.2). */
  cancelledBy(cancel: SipMessage): ServerTransaction | undefined {
    return this.#servers.get(serverKey(cancel, 'INVITE'));
  }

  /** Where responses go while the request's own flow is open (RFC 3261 §18.2.2, RFC 3581 §4). */
  returnPath({ request: { via }, flow }: ServerTransaction): Flow {
    if (flow.transport !== 'udp' || !via || via.params.has('rport')) return flow;
    return this.sockets.datagramsTo({ host: flow.remote.host, port: via.port ?? defaultPort('udp') });
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const transaction of [...this.#clients.values(), ...this.#servers.values()]) transaction.terminate();
    await this.sockets.close();
  }

  #receive(message: SipMessage, flow: Flow, mayImpede: boolean): void {
    if (this.#closed) return;
    const { isResponse, isRequest, method } = message;
    const isAck = isRequest && method === 'ACK';
    const key = isResponse ? clientKey(message) : serverKey(message, isAck ? 'INVITE' : method);
    const client = isResponse ? this.#clients.get(key) : undefined;
    const server = isRequest ? this.#servers.get(key) : undefined;
    const tap = (client ?? server)?.context.tap;
    if (!tap && !isAck && this.#echoes(key, message, flow)) return;
    const receiver = tap ? undefined : this.#owner.receiverOf(message);
    if (mayImpede && (tap ?? receiver)?.impede?.('receive', message, flow, () => this.#receive(message, flow, false)))
      return;
    if (client) return client.receive(message, flow);
    if (isRequest && !isAck) return server ? server.repeat(message, flow) : this.#request(key, message, flow, receiver);
    if (server instanceof InviteServerTransaction && server.acknowledge(message, flow)) return;
    (receiver ?? this.#owner.receiverOf(message))?.onLoose(message, flow);
  }

  /** Whether it is a repeat in a transaction that has been retired. */
  #echoes(key: string, message: SipMessage, flow: Flow): boolean {
    const echo = this.#remains.get(key);
    if (echo === undefined) return false;
    const { status, isRequest, to } = message;
    const ours = echo && (isRequest || status >= 200) ? SipMessage.parse(Buffer.from(echo.text, 'latin1')) : undefined;
    if (ours && status >= 200 && status < 300 && to?.tag !== ours.to?.tag) {
      this.#owner.onLateBranch?.(message, ours, flow);
      return true;
    }
    this.#owner.onEcho?.('received');
    if (!echo || !ours) return true;
    this.#owner.onEcho?.('sent');
    echo.flow.send(ours.bytes).catch(() => {});
    return true;
  }

  #request(key: string, request: SipMessage, flow: Flow, receiver: Receiver | undefined): void {
    if (this.#servers.size >= this.serverLimit && !this.#forgetOldestFinished()) {
      const message = `more than ${this.serverLimit} requests are in progress on one port`;
      return this.#owner.onRefused({ severity: 'error', message, rule: '' }, message);
    }
    if (!receiver) return;
    const context = new Entry(this.#clock, receiver, receiver.timers, this.#servers, key);
    const Kind = request.method === 'INVITE' ? InviteServerTransaction : NonInviteServerTransaction;
    const transaction = new Kind(context, request, flow);
    this.#servers.set(key, transaction);
    receiver.onTransaction?.(transaction);
    receiver.record('received', request, flow, false);
    receiver.onRequest(transaction);
  }

  /** One that only lingers for repeats is worth less than a new request. */
  #forgetOldestFinished(): boolean {
    for (const transaction of this.#servers.values()) {
      if (!transaction.final) continue;
      transaction.terminate();
      return true;
    }
    return false;
  }

  #broken(flow: Flow, reason: string, problem: Problem | undefined): void {
    if (problem) this.#owner.onRefused(problem, reason);
    // Once an INVITE is proceeding, its final response may still come over a new connection (RFC 3261 §18.2.2).
    for (const client of this.#clients.values()) {
      if (client.flow === flow && client.state !== 'proceeding') client.fail('Transport Failure', reason);
    }
  }
}

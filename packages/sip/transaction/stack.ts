import type { Clock, Problem } from '#core';
import type { SipMessage } from '../message/index.ts';
import { defaultPort, type Flow, type Tap } from '../transport/flow.ts';
import { SipSockets, type SocketOptions } from '../transport/sockets.ts';
import {
  InviteClientTransaction,
  NonInviteClientTransaction,
  type ClientTransaction,
  type ClientUser,
} from './client.ts';
import { MAGIC_COOKIE } from './identifiers.ts';
import { InviteServerTransaction, NonInviteServerTransaction, type ServerTransaction } from './server.ts';
import type { Timers, TransactionContext } from './timers.ts';

export const MAX_SERVER_TRANSACTIONS = 20_000;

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

/** The transaction layer over one set of sockets. Any number of parties can share it. */
export class SipStack {
  readonly sockets: SipSockets;
  readonly #clock: Clock;
  readonly #owner: StackOwner;
  readonly #clients = new Map<string, ClientTransaction>();
  readonly #servers = new Map<string, ServerTransaction>();
  #closed = false;

  constructor(options: SocketOptions, clock: Clock, owner: StackOwner) {
    this.#clock = clock;
    this.#owner = owner;
    this.sockets = new SipSockets(options, {
      onMessage: (message, flow): void => {
        const receive = (): void => this.#receive(message, flow);
        if (!owner.receiverOf(message)?.impede?.('receive', message, flow, receive)) receive();
      },
      onBroken: (flow, reason, problem): void => this.#broken(flow, reason, problem),
    });
  }

  /** The transaction has yet to be started. */
  createClient(request: SipMessage, flow: Flow, tap: Tap, timers: Timers, user: ClientUser): ClientTransaction {
    if (this.#closed) throw new Error('The port is closed.');
    const key = clientKey(request);
    this.#clients.get(key)?.terminate();
    const context = this.#context(tap, timers, this.#clients, key);
    const Transaction = request.method === 'INVITE' ? InviteClientTransaction : NonInviteClientTransaction;
    const transaction = new Transaction(context, request, flow, user);
    this.#clients.set(key, transaction);
    return transaction;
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

  #context(tap: Tap, timers: Timers, table: Map<string, unknown>, key: string): TransactionContext {
    return { clock: this.#clock, tap, timers, onTerminated: (): void => void table.delete(key) };
  }

  #receive(message: SipMessage, flow: Flow): void {
    if (this.#closed) return;
    if (message.isResponse) {
      const client = this.#clients.get(clientKey(message));
      if (client) return client.receive(message, flow);
    } else if (message.method === 'ACK') {
      const server = this.#servers.get(serverKey(message, 'INVITE'));
      if (server instanceof InviteServerTransaction && server.acknowledge(message, flow)) return;
    } else if (message.isRequest) {
      return this.#request(message, flow);
    }
    this.#owner.receiverOf(message)?.onLoose(message, flow);
  }

  #request(request: SipMessage, flow: Flow): void {
    const key = serverKey(request, request.method);
    const known = this.#servers.get(key);
    if (known) return known.repeat(request, flow);
    if (this.#servers.size >= MAX_SERVER_TRANSACTIONS && !this.#forgetOldestFinished()) {
      const message = `more than ${MAX_SERVER_TRANSACTIONS} requests are in progress on one port`;
      return this.#owner.onRefused({ severity: 'error', message, rule: '' }, message);
    }
    const receiver = this.#owner.receiverOf(request);
    if (!receiver) return;
    const Transaction = request.method === 'INVITE' ? InviteServerTransaction : NonInviteServerTransaction;
    const transaction = new Transaction(this.#context(receiver, receiver.timers, this.#servers, key), request, flow);
    this.#servers.set(key, transaction);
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

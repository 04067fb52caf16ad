import { connect, type Socket } from 'node:net';
import { PreconditionError, UsageError } from '#core';
import { LEASE_HOST, receive, SEATED, send, TURNED_AWAY } from './protocol.ts';
import type { ClientMessage, LeaseAddress, ServerMessage } from './protocol.ts';

/** A test's reservation of accounts. An account is an index into the profile's accounts. */
export interface Seat {
  /** Resolves to the reason if the run is ended early. */
  readonly turnedAway: Promise<string>;
  /** Waits only for more than the seat holds. */
  lease(count: number): Promise<number[]>;
  /** Waits until that account is free. */
  leaseExact(index: number): Promise<void>;
  /** Waits for those of `wished` that this shard has and the seat lacks, and for up to so many others, all at once. */
  leaseMany(wished: readonly number[], others: number): Promise<number[]>;
  /** Waits until no other test has any of these keys, and keeps them until they are unlocked or the seat is closed. */
  lock(keys: readonly string[]): Promise<void>;
  unlock(keys: readonly string[]): void;
  /** Gives accounts back to the seat. */
  release(indexes: readonly number[]): void;
  /** Frees everything, and rejects the leases that still wait. */
  close(): Promise<void>;
}

interface Waiter {
  resolve(indexes: number[]): void;
  reject(error: unknown): void;
}

/** Waits for a seat, and then for `keys`. `signal` ends that wait and nothing later: teardown needs the accounts after a timeout. */
export async function takeSeat(
  address: LeaseAddress,
  signal: AbortSignal,
  keys: readonly string[] = [],
): Promise<Seat> {
  signal.throwIfAborted();
  const seat = new RemoteSeat(address.port);
  const giveUp = (): void => void seat.close();
  signal.addEventListener('abort', giveUp);
  try {
    await seat.join(address.token);
    if (keys.length > 0) await seat.lock(keys);
    signal.throwIfAborted();
    return seat;
  } catch (error) {
    await seat.close();
    throw signal.aborted ? signal.reason : error;
  } finally {
    signal.removeEventListener('abort', giveUp);
  }
}

class RemoteSeat implements Seat {
  readonly turnedAway: Promise<string>;
  readonly #socket: Socket;
  readonly #closed: Promise<void>;
  readonly #waiters = new Map<number, Waiter>();
  #lastId = SEATED;
  #ended: Error | undefined;

  constructor(port: number) {
    this.#socket = connect({ host: LEASE_HOST, port, noDelay: true });
    const lost = (reason: string): void =>
      this.#end(new Error(`Lost the run's account server at ${LEASE_HOST}:${port}: ${reason}.`));
    this.#socket.on('error', (error) => lost(error.message));
    this.#socket.on('close', () => lost('it closed the connection'));
    this.#closed = new Promise((resolve) => this.#socket.once('close', () => resolve()));
    this.turnedAway = new Promise((resolve) => {
      this.#waiters.set(TURNED_AWAY, {
        resolve() {},
        reject: (error) => error instanceof PreconditionError && resolve(error.message),
      });
    });
    receive<ServerMessage>(this.#socket, (message) => this.#answer(message));
  }

  async join(token: string): Promise<void> {
    await this.#ask(SEATED, { kind: 'join', token });
  }

  lease(count: number): Promise<number[]> {
    const id = (this.#lastId += 1);
    return this.#ask(id, { kind: 'lease', id, count });
  }

  async leaseExact(index: number): Promise<void> {
    const id = (this.#lastId += 1);
    await this.#ask(id, { kind: 'leaseExact', id, index });
  }

  leaseMany(wished: readonly number[], others: number): Promise<number[]> {
    const id = (this.#lastId += 1);
    return this.#ask(id, { kind: 'leaseMany', id, wished, others });
  }

  unlock(keys: readonly string[]): void {
    send(this.#socket, { kind: 'unlock', keys });
  }

  async lock(keys: readonly string[]): Promise<void> {
    const id = (this.#lastId += 1);
    await this.#ask(id, { kind: 'lock', id, keys });
  }

  release(indexes: readonly number[]): void {
    send(this.#socket, { kind: 'release', indexes });
  }

  close(): Promise<void> {
    this.#end(new UsageError('The test ended before it got the accounts that it asked for.'));
    this.#socket.end();
    return this.#closed;
  }

  #ask(id: number, message: ClientMessage): Promise<number[]> {
    if (this.#ended) return Promise.reject(this.#ended);
    send(this.#socket, message);
    return new Promise((resolve, reject) => this.#waiters.set(id, { resolve, reject }));
  }

  #answer(message: ServerMessage): void {
    if (message.id === TURNED_AWAY) this.#answer({ ...message, id: SEATED });
    const waiter = this.#waiters.get(message.id);
    this.#waiters.delete(message.id);
    if ('indexes' in message) waiter?.resolve(message.indexes);
    else waiter?.reject(new (message.isPrecondition ? PreconditionError : UsageError)(message.error));
  }

  #end(error: Error): void {
    this.#ended ??= error;
    for (const waiter of this.#waiters.values()) waiter.reject(this.#ended);
    this.#waiters.clear();
  }
}

import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { messageOf, PreconditionError } from '#core';
import { Locks } from './locks.ts';
import { AccountPool, type PoolOptions, type PoolSeat, type Reply } from './pool.ts';
import { LEASE_HOST, receive, SEATED, send, TURNED_AWAY, type ClientMessage, type LeaseAddress } from './protocol.ts';

export type LeaseServerOptions = PoolOptions;

export interface LeaseServer {
  /** JSON data, to hand to workers. */
  readonly address: LeaseAddress;
  /** Refuses every test that has no seat yet, with a `PreconditionError`, and tells those that have one. */
  turnAway(reason: string): void;
  close(): Promise<void>;
}

interface Shared {
  readonly pool: AccountPool;
  readonly locks: Locks;
}

const MAX_CONNECTIONS = 10_000;

/** Shares one pool of accounts among the processes of a run. */
export async function startLeaseServer(options: LeaseServerOptions): Promise<LeaseServer> {
  const pool = new AccountPool(options);
  const locks = new Locks();
  const token = randomBytes(16).toString('hex');
  const sockets = new Set<Socket>();
  let refusal: PreconditionError | undefined;
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    serve(socket, { pool, locks }, token, () => refusal);
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(0, LEASE_HOST), 'listening');
  const closed = new Promise<void>((resolve) => server.once('close', resolve));
  return {
    address: { port: (server.address() as AddressInfo).port, token },
    turnAway: (reason) => {
      refusal = new PreconditionError(reason);
      for (const socket of sockets) replyTo(socket, TURNED_AWAY).refuse(refusal);
    },
    close: () => {
      if (server.listening) server.close();
      for (const socket of sockets) socket.destroy();
      return closed;
    },
  };
}

function serve(socket: Socket, { pool, locks }: Shared, token: string, refusal: () => Error | undefined): void {
  let seat: PoolSeat | undefined;
  const leave = (): void => {
    if (seat) pool.leave(seat);
    locks.leave(socket);
  };
  // On `end`, so that the accounts are free before the client sees its close; the others are a crashed worker.
  for (const event of ['end', 'error', 'close']) socket.on(event, leave);
  receive<ClientMessage>(socket, (message) => {
    if (seat && message.kind === 'lock')
      return locks.take(socket, message.keys.map(String), () => replyTo(socket, message.id).grant([]));
    if (seat && message.kind === 'unlock') return locks.give(socket, message.keys.map(String));
    if (seat) return dispatch(message, seat, pool, socket);
    if (message.kind !== 'join' || !isSame(message.token, token)) throw new Error('wrong token');
    if (refusal()) return replyTo(socket, SEATED).refuse(refusal());
    seat = pool.join(() => send(socket, { id: SEATED, indexes: [] }));
  });
}

function dispatch(message: ClientMessage, seat: PoolSeat, pool: AccountPool, socket: Socket): void {
  switch (message.kind) {
    case 'lease':
      return pool.lease(seat, message.count, replyTo(socket, message.id));
    case 'leaseExact':
      return pool.leaseExact(seat, message.index ?? NaN, replyTo(socket, message.id));
    case 'leaseMany':
      return pool.leaseMany(seat, message.wished, message.others, replyTo(socket, message.id));
    case 'release':
      return pool.release(seat, message.indexes);
    default:
      throw new Error('unknown message');
  }
}

function replyTo(socket: Socket, id: number): Reply {
  return {
    grant: (indexes) => send(socket, { id, indexes }),
    refuse: (error) =>
      send(socket, { id, error: messageOf(error), isPrecondition: error instanceof PreconditionError }),
  };
}

function isSame(given: string, token: string): boolean {
  const bytes = Buffer.from(String(given));
  return bytes.length === token.length && timingSafeEqual(bytes, Buffer.from(token));
}

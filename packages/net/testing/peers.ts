import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import type { Address } from '#core';
import { connect, type ConnectOptions } from '../connect.ts';
import type { Connection, ConnectionTransport } from '../connection.ts';
import { listen, type Listener, type ListenOptions } from '../listen.ts';

export const ANY_PORT: Address = { host: '127.0.0.1', port: 0 };

export function deferred<Value>(): { promise: Promise<Value>; resolve: (value: Value) => void } {
  let resolve!: (value: Value) => void;
  return { promise: new Promise((done) => (resolve = done)), resolve };
}

/** A listener of ours that lives for one test, and its first connection. */
export async function serve(
  transport: ConnectionTransport,
  options: ListenOptions = {},
  local = ANY_PORT,
): Promise<Listener & { first: Promise<Connection>; accepted: Connection[] }> {
  const first = deferred<Connection>();
  const accepted: Connection[] = [];
  const listener = await listen(transport, local, options, (connection) => {
    accepted.push(connection);
    first.resolve(connection);
  });
  onTestFinished(() => listener.close());
  return { ...listener, first: first.promise, accepted };
}

export async function dial(
  transport: ConnectionTransport,
  remote: Address,
  options: Partial<ConnectOptions> = {},
): Promise<Connection> {
  const connection = await connect(transport, remote, { timeout: 30_000, ...options });
  onTestFinished(() => connection.close());
  return connection;
}

/** Starts one of Node's own servers for one test. */
export async function start(server: Server): Promise<Address> {
  const sockets: Socket[] = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  await once(server.listen(ANY_PORT), 'listening');
  return { host: ANY_PORT.host, port: (server.address() as AddressInfo).port };
}

/** A port that refuses connections. A client socket holds it, so that no other listener is likely to get it. */
export async function closedPort(): Promise<Address> {
  return (await dial('tcp', await start(createServer()), { local: ANY_PORT })).local;
}

/** All that arrives until the connection closes. */
export function readAll(connection: Connection): Promise<{ chunks: Buffer[]; text: string; error: Error | undefined }> {
  const chunks: Buffer[] = [];
  return new Promise((resolve) => {
    connection.receive(
      (chunk) => chunks.push(chunk),
      (error) => resolve({ chunks, text: Buffer.concat(chunks).toString(), error }),
    );
  });
}

import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { type Address, formatAddress } from '#core';
import { type Connection, type ConnectionTransport, streamConnection } from './connection.ts';
import { explain, ignore } from './errors.ts';
import { checkAddress } from './host.ts';
import { serverSettings, type TlsOptions } from './tls.ts';

/** A peer that is silent for this long during a TLS or WebSocket handshake is dropped. */
const HANDSHAKE_TIMEOUT_MS = 10_000;
const MAX_CONNECTIONS = 65_536;
const BACKLOG = 4096;

export interface ListenOptions {
  readonly tls?: TlsOptions | undefined;
  /** A WebSocket client that does not offer it is refused. */
  readonly subprotocol?: string | undefined;
}

export interface Listener {
  readonly local: Address;
  /** Also closes the connections that it accepted. */
  close(): Promise<void>;
}

/** `onConnection` sees only peers that completed their handshakes. */
export async function listen(
  transport: ConnectionTransport,
  local: Address,
  options: ListenOptions,
  onConnection: (connection: Connection) => void,
): Promise<Listener> {
  checkAddress(local, 'local');
  const sockets = new Set<net.Socket>();
  const connections = new Set<Connection>();
  let closed: Promise<void> | undefined;

  const server = await createServer(transport, options, (connection, socket) => {
    // A peer that reset the connection at once has no address any more.
    if (closed || connection.remote.port === 0) return void connection.close();
    connections.add(connection);
    socket.once('close', () => connections.delete(connection));
    onConnection(connection);
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.on('error', ignore).on('tlsClientError', (_error: Error, socket: net.Socket) => socket.destroy());
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('error', ignore).once('close', () => sockets.delete(socket));
  });

  async function close(): Promise<void> {
    const stopped = new Promise((resolve) => server.close(resolve));
    await Promise.all([...connections].map((connection) => connection.close()));
    for (const socket of sockets) socket.destroy();
    await stopped;
  }

  return { local: await bind(server, transport, local), close: () => (closed ??= close()) };
}

async function bind(server: net.Server, transport: ConnectionTransport, local: Address): Promise<Address> {
  try {
    await once(server.listen({ host: local.host, port: local.port, backlog: BACKLOG, exclusive: true }), 'listening');
  } catch (error) {
    throw explain(`Cannot listen for ${transport.toUpperCase()} on ${formatAddress(local)}`, error);
  }
  const { address, port } = server.address() as net.AddressInfo;
  return { host: address, port };
}

async function createServer(
  transport: ConnectionTransport,
  options: ListenOptions,
  accept: (connection: Connection, socket: net.Socket) => void,
): Promise<net.Server> {
  const acceptStream = (socket: net.Socket): void => accept(streamConnection(transport, socket), socket);
  const security = (): tls.TlsOptions => ({ ...serverSettings(options.tls), handshakeTimeout: HANDSHAKE_TIMEOUT_MS });
  if (transport === 'tcp') return net.createServer({ noDelay: true }, acceptStream);
  if (transport === 'tls') return tls.createServer({ ...security(), noDelay: true }, acceptStream);

  const { acceptWebSockets } = await import('./websocket.ts');
  const server =
    transport === 'ws'
      ? (await import('node:http')).createServer()
      : (await import('node:https')).createServer(security());
  server.setTimeout(HANDSHAKE_TIMEOUT_MS);
  acceptWebSockets(transport, server, options.subprotocol, accept);
  return server;
}

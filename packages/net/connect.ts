import { once } from 'node:events';
import { Socket } from 'node:net';
import tls from 'node:tls';
import { type Address, formatAddress, formatDuration } from '#core';
import { type Connection, type ConnectionTransport, streamConnection } from './connection.ts';
import { explain, ignore, NetworkError } from './errors.ts';
import { canonicalHost, checkAddress, checkSameFamily, sameHost } from './host.ts';
import { clientSettings, type TlsOptions } from './tls.ts';

export interface ConnectOptions {
  /** Port 0 is any. A port can be listened on after the connection is made, but not before. */
  readonly local?: Address | undefined;
  /** The host name that the certificate must match, and a WebSocket's Host header. Default: the IP address. */
  readonly name?: string | undefined;
  readonly tls?: TlsOptions | undefined;
  /** A WebSocket's path. Default: `/`. */
  readonly path?: string | undefined;
  readonly subprotocol?: string | undefined;
  /** Milliseconds for the connection and its handshakes together. */
  readonly timeout: number;
  /** Stops the attempt, which rejects with the signal's reason. It has no effect on a finished connection. */
  readonly signal?: AbortSignal | undefined;
}

/** How far an attempt has come. */
interface Attempt {
  socket: Socket;
  awaiting: string;
}

export async function connect(
  transport: ConnectionTransport,
  remote: Address,
  options: ConnectOptions,
): Promise<Connection> {
  const { local, timeout, signal } = options;
  signal?.throwIfAborted();
  checkAddress(remote, 'remote');
  if (local) checkAddress(local, 'local');
  if (local && !isWildcard(local)) checkSameFamily(local.host, remote.host);

  const attempt: Attempt = { socket: new Socket().on('error', ignore), awaiting: 'an answer' };
  let timer: NodeJS.Timeout | undefined;
  let onAbort = ignore;
  try {
    return await new Promise<Connection>((resolve, reject) => {
      const giveUp = (): void =>
        reject(
          new NetworkError(`timed out after ${formatDuration(timeout)} waiting for ${attempt.awaiting}`, 'ETIMEDOUT'),
        );
      // After the socket has been read, in case the process was held up.
      timer = setTimeout(() => setImmediate(giveUp), timeout);
      onAbort = () => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      establish(transport, remote, options, attempt).then(resolve, reject);
    });
  } catch (error) {
    attempt.socket.destroy();
    signal?.throwIfAborted();
    const from = local?.port ? ` from ${formatAddress(local)}` : '';
    throw explain(`Cannot connect over ${transport.toUpperCase()}${from} to ${formatAddress(remote)}`, error);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onAbort);
  }
}

async function establish(
  transport: ConnectionTransport,
  remote: Address,
  options: ConnectOptions,
  attempt: Attempt,
): Promise<Connection> {
  const host = options.name ?? remote.host;
  const security = transport === 'tls' || transport === 'wss' ? clientSettings(host, options.tls) : undefined;
  await connectSocket(attempt.socket, remote, options.local);
  if (security) {
    attempt.awaiting = 'the TLS handshake';
    attempt.socket = tls.connect({ ...security, socket: attempt.socket }).on('error', ignore);
    await once(attempt.socket, 'secureConnect');
  }
  if (transport === 'tcp' || transport === 'tls') return streamConnection(transport, attempt.socket);

  attempt.awaiting = 'the WebSocket handshake';
  const { openWebSocket } = await import('./websocket.ts');
  // The peer may have hung up while the module loaded.
  if (!attempt.socket.writable) throw attempt.socket.errored ?? new NetworkError('the peer hung up', 'ECONNRESET');
  const path = (options.path ?? '').replace(/^\/?/, '/');
  const url = `${transport}://${formatAddress({ host: canonicalHost(host), port: remote.port })}${path}`;
  return openWebSocket(transport, attempt.socket, url, options.subprotocol);
}

async function connectSocket(socket: Socket, remote: Address, local: Address | undefined): Promise<void> {
  socket.setNoDelay(true).connect({
    host: remote.host,
    port: remote.port,
    localAddress: local && !isWildcard(local) ? local.host : undefined,
    localPort: local?.port,
  });
  await once(socket, 'connect');
  // TCP lets a socket connect to itself when it is given the very port that nothing listens on.
  if (socket.localPort === remote.port && sameHost(socket.localAddress ?? '', remote.host)) {
    throw new NetworkError('that is our own port, so nothing else listens on it', 'ECONNREFUSED');
  }
}

function isWildcard({ host }: Address): boolean {
  return host === '::' || host === '0.0.0.0';
}

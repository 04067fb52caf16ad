import { createSocket, type Socket, type SocketOptions } from 'node:dgram';
import { isIPv4, isIPv6 } from 'node:net';
import { type Address, formatAddress } from '#core';
import { dropsAt, forgetDropsAt } from './drops.ts';
import { explain, NetworkError } from './errors.ts';
import { checkAddress, checkSameFamily, unmapped } from './host.ts';

/** Asked of the system, which may grant less. It takes memory only for what waits unread. */
const LARGEST_RECEIVE_BUFFER = 256 * 1024 * 1024;
const SMALLEST_RECEIVE_BUFFER = 256 * 1024;
const MAX_QUEUED_DATAGRAMS = 65_536;

export interface DatagramSocket {
  readonly local: Address;
  /** Resolves when the system has taken the datagram. `to.host` is an IP address. */
  send(bytes: Uint8Array, to: Address): Promise<void>;
  /** As `send`, at less cost. `onFailure` is called only if the datagram is refused, and never before this returns. */
  post(bytes: Uint8Array, to: Address, onFailure: (error: Error) => void): void;
  /**
   * How many datagrams the system has dropped because they were not read in time. Always 0 but on Linux. With `stale`
   * the latest may be missed, and thousands of sockets can be asked at little cost.
   */
  dropped(stale?: boolean): number;
  /** Lets queued datagrams leave first. */
  close(): Promise<void>;
}

type OnDatagram = (bytes: Buffer, remote: Address) => void;

export async function bindDatagram(local: Address, onDatagram: OnDatagram): Promise<DatagramSocket> {
  return bindDatagramNow(local, onDatagram);
}

/** For a port that is named in a message which is being written, and so cannot be awaited. */
export function bindDatagramNow(
  local: Address,
  onDatagram: OnDatagram,
  receiveBuffer: number = LARGEST_RECEIVE_BUFFER,
): DatagramSocket {
  const socket = bindSocket(local);
  enlargeReceiveBuffer(socket, receiveBuffer);
  socket.on('message', (bytes, { address, port }) => onDatagram(bytes, { host: unmapped(address), port }));
  return new BoundSocket(socket);
}

function enlargeReceiveBuffer(socket: Socket, wanted: number): void {
  for (let bytes = wanted; bytes >= SMALLEST_RECEIVE_BUFFER; bytes /= 2) {
    try {
      return socket.setRecvBufferSize(bytes);
    } catch {
      // Some systems refuse a size over their limit, where Linux trims it.
    }
  }
}

const asItIs: SocketOptions['lookup'] = (host, family, done) => done(null, host, family as number);

/** A bound socket that takes IP addresses as they are, with no lookup. */
export function bindSocket(local: Address): Socket {
  checkAddress(local, 'local');
  const socket = createSocket({ type: isIPv6(local.host) ? 'udp6' : 'udp4', lookup: asItIs });
  let failure: unknown;
  // Once bound, an error event is only the late echo of an ICMP message, and the socket lives on.
  socket.on('error', (error) => (failure = error));
  // The lookup is all that Node waits for, so with ours the port is bound, or refused, when this returns.
  socket.bind({ address: local.host, port: local.port, exclusive: true });
  if (!failure) return socket;
  socket.close();
  throw explain(`Cannot bind UDP ${formatAddress(local)}`, failure);
}

class BoundSocket implements DatagramSocket {
  readonly local: Address;
  readonly #socket: Socket;
  readonly #dualStack: boolean;
  #queued = 0;
  #onDrained: (() => void) | undefined;
  #closed: Promise<void> | undefined;

  constructor(socket: Socket) {
    const { address, port } = socket.address();
    this.local = { host: address, port };
    this.#socket = socket;
    this.#dualStack = address === '::';
    forgetDropsAt(port);
  }

  send(bytes: Uint8Array, to: Address): Promise<void> {
    return new Promise((resolve, reject) => this.post(bytes, to, reject, resolve));
  }

  post(bytes: Uint8Array, to: Address, onFailure: (error: Error) => void, onSent?: () => void): void {
    // Without a callback Node says nothing of a refusal, and saves next to no time.
    const sent = (error: unknown): void => {
      if (--this.#queued === 0) this.#onDrained?.();
      if (error) onFailure(this.#failure(to, error));
      else onSent?.();
    };
    try {
      if (this.#closed) throw new NetworkError('the socket is closed', 'ERR_SOCKET_DGRAM_NOT_RUNNING');
      if (this.#queued >= MAX_QUEUED_DATAGRAMS)
        throw new NetworkError(`${MAX_QUEUED_DATAGRAMS} datagrams are already waiting to leave`, 'ENOBUFS');
      this.#socket.send(bytes, to.port, this.#wireHost(to.host), sent);
      this.#queued++;
    } catch (error) {
      queueMicrotask(() => onFailure(this.#failure(to, error)));
    }
  }

  dropped(stale = false): number {
    return dropsAt(this.local, stale);
  }

  close(): Promise<void> {
    this.#closed ??= new Promise((resolve) => {
      this.#onDrained = () => this.#socket.close(resolve);
      if (this.#queued === 0) this.#onDrained();
    });
    return this.#closed;
  }

  #wireHost(host: string): string {
    // Node would send to loopback in place of an empty host.
    if (!host) throw new NetworkError('no host is given', 'EINVAL');
    return this.#dualStack && isIPv4(host) ? `::ffff:${host}` : host;
  }

  /** The destination is examined only after a failure, which keeps sending cheap. */
  #failure(to: Address, error: unknown): Error {
    const failure = `Cannot send over UDP from ${formatAddress(this.local)} to ${formatAddress(to)}`;
    try {
      checkAddress(to, 'remote');
      if (!this.#dualStack) checkSameFamily(this.local.host, to.host);
    } catch (mistake) {
      return explain(failure, mistake);
    }
    return explain(failure, error);
  }
}

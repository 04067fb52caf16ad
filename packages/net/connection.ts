import type { Socket } from 'node:net';
import { type Address, formatAddress, type Transport } from '#core';
import { explain, NetworkError } from './errors.ts';
import { unmapped } from './host.ts';

/** Past this, `send` rejects. */
export const MAX_UNSENT_BYTES = 8 * 1024 * 1024;
/** Past either of these, reading pauses until `receive` is called. */
const MAX_UNREAD_BYTES = 1024 * 1024;
const MAX_UNREAD_CHUNKS = 1024;
/** How long `close` waits for the peer before it cuts the connection. */
export const CLOSE_GRACE_MS = 1000;

export type ConnectionTransport = Exclude<Transport, 'udp'>;

export interface Connection {
  readonly transport: Transport;
  readonly local: Address;
  readonly remote: Address;
  /** Whether `send` can still work. */
  readonly open: boolean;
  /** Each chunk is one whole message, as on a WebSocket. */
  readonly framed: boolean;
  /** Hands over what has arrived so far, then the rest. `onClose` comes once, last, whichever side closed. */
  receive(onData: (chunk: Buffer) => void, onClose: (error?: Error) => void): void;
  /** Resolves when the system has taken the bytes. */
  send(bytes: Uint8Array): Promise<void>;
  /** Sends what is queued, but never waits long for the peer. */
  close(): Promise<void>;
}

/** What differs between a byte stream and a WebSocket. */
export interface Wire {
  readonly framed: boolean;
  writable(): boolean;
  write(bytes: Uint8Array, done: (error?: Error | null) => void): void;
  pause(): void;
  resume(): void;
  /** Begins an orderly close. */
  end(): void;
  listen(events: WireEvents): void;
}

export interface WireEvents {
  data(chunk: Buffer): void;
  /** The connection is ending, by the peer's wish or through an error. */
  ending(error?: Error): void;
  closed(): void;
}

export class WireConnection implements Connection {
  readonly transport: Transport;
  readonly local: Address;
  readonly remote: Address;
  readonly framed: boolean;
  readonly #socket: Socket;
  readonly #wire: Wire;
  readonly #whenClosed: Promise<void>;
  #state: 'open' | 'closing' | 'closed' = 'open';
  #error: Error | undefined;
  #graceTimer: NodeJS.Timeout | undefined;
  #unread: Buffer[] = [];
  #unreadBytes = 0;
  #onData: ((chunk: Buffer) => void) | undefined;
  #onClose: ((error?: Error) => void) | undefined;

  constructor(transport: ConnectionTransport, socket: Socket, wire: Wire) {
    this.transport = transport;
    this.local = { host: unmapped(socket.localAddress ?? ''), port: socket.localPort ?? 0 };
    this.remote = { host: unmapped(socket.remoteAddress ?? ''), port: socket.remotePort ?? 0 };
    this.framed = wire.framed;
    this.#socket = socket;
    this.#wire = wire;
    this.#whenClosed = new Promise((resolve) => {
      wire.listen({
        data: (chunk) => this.#arrived(chunk),
        ending: (error) => this.#ending(error),
        closed: () => {
          resolve();
          this.#closed();
        },
      });
    });
  }

  get open(): boolean {
    return this.#state === 'open' && this.#wire.writable();
  }

  receive(onData: (chunk: Buffer) => void, onClose: (error?: Error) => void): void {
    this.#onData = onData;
    this.#onClose = onClose;
    for (const chunk of this.#unread.splice(0)) onData(chunk);
    if (this.#state === 'closed') onClose(this.#error);
    else this.#wire.resume();
  }

  send(bytes: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => reject(explain(`Cannot send over ${this.#describe()}`, error));
      if (!this.open) return fail(this.#error?.cause ?? closedError());
      if (this.#socket.writableLength + bytes.length > MAX_UNSENT_BYTES) {
        return fail(new NetworkError(`more than ${MAX_UNSENT_BYTES} bytes would wait for the peer to read`, 'ENOBUFS'));
      }
      // Node reports success for a write that was cut short by the end of its socket.
      this.#wire.write(bytes, (error) => (error || this.#socket.destroyed ? fail(error ?? closedError()) : resolve()));
    });
  }

  close(): Promise<void> {
    this.#ending(undefined);
    return this.#whenClosed;
  }

  #arrived(chunk: Buffer): void {
    if (this.#onData) return this.#onData(chunk);
    this.#unread.push(chunk);
    this.#unreadBytes += chunk.length;
    if (this.#unreadBytes > MAX_UNREAD_BYTES || this.#unread.length > MAX_UNREAD_CHUNKS) this.#wire.pause();
  }

  #ending(error: Error | undefined): void {
    if (this.#state !== 'open') return;
    this.#state = 'closing';
    if (error) this.#error = explain(`Lost the connection over ${this.#describe()}`, error);
    this.#graceTimer = setTimeout(() => this.#socket.destroy(), CLOSE_GRACE_MS);
    this.#wire.end();
  }

  #closed(): void {
    clearTimeout(this.#graceTimer);
    this.#state = 'closed';
    this.#onClose?.(this.#error);
  }

  #describe(): string {
    return `${this.transport.toUpperCase()} to ${formatAddress(this.remote)}`;
  }
}

function closedError(): Error {
  return new NetworkError('the connection is closed', 'EPIPE');
}

export function streamConnection(transport: ConnectionTransport, socket: Socket): Connection {
  return new WireConnection(transport, socket, {
    framed: false,
    writable: () => socket.writable,
    write: (bytes, done) => socket.write(bytes, done),
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    end: () => socket.end(),
    listen: ({ data, ending, closed }) =>
      socket.on('data', data).on('end', ending).on('error', ending).on('close', closed),
  });
}

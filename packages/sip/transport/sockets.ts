import { formatAddress, UsageError, type Address, type Problem, type Transport } from '#core';
import { bindDatagram, connect, listen, type Connection, type DatagramSocket, type TlsOptions } from '#net';
import { SipMessage, StreamFramer } from '../message/index.ts';
import type { Flow, Hop } from './flow.ts';

export const MAX_CONNECTIONS = 4096;
const CONNECT_TIMEOUT = 8000;
const FREE_PORT_ATTEMPTS = 20;
const PONG = Buffer.from('\r\n');

export interface SocketOptions {
  readonly host: string;
  /** The first free port of this range is used. Any free port unless given. */
  readonly ports?: readonly [number, number] | undefined;
  readonly disableTcp?: boolean;
  readonly tls?: TlsOptions | undefined;
  /** The path of WebSocket connections. */
  readonly path?: string;
  /** The peer that most messages go to. A connection to it leaves from our own port. */
  readonly firstHop?: Hop | undefined;
}

export interface SocketEvents {
  onMessage(message: SipMessage, flow: Flow): void;
  /** A connection has closed, or has been dropped because its bytes could not be cut into messages. */
  onBroken(flow: Flow, reason: string, problem?: Problem): void;
}

interface Listener {
  readonly local: Address;
  close(): Promise<void>;
}

class DatagramFlow implements Flow {
  readonly transport = 'udp';
  readonly open = true;
  readonly remote: Address;
  readonly #socket: DatagramSocket;

  constructor(socket: DatagramSocket, remote: Address) {
    this.#socket = socket;
    this.remote = remote;
  }

  get local(): Address {
    return this.#socket.local;
  }

  send(bytes: Uint8Array): Promise<void> {
    return this.#socket.send(bytes, this.remote);
  }
}

function keyOf(transport: Transport, address: Address): string {
  return `${transport} ${address.host} ${address.port}`;
}

function isKeepAlive(bytes: Buffer): boolean {
  return bytes.every((byte) => byte === 0 || byte === 0x0d || byte === 0x0a || byte === 0x20);
}

function isPortTaken(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
}

/** The SIP transport layer (RFC 3261 §18): one port for UDP and TCP, and the connections made from and to it. */
export class SipSockets {
  /** Lets another protocol share the UDP port. */
  claimsDatagram: ((bytes: Buffer, from: Address) => boolean) | undefined;
  readonly #options: SocketOptions;
  readonly #events: SocketEvents;
  readonly #connections = new Map<string, Connection>();
  readonly #connecting = new Map<string, Promise<Connection>>();
  readonly #listeners: Listener[] = [];
  readonly #closing = new AbortController();
  #datagrams!: DatagramSocket;
  /** Nearly all messages go to one peer, and each call keeps the flows of its own. */
  #lastFlow: Flow | undefined;

  constructor(options: SocketOptions, events: SocketEvents) {
    this.#options = options;
    this.#events = events;
  }

  get local(): Address {
    return this.#datagrams.local;
  }

  /** Datagrams that the system has dropped because they were not read in time. */
  dropped(): number {
    return this.#datagrams.dropped();
  }

  async open(): Promise<void> {
    const { host, ports } = this.#options;
    const attempts = ports ? ports[1] - ports[0] + 1 : FREE_PORT_ATTEMPTS;
    for (let attempt = 0; attempt < attempts; attempt += 1) {
      try {
        return await this.#bind({ host, port: ports ? ports[0] + attempt : 0 });
      } catch (error) {
        await this.#closeSockets();
        if (!isPortTaken(error)) throw error;
      }
    }
    const which = ports ? `Port ${[...new Set(ports)].join(' to ')}` : 'Every port tried';
    throw Object.assign(new UsageError(`${which} on ${host} is in use.`), { code: 'EADDRINUSE' });
  }

  /** Takes connections on one more port, as a server does for TLS and WebSocket. */
  async listen(transport: Exclude<Transport, 'udp'>, port: number, tls?: TlsOptions): Promise<Address> {
    const options = { tls, subprotocol: 'sip' };
    const listener = await listen(transport, { host: this.#options.host, port }, options, (connection) =>
      this.#adopt(connection),
    );
    this.#listeners.push(listener);
    return listener.local;
  }

  datagramsTo(remote: Address): Flow {
    const last = this.#lastFlow;
    if (last?.remote.port === remote.port && last.remote.host === remote.host) return last;
    return (this.#lastFlow = new DatagramFlow(this.#datagrams, remote));
  }

  connectionTo(transport: Transport, address: Address): Flow | undefined {
    const known = this.#connections.get(keyOf(transport, address));
    return known?.open ? known : undefined;
  }

  /** The way to `hop`, if no connection has to be made for it. */
  openFlowTo({ transport, address }: Hop): Flow | undefined {
    return transport === 'udp' ? this.datagramsTo(address) : this.connectionTo(transport, address);
  }

  /** An open connection to `hop` is reused, whichever side made it. */
  async flowTo(hop: Hop, localPort = 0): Promise<Flow> {
    if (hop.transport === 'udp') return this.datagramsTo(hop.address);
    if (hop.transport === 'tcp' && this.#options.disableTcp) {
      throw new Error(`${formatAddress(hop.address)} needs TCP, which the setting sip.disableTcp turns off`);
    }
    const key = keyOf(hop.transport, hop.address);
    const known = this.connectionTo(hop.transport, hop.address);
    if (known) return known;
    let connecting = this.#connecting.get(key);
    if (!connecting) {
      connecting = this.#connect(hop.transport, hop, localPort).finally(() => this.#connecting.delete(key));
      this.#connecting.set(key, connecting);
    }
    return connecting;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled(this.#connecting.values());
    await this.#closeSockets();
  }

  async #bind(address: Address): Promise<void> {
    const { firstHop, tls, disableTcp } = this.#options;
    this.#datagrams = await bindDatagram(address, (bytes, remote) => {
      if (!this.claimsDatagram?.(bytes, remote)) this.#whole(bytes, this.datagramsTo(remote));
    });
    this.#lastFlow = undefined;
    const { port } = this.local;
    const transport = firstHop?.transport ?? 'udp';
    // Connecting from our own port makes one Contact right both for a device that reuses the connection and for
    // one that opens its own. Any other failure here shows again, with its cause, in the first step that sends.
    if (firstHop && transport !== 'udp') {
      await this.flowTo(firstHop, port).catch((error: unknown) => {
        if (isPortTaken(error)) throw error;
      });
    }
    const connected = this.#connections.size > 0;
    try {
      if (transport === 'tls' && tls?.cert) await this.listen('tls', port, { ...tls, ca: undefined });
      else if ((transport === 'udp' || transport === 'tcp') && !disableTcp) await this.listen('tcp', port);
    } catch (error) {
      // Some systems refuse to listen on a port that a connection leaves from. The connection then has to do.
      if (!connected || !isPortTaken(error)) throw error;
    }
  }

  async #connect(transport: Exclude<Transport, 'udp'>, hop: Hop, port: number): Promise<Connection> {
    const { host, tls, path } = this.#options;
    const connection = await connect(transport, hop.address, {
      local: { host, port },
      name: hop.name,
      tls,
      path,
      subprotocol: 'sip',
      timeout: CONNECT_TIMEOUT,
      signal: this.#closing.signal,
    });
    this.#adopt(connection);
    return connection;
  }

  #adopt(connection: Connection): void {
    if (this.#connections.size >= MAX_CONNECTIONS) return void connection.close();
    const key = keyOf(connection.transport, connection.remote);
    const framer = connection.framed ? undefined : new StreamFramer();
    this.#connections.set(key, connection);
    connection.receive(
      (chunk) => (framer ? this.#stream(framer, chunk, connection) : this.#whole(chunk, connection)),
      (error) => {
        if (this.#connections.get(key) === connection) this.#connections.delete(key);
        const reason = error?.message ?? `${formatAddress(connection.remote)} closed the connection`;
        if (!this.#closing.signal.aborted) this.#events.onBroken(connection, reason);
      },
    );
  }

  #whole(bytes: Buffer, flow: Flow): void {
    if (!isKeepAlive(bytes)) this.#events.onMessage(SipMessage.parse(bytes), flow);
  }

  #stream(framer: StreamFramer, chunk: Buffer, connection: Connection): void {
    for (const frame of framer.push(chunk)) {
      if (frame.kind === 'message') this.#events.onMessage(frame.message, connection);
      // RFC 5626 §4.4.1
      else if (frame.kind === 'ping') connection.send(PONG).catch(() => {});
      else {
        const reason = `what ${formatAddress(connection.remote)} sent is malformed: ${frame.problem.message}`;
        this.#events.onBroken(connection, reason, frame.problem);
        return void connection.close();
      }
    }
  }

  async #closeSockets(): Promise<void> {
    const sockets = [...this.#connections.values(), ...this.#listeners.splice(0), this.#datagrams];
    this.#connections.clear();
    await Promise.allSettled(sockets.map((socket) => socket?.close()));
  }
}

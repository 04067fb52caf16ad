import { formatAddress, UsageError, type Address, type Clock, type Problem, type Transport } from '#core';
import { connect, isLoopback, sameHost, udpPortIsClosed, type Connection } from '#net';
import { defaultPort, discover, SipMessage, SipSockets, StreamFramer, type Discovery, type Flow } from '#sip';
import type { Hop, Way } from '#sip';
import { bytesOf, type Written } from '../message/lines.ts';
import type { Target } from './target.ts';

const REFUSAL_WAIT = 20;
/** Connections that stay open after their case, for an answer that comes late. */
const LINGERING = 3;
/** Time for one segment to be read before the next comes. */
const SEGMENT_GAP = 1;

export interface PortEvents {
  onMessage(message: SipMessage, flow: Flow, port: Port): void;
  /** With a problem, what the device sent could not be cut into messages. */
  onClosed(problem: Problem | undefined): void;
}

/** A local port that sends to the device, and nowhere else. It never throws for what the device does. */
export class Port {
  readonly name: string;
  readonly hop: Hop;
  /** How often the device has closed our own connection, and so lost the way to whoever registered over it. */
  losses = 0;
  readonly #target: Target;
  readonly #clock: Clock;
  readonly #events: PortEvents;
  readonly #sockets: SipSockets;
  readonly #way: Way;
  readonly #apart: Connection[] = [];
  #own: Flow | undefined;
  #reusable: Connection | undefined;
  #discovery: Discovery | undefined;
  #refused = false;

  constructor(name: string, target: Target, way: Way, clock: Clock, events: PortEvents) {
    const { tls, path, local, transport } = target.network;
    this.name = name;
    this.hop = way.hops.find((hop) => hop.transport === transport) ?? (way.hops[0] as Hop);
    // The profile's text has been checked already, but a DNS server may say anything of a name.
    if (!target.allowDisruptive && !isLoopback(this.hop.address.host))
      throw new UsageError(`${formatAddress(this.hop.address)} is not on loopback. Fuzzing it needs allowDisruptive.`);
    this.#target = target;
    this.#clock = clock;
    this.#events = events;
    this.#way = way;
    this.#sockets = new SipSockets(
      { host: way.bound, ports: local?.ports, tls, path, firstHop: this.hop },
      {
        onMessage: (message, flow): void => events.onMessage(message, flow, this),
        onBroken: (flow, _reason, problem): void => {
          if (flow === this.#own) this.losses += 1;
          events.onClosed(problem);
        },
      },
    );
  }

  get transport(): Transport {
    return this.hop.transport;
  }

  get isStream(): boolean {
    return this.transport === 'tcp' || this.transport === 'tls';
  }

  get local(): Address {
    return this.#sockets.local;
  }

  /** The address in our Via and Contact. */
  get advertised(): Address {
    const { advertised } = this.#target.network;
    const mapped = this.#discovery?.mapped;
    const { port } = (this.transport === 'udp' && mapped) || this.local;
    return { host: advertised?.host ?? mapped?.host ?? this.#way.shown, port: advertised?.port ?? port };
  }

  async open(): Promise<void> {
    const { stun } = this.#target.network;
    await this.#sockets.open();
    this.#discovery = stun && (await discover(stun, this.#sockets, this.#clock));
  }

  /** Gives the flow that the text left by, if it did. */
  async send(text: string): Promise<Flow | undefined> {
    try {
      this.#own = await this.#sockets.flowTo(this.hop);
      this.#refused = false;
      await this.#own.send(bytesOf(text));
      return this.#own;
    } catch (error) {
      this.#refused = (error as NodeJS.ErrnoException).code === 'ECONNREFUSED';
      return undefined;
    }
  }

  /** As `send`, on a connection that nothing else needs, since a malformed message may leave it out of step. */
  async sendApart({ text, cuts = [] }: Written, on?: Flow): Promise<Flow | undefined> {
    if (this.transport === 'udp') return this.send(text);
    try {
      const known = on ?? this.#reusable;
      if (!on) this.#reusable = undefined;
      const connection = known?.open ? known : await this.#connect(this.transport);
      for (const [index, end] of [...cuts, text.length].entries()) {
        if (index > 0) await new Promise<void>((resolve) => this.#clock.after(SEGMENT_GAP, resolve));
        await connection.send(bytesOf(text.slice(cuts[index - 1] ?? 0, end)));
      }
      return connection;
    } catch {
      return undefined;
    }
  }

  /** Says that the last message that was sent apart has left its connection in step. */
  reuse(flow: Flow): void {
    this.#reusable = this.#apart.find((connection) => connection === flow);
  }

  isDevice({ remote }: Flow): boolean {
    return sameHost(remote.host, this.hop.address.host);
  }

  /** RFC 3261 §18.2.2, RFC 3581 §4 */
  answer(text: string, { via }: SipMessage, flow: Flow): void {
    if (!flow.open) return void this.send(text);
    const usesVia = flow.transport === 'udp' && via && !via.params.has('rport');
    const back = usesVia ? this.#sockets.datagramsTo({ ...flow.remote, port: via.port ?? defaultPort('udp') }) : flow;
    back.send(bytesOf(text)).catch(() => {});
  }

  /** Whether the device's system says that nothing listens there. */
  async isRefused(): Promise<boolean> {
    if (this.transport !== 'udp') return this.#refused;
    return udpPortIsClosed(this.hop.address, this.local.host, REFUSAL_WAIT).catch(() => false);
  }

  async close(): Promise<void> {
    this.#discovery?.client.close();
    await Promise.all([this.#sockets.close(), ...this.#apart.splice(0).map((connection) => connection.close())]);
  }

  async #connect(transport: Exclude<Transport, 'udp'>): Promise<Connection> {
    const { network, probeTimeout: timeout } = this.#target;
    const { tls, path } = network;
    const { address, name } = this.hop;
    const local = { host: this.#way.bound, port: 0 };
    const connection = await connect(transport, address, { local, name, tls, path, subprotocol: 'sip', timeout });
    if (this.#apart.push(connection) > LINGERING) void this.#apart.shift()?.close();
    const framer = new StreamFramer();
    connection.receive(
      (chunk) => {
        if (connection.framed) return this.#events.onMessage(SipMessage.parse(chunk), connection, this);
        for (const frame of framer.push(chunk)) {
          if (frame.kind === 'message') this.#events.onMessage(frame.message, connection, this);
          else if (frame.kind === 'error') this.#events.onClosed(frame.problem);
        }
      },
      () => this.#events.onClosed(undefined),
    );
    return connection;
  }
}

import { messageOf, Miss, type Actor, type Address } from '#core';
import { bindDatagramNow, describeFreePorts, type DatagramSocket } from '#net';
import { StunClient } from '#stun';
import { randomInt } from 'node:crypto';

const FREE_PORT_ATTEMPTS = 100;
/** Discovery takes time that the writing of SDP does not have, so with STUN some pairs are kept ready. */
const SPARE_PAIRS = 4;
const RECEIVE_BUFFER = 4 * 1024 * 1024;

/** By host, the RTP ports that this process holds. Under load they are most of a range, and a refused bind is slow. */
const held = new Map<string, Set<number>>();

function heldOn(host: string): Set<number> {
  let ports = held.get(host);
  if (!ports) held.set(host, (ports = new Set()));
  return ports;
}

export interface PortOptions {
  readonly host: string;
  /** Any free ports unless given. */
  readonly range?: readonly [number, number] | undefined;
  readonly stun?: { readonly server: Address; readonly interval: number } | undefined;
}

export type PacketHandler = (bytes: Buffer, from: Address, to: Address) => void;

/** One socket of a pair. */
export class MediaSocket {
  handler: PacketHandler | undefined;
  /** What to write in SDP. */
  advertised: number;
  readonly #socket: DatagramSocket;
  #stun: StunClient | undefined;
  #dropsTaken = 0;

  constructor(address: Address) {
    const receive = (bytes: Buffer, from: Address): void => {
      if (!this.#stun?.receive(bytes, from)) this.handler?.(bytes, from, this.local);
    };
    this.#socket = bindDatagramNow(address, receive, RECEIVE_BUFFER);
    this.advertised = this.local.port;
  }

  get local(): Address {
    return this.#socket.local;
  }

  post(bytes: Buffer, to: Address, onFailure: (error: Error) => void): void {
    this.#socket.post(bytes, to, onFailure);
  }

  /** How many datagrams the system has dropped here since this was last asked. */
  takeDrops(stale: boolean): number {
    const drops = Math.max(0, this.#socket.dropped(stale) - this.#dropsTaken);
    this.#dropsTaken += drops;
    return drops;
  }

  async discover(actor: Actor, { server, interval }: NonNullable<PortOptions['stun']>): Promise<void> {
    const stun = new StunClient({
      server,
      clock: actor.session.clock,
      send: (bytes, to) => this.#socket.send(bytes, to),
    });
    this.#stun = stun;
    this.advertised = (await stun.discover()).port;
    stun.keepAlive(interval, (reason) => actor.warn(`media port ${this.local.port}: ${reason}`));
  }

  close(): Promise<void> {
    this.handler = undefined;
    this.#stun?.close();
    return this.#socket.close();
  }
}

export interface PortPair {
  readonly rtp: MediaSocket;
  readonly rtcp: MediaSocket;
  /** A call that goes on has it. */
  busy?: boolean;
}

/** RFC 3550 §11: an even port for RTP, and the next for RTCP. Undefined if one of them is taken. */
function bindPair(host: string, port: number): PortPair | undefined {
  let first: MediaSocket | undefined;
  try {
    first = new MediaSocket({ host, port });
    const isEven = first.local.port % 2 === 0;
    const second = new MediaSocket({ host, port: first.local.port + (isEven ? 1 : -1) });
    return isEven ? { rtp: first, rtcp: second } : { rtp: second, rtcp: first };
  } catch (error) {
    void first?.close();
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return undefined;
    throw new Miss('Transport Failure', messageOf(error));
  }
}

/** The media ports of one party. Each call has ports of its own, so what is late for one is not heard in the next. */
export class MediaPorts {
  readonly #actor: Actor;
  readonly #options: PortOptions;
  readonly #open = new Set<PortPair>();
  readonly #spare: PortPair[] = [];
  #base: PortPair | undefined;
  #baseTaken = false;

  constructor(actor: Actor, options: PortOptions) {
    this.#actor = actor;
    this.#options = options;
  }

  /** The pair of the first call, whose port a test can know beforehand. It stays open as long as the party does. */
  get base(): PortPair {
    return (this.#base ??= this.#next());
  }

  /** Learns from the STUN server, if there is one, how the ports look from outside. */
  async prepare(): Promise<void> {
    if (this.#options.stun) await Promise.all(Array.from({ length: SPARE_PAIRS }, () => this.#addSpare()));
  }

  take(): PortPair {
    if (this.#baseTaken) return this.#next();
    const { base } = this;
    this.#baseTaken = true;
    return base;
  }

  /** The base pair, if SDP that the test wrote names its port, and no other call has it. */
  claim(port: number): PortPair | undefined {
    if (this.#base?.rtp.advertised !== port || this.#base.busy) return undefined;
    this.#baseTaken = true;
    return this.#base;
  }

  async release(pair: PortPair): Promise<void> {
    if (pair !== this.#base) await this.#close(pair);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#open].map((pair) => this.#close(pair)));
  }

  #next(): PortPair {
    if (!this.#options.stun) return this.#bind();
    const pair = this.#spare.shift();
    this.#addSpare().catch((error: unknown) => this.#actor.fault('opening a media port', error));
    if (pair) return pair;
    throw new Miss('Transport Failure', 'the STUN server has not yet answered for a new media port');
  }

  async #addSpare(): Promise<void> {
    const { stun } = this.#options;
    const pair = this.#bind();
    if (stun) await Promise.all([pair.rtp.discover(this.#actor, stun), pair.rtcp.discover(this.#actor, stun)]);
    this.#spare.push(pair);
  }

  #bind(): PortPair {
    // A port that is bound after the party has closed would never be closed.
    if (this.#actor.stopped) throw this.#actor.stopped;
    const { host, range } = this.#options;
    const lowest = range ? range[0] + (range[0] % 2) : 0;
    const count = range ? Math.floor((range[1] - lowest + 1) / 2) : FREE_PORT_ATTEMPTS;
    const first = randomInt(Math.max(1, count));
    const taken = heldOn(host);
    for (let attempt = 0; attempt < count; attempt += 1) {
      const port = range ? lowest + 2 * ((first + attempt) % count) : 0;
      const pair = taken.has(port) ? undefined : bindPair(host, port);
      if (!pair) continue;
      taken.add(pair.rtp.local.port);
      this.#open.add(pair);
      return pair;
    }
    const fix = range
      ? `Widen media.ports in the profile, which is ${range.join('-')} here`
      : `Set media.ports in the profile, or widen ${describeFreePorts()}`;
    const hint = `${fix}. Each party needs two ports for each call.`;
    throw new Miss('Transport Failure', `no pair of media ports is free on ${host}`, { hint });
  }

  async #close(pair: PortPair): Promise<void> {
    if (this.#open.delete(pair)) heldOn(this.#options.host).delete(pair.rtp.local.port);
    await Promise.all([pair.rtp.close(), pair.rtcp.close()]);
  }
}

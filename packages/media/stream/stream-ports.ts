import type { Address } from '#core';
import { isRtcp } from '../rtp/packet.ts';
import type { MediaPorts, PacketHandler, PortPair } from './ports.ts';

/** The ports of one stream: the pair in use and, while an offer to move is open, the next. */
export class StreamPorts {
  current: PortPair | undefined;
  /** The last port in use. It outlasts the ports, for the report. */
  local: Address | undefined;
  readonly #ports: MediaPorts;
  readonly #onPacket: PacketHandler;
  /** RTP that is sent to the RTCP port is not heard by any phone. */
  readonly #onControl: PacketHandler = (bytes, from, to) => void (isRtcp(bytes) && this.#onPacket(bytes, from, to));
  #next: PortPair | undefined;

  constructor(ports: MediaPorts, onPacket: PacketHandler) {
    this.#ports = ports;
    this.#onPacket = onPacket;
  }

  /** What to write in the next SDP. The ports are bound now, if they were not. */
  advertise(): { readonly port: number; readonly rtcpPort: number } {
    const { rtp, rtcp } = this.#next ?? this.current ?? this.#use(this.#attach(this.#ports.take()));
    return { port: rtp.advertised, rtcpPort: rtcp.advertised };
  }

  beginMove(): void {
    this.#next ??= this.#attach(this.#ports.take());
  }

  /** Gives up the new pair, unless the move has been agreed. */
  endMove(): void {
    void this.#detach(this.#next);
    this.#next = undefined;
  }

  /** Goes over to the port that our SDP in force names. False if that is no port of this party's. */
  settleOn(port: number): boolean {
    if (this.current?.rtp.handler !== this.#onPacket) this.current = undefined;
    if (this.current?.rtp.advertised === port) return (this.current.busy = true);
    const pair = this.#next?.rtp.advertised === port ? this.#next : this.#ports.claim(port);
    if (!pair) return false;
    if (pair === this.#next) this.#next = undefined;
    void this.#detach(this.current);
    this.#use(this.#attach(pair));
    return true;
  }

  /** The stream is over. It still hears, but a later call may take the port. */
  idle(): void {
    if (this.current?.rtp.handler === this.#onPacket) this.current.busy = false;
  }

  async release(): Promise<void> {
    const { current } = this;
    this.current = undefined;
    this.endMove();
    await this.#detach(current);
  }

  #use(pair: PortPair): PortPair {
    this.local = pair.rtp.local;
    return (this.current = pair);
  }

  #attach(pair: PortPair): PortPair {
    pair.busy = true;
    pair.rtp.handler = this.#onPacket;
    pair.rtcp.handler = this.#onControl;
    return pair;
  }

  async #detach(pair: PortPair | undefined): Promise<void> {
    // The party's base pair may have gone on to a later call.
    if (pair?.rtp.handler !== this.#onPacket) return;
    pair.busy = false;
    pair.rtp.handler = pair.rtcp.handler = undefined;
    await this.#ports.release(pair);
  }
}

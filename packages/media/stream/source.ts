import type { Address } from '#core';
import { carriesMedia, type Codec } from '#sdp';
import { TICK } from '../bearer/pacer.ts';
import { timestampDistance, type RtpPacket } from '../rtp/packet.ts';
import { Reception } from '../rtp/reception.ts';

/**
 * How long a missing packet is waited for. It is counted in ticks, not read from the clock: time in which our own
 * process was stalled must not count against the device.
 */
const PATIENCE = 200 / TICK;
const MAX_WAITING = 256;
/** A longer break is a pause of the sender's, whatever its timestamps say. */
const LONGEST_STALL = 2000;
/** More than a duplicate can be behind (RFC 3550 §A.1). */
const REMEMBERED = 128;
/** So many packets in quick succession that find no place are no accident of the network, but a stream that we fail to hear. */
export const LASTING_RUN = 5;
/** RFC 3389 §4. Devices send it unasked, and it is heard as silence. */
export const COMFORT_NOISE = 13;

/** A packet, with what its payload type meant when it came. */
export interface Arrived {
  readonly packet: RtpPacket;
  readonly format: Codec | undefined;
  readonly time: number;
  readonly from: Address;
  /** The port of ours that it reached. */
  readonly to: Address;
}

/** Notes a packet that is dropped, and whether that leaves us unsure of what was said. */
export type Ignore = (reason: string, maySound: boolean) => void;

export function mayHoldSound({ packet, format }: Arrived): boolean {
  return packet.payload.length > 0 && (format ? carriesMedia(format) : packet.payloadType !== COMFORT_NOISE);
}

/** Takes the packets of one sender, in order. */
export interface Sink {
  take(arrived: Arrived, afterLoss: boolean): void;
  tick(): void;
  /** A new sender has begun, which may take this one's place. */
  makeWay(): void;
  /** Nothing more will come for now. */
  finish(): void;
}

/** One sender of a stream. It puts the packets in order for its sink. */
export class Source<Consumer extends Sink = Sink> {
  readonly ssrc: number;
  readonly reception: Reception = new Reception();
  readonly sink: Consumer;
  from: Address;
  to: Address;
  /** The last format that carried media. */
  format: Codec | undefined;
  late = 0;
  /** Something has come since our last report. */
  active = false;
  readonly #waiting = new Map<number, { readonly arrived: Arrived; readonly since: number }>();
  #next: number | undefined;
  #ticks = 0;
  readonly #timestamps = new Uint32Array(REMEMBERED);
  /** The last packet of media. */
  #previous: { readonly index: number; readonly timestamp: number; readonly ticks: number } | undefined;
  #dropped = { count: 0, ticks: 0 };
  readonly #ignore: Ignore;

  constructor({ packet, from, to }: Arrived, sink: Consumer, ignore: Ignore) {
    this.#ignore = ignore;
    this.ssrc = packet.ssrc;
    this.from = from;
    this.to = to;
    this.sink = sink;
  }

  add(arrived: Arrived): void {
    const { packet, format, time } = arrived;
    const media = format && carriesMedia(format) ? format : undefined;
    const { index, verdict } = this.reception.add(packet, time, media?.clockRate);
    const slot = index & (REMEMBERED - 1);
    if (verdict === 'duplicate' && this.#timestamps[slot] === packet.timestamp) return;
    if (verdict === 'jump' || verdict === 'duplicate') return this.#drop(arrived, verdict);
    this.#timestamps[slot] = packet.timestamp;
    this.from = arrived.from;
    this.to = arrived.to;
    this.format = media ?? this.format;
    this.active = true;
    if (verdict === 'restart') this.#giveUpAll();
    if (this.#next === undefined || verdict === 'restart') this.#next = index;
    if (index < this.#next) return this.#drop(arrived, 'late');
    if (media) this.#countStalled(packet, index, media.clockRate);
    if (index === this.#next) this.#playFrom(index, arrived, verdict === 'restart');
    else if (this.#waiting.set(index, { arrived, since: this.#ticks }).size > MAX_WAITING) this.#giveUpOne();
  }

  tick(): void {
    this.#ticks += 1;
    for (const { since } of this.#waiting.values()) {
      if (this.#ticks - since < PATIENCE) break;
      this.#giveUpOne();
    }
    this.sink.tick();
  }

  finish(): void {
    this.#giveUpAll();
    this.sink.finish();
  }

  /** Packets that were held up together keep their order. We hear them, but a phone would have given them up. */
  #countStalled({ timestamp, marker }: RtpPacket, index: number, clockRate: number): void {
    const previous = this.#previous;
    this.#previous = { index, timestamp, ticks: this.#ticks };
    if (marker || previous?.index !== index - 1) return;
    const packetTime = (timestampDistance(timestamp, previous.timestamp) * 1000) / clockRate;
    const waited = (this.#ticks - previous.ticks) * TICK;
    const overdue = waited - packetTime - PATIENCE * TICK;
    if (overdue > 0 && packetTime >= TICK && waited <= LONGEST_STALL) this.late += Math.ceil(overdue / packetTime);
  }

  /** A jump is not believed at once (RFC 3550 §A.1). Duplicates and late packets have figures of their own. */
  #drop(arrived: Arrived, cause: 'jump' | 'duplicate' | 'late'): void {
    const { count, ticks } = this.#dropped;
    const maySound = mayHoldSound(arrived);
    if (maySound) this.#dropped = { count: this.#ticks - ticks > PATIENCE ? 1 : count + 1, ticks: this.#ticks };
    const hides = maySound && this.#dropped.count >= LASTING_RUN;
    if (cause === 'late') this.late += 1;
    if (cause === 'jump') this.#ignore('far out of sequence', hides);
    else if (hides) this.#ignore('with sequence numbers that have passed', true);
  }

  #giveUpAll(): void {
    while (this.#waiting.size > 0) this.#giveUpOne();
  }

  #giveUpOne(): void {
    const first = Math.min(...this.#waiting.keys());
    this.#playFrom(first, this.#waiting.get(first)?.arrived, true);
  }

  #playFrom(first: number, arrived: Arrived | undefined, afterLoss: boolean): void {
    let index = first;
    for (let next = arrived; next; next = this.#waiting.get(++index)?.arrived) {
      this.#waiting.delete(index);
      this.sink.take(next, afterLoss && index === first);
    }
    this.#next = index;
  }
}

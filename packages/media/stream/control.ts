import { randomBytes, randomInt } from 'node:crypto';
import { readRtcp, roundTripOf, writeRtcp, type SenderInfo } from '../rtp/rtcp.ts';
import type { Sink } from './source.ts';
import type { Sources } from './sources.ts';

const MAX_BLOCKS = 31;
const ROUND_TRIPS_KEPT = 9;

/** Us as a source. It ends with its BYE. */
class Identity {
  readonly ssrc = randomInt(1, 2 ** 32);
  /** In the lower half, so that an SRTP receiver that misses the first packets still guesses the roll-over right. */
  readonly firstSequence = randomInt(2 ** 15);
  packets = 0;
  octets = 0;
  reportsSinceSending = Infinity;
}

/** The RTCP of one stream: the reports that we send, and what we learn from the far end's. */
export class Control {
  packetsSent = 0;
  readonly #sources: Sources<Sink>;
  /** RFC 7022 §4.2: at random, so that it gives nothing away. */
  readonly #cname = randomBytes(12).toString('base64');
  readonly #roundTrips: number[] = [];
  #self = new Identity();
  #timestamp = 0;
  #time = 0;
  #clockRate: number | undefined;

  constructor(sources: Sources<Sink>) {
    this.#sources = sources;
  }

  get ssrc(): number {
    return this.#self.ssrc;
  }

  /** The shortest, since a report that met a busy process only ever takes longer. */
  get roundTrip(): number | undefined {
    return this.#roundTrips.length === 0 ? undefined : Math.min(...this.#roundTrips);
  }

  /** Counts a packet that is about to leave. */
  nextSequence(octets: number): number {
    const self = this.#self;
    this.packetsSent += 1;
    self.octets += octets;
    self.reportsSinceSending = 0;
    return (self.firstSequence + self.packets++) & 0xffff;
  }

  /** Ties the stream's timestamps to the time of day. */
  synchronize(timestamp: number, time: number, clockRate: number): void {
    this.#timestamp = timestamp;
    this.#time = time;
    this.#clockRate = clockRate;
  }

  report(now: number, bye: boolean): Buffer {
    const heard = this.#sources.all.filter(({ active }) => active).slice(-MAX_BLOCKS);
    for (const source of heard) source.active = false;
    const blocks = heard.map(({ reception, ssrc }) => reception.reportBlock(ssrc, now));
    // RFC 3550 §6.4: a sender is one that has sent since its second-last report.
    const sender = this.#self.reportsSinceSending++ < 2 ? this.#senderInfo(now) : undefined;
    const report = writeRtcp({ ssrc: this.ssrc, sender, blocks, cname: this.#cname, bye });
    if (bye) this.#self = new Identity();
    return report;
  }

  /** False if it is no RTCP. */
  receive(bytes: Buffer, now: number): boolean {
    const packets = readRtcp(bytes);
    for (const packet of packets ?? []) {
      if (packet.type === 'SR') this.#sources.get(packet.ssrc)?.reception.senderReported(packet.middleOfTime, now);
      if (packet.type !== 'SR' && packet.type !== 'RR') continue;
      const block = packet.blocks.find(({ ssrc }) => ssrc === this.ssrc);
      const roundTrip = block && roundTripOf(block, now);
      if (roundTrip !== undefined && this.#roundTrips.push(roundTrip) > ROUND_TRIPS_KEPT) this.#roundTrips.shift();
    }
    return packets !== undefined;
  }

  #senderInfo(now: number): SenderInfo | undefined {
    if (this.#clockRate === undefined) return undefined;
    return {
      time: now,
      timestamp: (this.#timestamp + Math.round(((now - this.#time) * this.#clockRate) / 1000)) >>> 0,
      packets: this.#self.packets >>> 0,
      octets: this.#self.octets >>> 0,
    };
  }
}

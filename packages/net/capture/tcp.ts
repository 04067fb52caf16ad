import type { Address } from '#core';
import type { CapturedPacket, StreamData, StreamEnd } from './events.ts';
import { ACK, FIN, RST, SYN } from './wire.ts';

export interface Segment extends CapturedPacket {
  readonly sequence: number;
  readonly acknowledged: number;
  readonly flags: number;
  readonly payload: Buffer;
  /** The payload's length on the wire, of which the capture may have kept less. */
  readonly length: number;
}

type StreamEvent = StreamData | StreamEnd;

const MAX_STREAMS = 20_000;
const MAX_EARLY_SEGMENTS = 1024;
const MAX_EARLY_BYTES = 32 * 1024 * 1024;
/** What holding a segment costs beside its payload, roughly. */
const SEGMENT_OVERHEAD = 256;
/** A segment this far from its stream belongs to a later connection whose SYN was not captured. */
const MAX_DISTANCE = 2 ** 24;

/** How far sequence number `a` is ahead of `b`, given that they wrap (RFC 9293 §3.4). */
function distance(a: number, b: number): number {
  return (a - b) | 0;
}

/** One direction of one connection. */
class Stream {
  /** The cost of the segments that wait for earlier ones. */
  heldBytes = 0;

  readonly #id: number;
  readonly #first: number;
  /** By sequence number. */
  readonly #early: Segment[] = [];
  #next: number;
  #missing = 0;
  #latest: CapturedPacket;
  #hasData = false;
  #ended = false;

  constructor(id: number, first: Segment) {
    this.#id = id;
    this.#first = this.#next = first.sequence;
    this.#latest = placeOf(first);
  }

  owns(segment: Segment): boolean {
    if (segment.flags & SYN) return segment.sequence === this.#first;
    return Math.abs(distance(segment.sequence, this.#next)) < MAX_DISTANCE;
  }

  add(segment: Segment, events: StreamEvent[]): void {
    if (this.#ended) return;
    this.#latest = placeOf(segment);
    if (distance(segment.sequence, this.#next) <= 0) {
      this.#deliver(segment, events);
      return this.#drain(events, this.#latest);
    }
    const after = this.#early.findLastIndex((held) => distance(held.sequence, segment.sequence) <= 0);
    this.#early.splice(after + 1, 0, { ...segment, payload: Buffer.from(segment.payload) });
    this.heldBytes += segment.payload.length + SEGMENT_OVERHEAD;
    if (this.#early.length > MAX_EARLY_SEGMENTS) this.skipGaps(events);
  }

  /** Stops waiting for what the capture lacks: all of it, or what the peer has acknowledged and so had. */
  skipGaps(events: StreamEvent[], acknowledged?: number): void {
    for (let [held] = this.#early; held; [held] = this.#early) {
      if (acknowledged !== undefined && distance(acknowledged, held.sequence) < 0) return;
      this.#missing += distance(held.sequence, this.#next);
      this.#next = held.sequence;
      this.#drain(events);
    }
  }

  abandon(events: StreamEvent[]): void {
    this.skipGaps(events);
    this.#end(this.#latest, false, events);
  }

  /** Delivers what waited. It counts as seen at `place`, the frame that made it readable, or else where it was. */
  #drain(events: StreamEvent[], place?: CapturedPacket): void {
    for (let [held] = this.#early; held && distance(held.sequence, this.#next) <= 0; [held] = this.#early) {
      this.#early.shift();
      this.heldBytes -= held.payload.length + SEGMENT_OVERHEAD;
      this.#deliver({ ...held, ...place }, events);
    }
  }

  #deliver(segment: Segment, events: StreamEvent[]): void {
    const repeated = distance(this.#next, segment.sequence);
    if (this.#ended || repeated > segment.length) return;
    const payload = segment.payload.subarray(repeated);
    if (payload.length > 0) {
      events.push({ kind: 'data', ...placeOf(segment), stream: this.#id, payload, missing: this.#missing });
      this.#hasData = true;
      this.#missing = 0;
    }
    this.#missing += segment.length - repeated - payload.length;
    this.#next = (segment.sequence + segment.length) >>> 0;
    if (segment.flags & FIN) this.#end(placeOf(segment), this.#missing === 0, events);
  }

  #end(place: CapturedPacket, closed: boolean, events: StreamEvent[]): void {
    if (this.#hasData && !this.#ended) events.push({ kind: 'end', ...place, stream: this.#id, closed });
    this.#ended = true;
  }
}

function placeOf({ frame, time, source, destination }: CapturedPacket): CapturedPacket {
  return { frame, time, source, destination };
}

function keyOf(source: Address, destination: Address): string {
  return `${source.host} ${source.port} ${destination.host} ${destination.port}`;
}

/** Turns TCP segments into streams, whatever their order and however often they were sent. */
export class TcpReassembler {
  /** Least recently used first. An ended stream stays, so that a late retransmission is known as one. */
  readonly #streams = new Map<string, Stream>();
  #count = 0;
  #heldBytes = 0;

  add(written: Segment): StreamEvent[] {
    const events: StreamEvent[] = [];
    const { flags, source, destination } = written;
    const peer = flags & ACK ? this.#streams.get(keyOf(destination, source)) : undefined;
    if (peer?.heldBytes) this.#track(peer, () => peer.skipGaps(events, written.acknowledged));
    // What a reset carries is not data, and a bare acknowledgement carries nothing.
    if (flags & RST || (written.length === 0 && !(flags & (SYN | FIN)))) return events;

    // A SYN takes up one sequence number.
    const segment = flags & SYN ? { ...written, sequence: (written.sequence + 1) >>> 0 } : written;
    const stream = this.#streamOf(segment, events);
    this.#track(stream, () => stream.add(segment, events));
    if (this.#heldBytes > MAX_EARLY_BYTES) this.#track(stream, () => stream.skipGaps(events));
    return events;
  }

  /** The capture is over. */
  end(): StreamEvent[] {
    const events: StreamEvent[] = [];
    for (const key of this.#streams.keys()) this.#forget(key, events);
    return events;
  }

  #streamOf(segment: Segment, events: StreamEvent[]): Stream {
    const key = keyOf(segment.source, segment.destination);
    if (this.#streams.get(key)?.owns(segment) === false) this.#forget(key, events);
    const stream = this.#streams.get(key) ?? new Stream(++this.#count, segment);
    this.#streams.delete(key);
    this.#streams.set(key, stream);
    if (this.#streams.size > MAX_STREAMS) this.#forget(this.#streams.keys().next().value ?? key, events);
    return stream;
  }

  #forget(key: string, events: StreamEvent[]): void {
    const stream = this.#streams.get(key);
    if (stream) this.#track(stream, () => stream.abandon(events));
    this.#streams.delete(key);
  }

  #track(stream: Stream, change: () => void): void {
    this.#heldBytes -= stream.heldBytes;
    change();
    this.#heldBytes += stream.heldBytes;
  }
}

import { sequenceDistance } from '../rtp/packet.ts';
import { LASTING_RUN, mayHoldSound, Source, type Arrived, type Ignore, type Sink } from './source.ts';

/** Past these, the one that has been quiet longest is forgotten. */
const MAX_SOURCES = 32;
const MAX_CANDIDATES = 16;
const NEAR = 32;

/** The latest packet of a sender that is not believed yet, and how many it has sent. */
interface Candidate {
  readonly arrived: Arrived;
  readonly count: number;
}

/** The senders of one stream. A new one is believed at its second packet (RFC 3550 §A.1), and its first is kept. */
export class Sources<Consumer extends Sink> {
  /** The one heard last comes last. */
  readonly #known = new Map<number, Source<Consumer>>();
  readonly #candidates = new Map<number, Candidate>();
  readonly #createSink: () => Consumer;
  readonly #ignore: Ignore;
  #latest: Source<Consumer> | undefined;

  constructor(createSink: () => Consumer, ignore: Ignore) {
    this.#createSink = createSink;
    this.#ignore = ignore;
  }

  get all(): Source<Consumer>[] {
    return [...this.#known.values()];
  }

  get any(): boolean {
    return this.#latest !== undefined;
  }

  get(ssrc: number): Source<Consumer> | undefined {
    return this.#known.get(ssrc);
  }

  add(arrived: Arrived): void {
    const { ssrc } = arrived.packet;
    const source = this.#known.get(ssrc);
    if (!source) return this.#consider(arrived);
    if (source !== this.#latest) {
      this.#known.delete(ssrc);
      this.#known.set(ssrc, (this.#latest = source));
    }
    source.add(arrived);
  }

  tick(): void {
    if (this.any) for (const source of this.#known.values()) source.tick();
  }

  finish(): void {
    for (const ssrc of this.#candidates.keys()) this.#dismiss(ssrc, false);
    for (const source of this.#known.values()) source.finish();
  }

  #consider(arrived: Arrived): void {
    const { ssrc } = arrived.packet;
    const { arrived: earlier, count = 0 } = this.#candidates.get(ssrc) ?? {};
    const distance = earlier ? sequenceDistance(arrived.packet.sequence, earlier.packet.sequence) : 0;
    if (earlier && distance !== 0 && Math.abs(distance) <= NEAR) {
      this.#candidates.delete(ssrc);
      return this.#admit(distance > 0 ? [earlier, arrived] : [arrived, earlier]);
    }
    const [oldest = ssrc] = this.#candidates.keys();
    // A sender whose numbers never follow, or whose SSRC is new each time, may be loud all the same.
    if (earlier) this.#dismiss(ssrc, count >= LASTING_RUN && mayHoldSound(earlier));
    else if (this.#candidates.size >= MAX_CANDIDATES) this.#dismiss(oldest, mayHoldSound(arrived));
    this.#candidates.set(ssrc, { arrived, count: count + 1 });
  }

  #dismiss(ssrc: number, maySound: boolean): void {
    this.#candidates.delete(ssrc);
    this.#ignore('of no stream', maySound);
  }

  #admit(packets: readonly [Arrived, Arrived]): void {
    const [quietest] = this.#known.values();
    if (quietest && this.#known.size >= MAX_SOURCES) {
      quietest.finish();
      this.#known.delete(quietest.ssrc);
    }
    for (const { sink } of this.#known.values()) sink.makeWay();
    const source = new Source(packets[0], this.#createSink(), this.#ignore);
    this.#known.set(source.ssrc, source);
    for (const arrived of packets) this.add(arrived);
  }
}

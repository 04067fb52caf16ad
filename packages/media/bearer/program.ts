import type { Sound } from '../audio/samples.ts';
import type { Burst } from '../tones/tone.ts';

export interface KeyedBurst extends Burst {
  /** The DTMF key, if it is one. */
  readonly key?: string;
}

/** Bursts that travel as descriptions, not as sound. They repeat until `until`. */
export interface Signals {
  readonly transmission: 'event' | 'tonePayload';
  readonly bursts: readonly KeyedBurst[];
  readonly level: number;
  readonly until: number;
}

/** Frames that are sent as they are. They repeat until `until`. */
export interface Encoded {
  readonly codec: string;
  readonly frames: readonly Buffer[];
  readonly until: number;
}

/** What a step plays: one of `sound`, `signals` and `encoded`. Times are milliseconds from its start. */
export interface Program {
  readonly duration: number;
  /** A call that ends later than this has not cut it short. */
  readonly needed: number;
  /** It has failed if any of it could not be sent, as digits have. */
  readonly mustArrive?: boolean;
  readonly sound?: Sound;
  readonly signals?: Signals;
  readonly encoded?: Encoded;
  /** Of live sound: how many milliseconds of it have come. While it tells, they set the pace in place of the clock. */
  available?(): number | undefined;
}

/** `sound` over and over, and silence after `duration`. */
export function repeated(sound: Sound, duration: number): Sound {
  return {
    duration,
    render(frame, rate, offset): void {
      const period = Math.max(1, Math.round((sound.duration * rate) / 1000));
      const count = Math.max(0, Math.min(frame.length, Math.round((duration * rate) / 1000) - offset));
      for (let done = 0; done < count;) {
        const within = (offset + done) % period;
        const length = Math.min(count - done, period - within);
        sound.render(frame.subarray(done, done + length), rate, within);
        done += length;
      }
      frame.fill(0, count);
    },
  };
}

export function durationOf(bursts: readonly Burst[]): number {
  return bursts.reduce((sum, { duration }) => sum + duration, 0);
}

export interface PlacedBurst {
  readonly burst: KeyedBurst;
  readonly start: number;
  readonly end: number;
}

/** The bursts, without the pauses, that sound at some time from `from` up to `to`. */
export function burstsBetween({ bursts, until }: Signals, from: number, to: number): PlacedBurst[] {
  const found: PlacedBurst[] = [];
  const limit = Math.min(to, until);
  let start = from - (from % durationOf(bursts));
  while (start < limit) {
    for (const burst of bursts) {
      const end = Math.min(start + burst.duration, until);
      if (start < limit && end > from && burst.frequencies.length > 0) found.push({ burst, start, end });
      start += burst.duration;
    }
  }
  return found;
}

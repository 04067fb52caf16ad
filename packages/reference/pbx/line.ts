import { NARROWBAND, saturate, type Bearer, type Playback, type Sound } from '#media';
import { Feed } from './feed.ts';

/** How long a speaker's next packet is waited for, in samples. After that the sound goes on without it. */
const PATIENCE = 2.5 * NARROWBAND;
/** How long a speaker who has stopped may hold up the others. Those who stall together hold up nobody. */
const LONGEST_HOLD_UP = NARROWBAND / 2;

/**
 * The audio of one leg: what it says goes to its listeners, and it hears the sum of its speakers.
 * A packet leaves only when its audio has come, so a stall on either side tears no hole in the sound.
 */
export class Line {
  readonly bearer: Bearer;
  readonly #speakers = new Map<Line, Feed>();
  readonly #listeners = new Set<Line>();
  readonly #mix: Playback;
  #music: { readonly sound: Sound; readonly since: number } | undefined;
  /** The last thing that came was audio, and not an event. */
  #speaking = false;
  #lastSample = 0;

  constructor(bearer: Bearer) {
    this.bearer = bearer;
    this.#mix = bearer.voice.play({
      duration: Infinity,
      needed: 0,
      sound: { duration: Infinity, render: (frame, rate, offset) => this.#render(frame, rate, offset) },
      available: () => this.#available(),
    });
    bearer.hearing.listeners.add((arrival) => {
      const samples = arrival.kind === 'audio' ? arrival.sound?.samples : undefined;
      this.#speaking = samples !== undefined;
      if (samples) for (const listener of this.#listeners) listener.#take(this, samples);
    });
  }

  /** From now on it hears these speakers, or else the music. */
  hear(speakers: readonly Line[], music?: Sound): void {
    for (const old of this.#speakers.keys()) {
      if (speakers.includes(old)) continue;
      this.#speakers.delete(old);
      old.#listeners.delete(this);
    }
    for (const speaker of speakers) {
      if (!this.#speakers.has(speaker)) this.#speakers.set(speaker, new Feed());
      speaker.#listeners.add(this);
    }
    if (music !== this.#music?.sound) this.#music = music && { sound: music, since: this.#mix.position };
  }

  close(): void {
    this.hear([]);
    for (const listener of this.#listeners) listener.#speakers.delete(this);
    this.#listeners.clear();
  }

  /** What cannot be sent now is not kept for later. */
  #take(speaker: Line, samples: Int16Array): void {
    if (this.bearer.voice.playing === this.#mix && !this.bearer.obstacle) this.#speakers.get(speaker)?.push(samples);
  }

  /** What the slowest of those who are speaking has said. With nobody speaking, the clock sets the pace. */
  #available(): number | undefined {
    if (this.bearer.obstacle) return undefined;
    const backlog = Math.max(...Array.from(this.#speakers.values(), ({ length }) => length));
    let least = Infinity;
    for (const [speaker, feed] of this.#speakers) {
      const { pause, inComfortNoise } = speaker.bearer.hearing;
      const patience = backlog - feed.length < LONGEST_HOLD_UP ? PATIENCE : LONGEST_HOLD_UP;
      if (speaker.#speaking && !inComfortNoise && pause < patience) least = Math.min(least, feed.length);
    }
    return least === Infinity ? undefined : (1000 * least) / NARROWBAND;
  }

  #render(frame: Int16Array, rate: Parameters<Sound['render']>[1], offset: number): void {
    if (this.#music) return this.#music.sound.render(frame, rate, offset - (this.#music.since * rate) / 1000);
    const sum = new Int32Array((frame.length * NARROWBAND) / rate);
    for (const feed of this.#speakers.values()) feed.addTo(sum);
    if (this.#speakers.size > 1) {
      const shared = ((this.#available() ?? 0) * NARROWBAND) / 1000;
      for (const feed of this.#speakers.values()) feed.catchUp(sum.length, shared);
    }
    for (let at = 0; at < sum.length; at += 1) {
      const sample = saturate(sum[at]!);
      if (rate === NARROWBAND) frame[at] = sample;
      else {
        frame[2 * at] = (this.#lastSample + sample) >> 1;
        frame[2 * at + 1] = sample;
      }
      this.#lastSample = sample;
    }
  }
}

import { Miss } from '#core';
import { saturate, type SampleRate, type Sound } from '../audio/samples.ts';
import type { MediaActor } from './media-actor.ts';
import type { Program } from './program.ts';

export class Playback {
  readonly program: Program;
  /** Milliseconds played. */
  position = 0;
  ended = false;
  /** Why it did not reach its end. */
  miss: Miss | undefined;

  constructor(program: Program) {
    this.program = program;
  }
}

/** What a party says in one call: what steps play, and in between its signature. The bearer draws on it. */
export class Voice {
  /** The party holds the call, and so sends only what steps play (RFC 3264 §8.4). */
  muted = false;
  /** The latest of the playbacks. The others wait for it to end. */
  playing: Playback | undefined;
  readonly #actor: MediaActor;
  #playbacks: Playback[] = [];
  #elapsed = 0;

  constructor(actor: MediaActor) {
    this.#actor = actor;
  }

  /** Whether to send at all, be it only silence. */
  get isOn(): boolean {
    return this.playing !== undefined || this.#actor.mediaSettings.idle !== 'nothing' || this.#signs;
  }

  /** How many milliseconds into its signature it is, if it says that and nothing else. */
  get placeInSignature(): number | undefined {
    return !this.playing && this.#signs ? this.#elapsed : undefined;
  }

  get signature(): Sound {
    return this.#actor.signatureSound;
  }

  get #signs(): boolean {
    const { listenedFor, mediaSettings, floor } = this.#actor;
    if (this.playing) return listenedFor > 0;
    return !this.muted && (listenedFor > 0 || (mediaSettings.idle === 'signature' && floor.isFree));
  }

  play(program: Program): Playback {
    const playback = new Playback(program);
    this.#playbacks.push(playback);
    return (this.playing = playback);
  }

  /** The sound of the present moment. */
  render(frame: Int16Array, rate: SampleRate): void {
    const { playing } = this;
    const sound = playing?.program.sound;
    const signs = this.#signs;
    if (sound) sound.render(frame, rate, (playing.position * rate) / 1000);
    else if (!signs) frame.fill(0);
    if (!signs) return;
    const signature = sound ? new Int16Array(frame.length) : frame;
    this.signature.render(signature, rate, (this.#elapsed * rate) / 1000);
    if (sound) for (let at = 0; at < frame.length; at += 1) frame[at] = saturate(frame[at]! + signature[at]!);
  }

  advance(milliseconds: number): void {
    const { playing } = this;
    this.#elapsed += milliseconds;
    if (!playing) return;
    playing.position += milliseconds;
    if (playing.position >= playing.program.duration) this.end(playing);
  }

  end(playback: Playback, miss?: Miss): void {
    if (playback.ended) return;
    playback.ended = true;
    if (playback.position < playback.program.needed) playback.miss = miss;
    this.#playbacks = this.#playbacks.filter((own) => own !== playback);
    this.playing = this.#playbacks.at(-1);
    this.#actor.changedSoon();
  }

  hangUp(): void {
    for (const playback of this.#playbacks)
      this.end(playback, new Miss('Disconnected', 'the call ended before all of it was played'));
  }
}

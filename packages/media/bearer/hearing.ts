import { Counters, Miss, WaitQueue, type Actor, type Transmission } from '#core';
import { SAMPLES_PER_MILLISECOND } from '../audio/samples.ts';
import { TICK } from './pacer.ts';
import { Tape } from './tape.ts';

/** How much audio a check can look back on: with a journal, and without one, as under load. */
const TAPE_SECONDS = { detailed: 600, brief: 30 };
const MAX_KEYS = 10_000;
const MAX_FRAMES = { detailed: 60_000, brief: 6000 };
const MAX_REASONS = 16;

export interface HeardKey {
  readonly digit: string;
  readonly time: number;
  readonly duration: number;
  readonly transmission: Transmission;
}

/** Decoded audio, and where it lies. */
export interface PlacedSound {
  readonly samples: Int16Array;
  /** In its sender's track, and on its call's tape. */
  readonly places: readonly { readonly owner: object; readonly position: number }[];
}

/** What has just come. `sound` is absent for a codec that is not decoded. */
export type Arrival =
  | { readonly kind: 'audio'; readonly codec: string; readonly sound: PlacedSound | undefined }
  | { readonly kind: 'signal' }
  | { readonly kind: 'unreadable'; readonly reason: string };

/** Whether it may have held any sound at all, for all that we can tell. */
export function isOpaque(arrival: Arrival): boolean {
  return arrival.kind === 'unreadable' || (arrival.kind === 'audio' && !arrival.sound);
}

/** All that a party has heard in one call, whatever carried it. */
export class Hearing {
  readonly tape: Tape;
  readonly listeners = new Set<(arrival: Arrival) => void>();
  /** DTMF that no step has taken yet. */
  readonly unreadKeys: WaitQueue<HeardKey> = new WaitQueue(MAX_KEYS);
  readonly keys: HeardKey[] = [];
  /** Frames of a codec that is not decoded, oldest first. */
  frames: Buffer[] = [];
  /** Packets that could not be heard, by the reason. */
  readonly ignored: Counters = new Counters();
  /** Where the search for the next tone or clip begins, and for the next MF signal. */
  readUpTo = 0;
  framesRead = 0;
  mfReadUpTo = 0;
  /** Packets that may have held sound and were not heard, since the audio was last passed over. */
  unheard = 0;
  /** A step has asked for DTMF, so any that is left over is worth a warning. */
  keysExpected = false;
  /** That of the last audio. */
  codec: string | undefined;
  /** When the last audio came, and when a call that should have had audio until then ended. */
  lastAudio = 0;
  expectedUntil = 0;
  /** The sender has said that it is silent, and need send nothing more until it speaks (RFC 3389 §5). */
  inComfortNoise = false;
  /** The last frame of a codec that is not decoded has said the same. */
  endsInSilenceFrame = false;
  /** Packets so far that held anything. */
  packets = 0;
  /** The time of the tape's first sample. */
  started: number | undefined;
  #endAtTick = 0;
  #pauseAtTick = 0;
  readonly #actor: Actor;
  readonly #reasons = new Set<string>();

  constructor(actor: Actor) {
    this.#actor = actor;
    this.tape = new Tape(actor.session.journal.detailed ? TAPE_SECONDS.detailed : TAPE_SECONDS.brief);
  }

  /** The place on the tape for sound that begins now. */
  get present(): number {
    const now = this.#actor.session.clock.now();
    this.started ??= now;
    return Math.max(this.tape.end, Math.round((now - this.started) * SAMPLES_PER_MILLISECOND));
  }

  /** For how many samples nothing has come. By ticks that really ran, so that a stall of ours ends no sound. */
  get pause(): number {
    return this.tape.end === this.#endAtTick ? this.#pauseAtTick : 0;
  }

  /** The bearer calls this at each tick. */
  tick(): void {
    this.#pauseAtTick = this.pause + TICK * SAMPLES_PER_MILLISECOND;
    this.#endAtTick = this.tape.end;
  }

  /** No later check is satisfied by the audio so far. */
  passOver(): void {
    this.readUpTo = this.tape.end;
    this.framesRead = this.frames.length;
    this.unheard = 0;
  }

  notify(arrival: Arrival): void {
    if (arrival.kind === 'audio') {
      this.codec = arrival.codec;
      this.lastAudio = this.#actor.session.clock.now();
      this.inComfortNoise = this.endsInSilenceFrame = false;
    }
    for (const listener of this.listeners) listener(arrival);
  }

  addFrames(codec: string, frames: readonly Buffer[]): void {
    const most = this.#actor.session.journal.detailed ? MAX_FRAMES.detailed : MAX_FRAMES.brief;
    if (this.frames.length >= most) {
      this.frames = this.frames.slice(most / 2);
      this.framesRead = Math.max(0, this.framesRead - most / 2);
    }
    this.frames.push(...frames);
    this.notify({ kind: 'audio', codec, sound: undefined });
  }

  addKey(digit: string, duration: number, transmission: Transmission): void {
    const actor = this.#actor;
    const key = { digit, time: actor.session.clock.now() - duration, duration, transmission };
    if (this.keys.length < MAX_KEYS) this.keys.push(key);
    if (!this.unreadKeys.push(key))
      return actor.fault('receiving', new Miss('Error', `more than ${MAX_KEYS} digits lie unread`));
    actor.count('dtmf.received');
    actor.log('media', `heard ${digit} (${transmission}, ${Math.round(duration)} ms)`);
    this.notify({ kind: 'signal' });
    actor.changedSoon();
  }

  /** `maySound` says that the packet may have held audio, so that no check can call the line quiet. */
  ignore(reason: string, maySound = false): void {
    if (this.#reasons.size < MAX_REASONS) this.#reasons.add(reason);
    this.ignored.increment(this.#reasons.has(reason) ? reason : 'for other reasons');
    if (!maySound) return;
    this.unheard += 1;
    this.notify({ kind: 'unreadable', reason });
  }
}

import {
  formatAddress,
  formatDuration,
  Miss,
  type Activity,
  type StreamFigures,
  type Timer,
  type Transmission,
} from '#core';
import { receives, type MediaKind, type StreamPlan } from '#sdp';
import type { Bearer } from '../bearer/bearer.ts';
import { Hearing } from '../bearer/hearing.ts';
import type { MediaActor } from '../bearer/media-actor.ts';
import { Pacer, type Paced } from '../bearer/pacer.ts';
import type { Program } from '../bearer/program.ts';
import { Voice } from '../bearer/voice.ts';
import { framedCodec } from '../codecs/framed.ts';
import { audioCodec } from '../codecs/index.ts';
import { AudioSender, refusalOf } from './audio-sender.ts';
import { AudioSink } from './audio-sink.ts';
import { Dropout } from './dropout.ts';
import { audioFigures, videoFigures } from './figures.ts';
import type { MediaPorts } from './ports.ts';
import { RtpSession, type SessionContext } from './rtp-session.ts';
import type { StreamPorts } from './stream-ports.ts';
import { VideoStream } from './video-stream.ts';

/** The end of a call may overtake its last packets, which take another way. */
const DRAINING_TIME = 500;
const DRAINING_STEP = 50;
const STREAMS_DESCRIBED = 4;
const NOTABLE_PAUSE = 1000;
const LOWEST_MOS = 1;

/** The media of one call over RTP. A protocol extends it, and tells it what has been agreed. */
export abstract class RtpBearer implements Bearer, Paced {
  abstract readonly label: string;
  abstract readonly outgoing: boolean;
  readonly hearing: Hearing;
  readonly voice: Voice;
  state: Bearer['state'] = 'open';
  video: VideoStream | undefined;
  readonly #context: SessionContext;
  readonly #audio: RtpSession<AudioSink>;
  readonly #sender: AudioSender;
  readonly #dropout: Dropout;
  #draining: Timer | undefined;
  #restUntil = 0;
  #counted = { lost: 0, dropped: 0, streams: 0 };

  constructor(actor: MediaActor, ports: MediaPorts) {
    this.hearing = new Hearing(actor);
    this.voice = new Voice(actor);
    this.#context = { actor, ports, hearing: this.hearing };
    this.#audio = new RtpSession('audio', this.#context, () => new AudioSink(this.hearing));
    this.#sender = new AudioSender(this.#audio, this.voice);
    this.#dropout = new Dropout(actor, this.hearing);
    actor.bearers.add(this);
  }

  get obstacle(): string | undefined {
    return this.#audio.obstacle;
  }

  get deafness(): string | undefined {
    return this.#audio.deafness;
  }

  get framedCodec(): string | undefined {
    return framedCodec(this.#audio.negotiated?.codec.name ?? '')?.name;
  }

  get packetsSent(): number {
    return this.#audio.control.packetsSent + (this.video?.session.control.packetsSent ?? 0);
  }

  portsOf(kind: MediaKind): StreamPorts {
    this.#open();
    return kind === 'audio' ? this.#audio.ports : (this.video ??= new VideoStream(this.#context)).session.ports;
  }

  /** Makes the streams what the SDP now says. */
  follow(audio: StreamPlan | undefined, video: StreamPlan | undefined): void {
    const { actor } = this.#context;
    const [before, after] = [this.#audio.negotiated?.direction, audio?.negotiated?.direction];
    this.#open();
    this.#audio.follow(audio);
    this.#dropout.follow(this.deafness ? undefined : after);
    if (this.voice.muted) actor.floor.holding.add(this);
    else actor.floor.holding.delete(this);
    if (video) this.video ??= new VideoStream(this.#context);
    this.video?.session.follow(video);
    if (before && after && before !== after) this.hearing.passOver();
    if (audio ?? video) Pacer.of(actor.session.clock).add(this);
    actor.changedSoon();
  }

  /** Ringback and announcements are behind the party. Audio that came with the answer itself is not. */
  answered(): void {
    if (this.#audio.negotiated) this.hearing.passOver();
    this.hearing.unheard = 0;
    this.#dropout.answered = true;
  }

  /** The party has asked to end the call, so the other end may stop sending before it answers. */
  leaving(): void {
    this.#context.actor.floor.hungUpAt = this.#context.actor.session.clock.now();
    this.#dropout.answered = false;
  }

  /** The call has ended. It may yet begin again, as after a challenge. */
  hangUp(): void {
    if (this.state !== 'open') return;
    const { actor } = this.#context;
    const { negotiated } = this.#audio;
    if (negotiated && receives(negotiated.direction)) this.hearing.expectedUntil = actor.session.clock.now();
    if (this.#dropout.answered) actor.floor.hungUpAt = actor.session.clock.now();
    this.#stopSending();
    this.state = 'draining';
    this.#drain(DRAINING_TIME);
  }

  tick(time: number): void {
    this.#dropout.tick(time);
    if (time < this.#restUntil) return;
    try {
      // Until somebody is heard, nothing happens between one packet of ours and the next.
      const hasHeard = this.#audio.sources.any;
      if (hasHeard) this.hearing.tick();
      const due = this.#sender.tick(time);
      this.#audio.tick(time);
      this.video?.tick(time);
      this.#restUntil = hasHeard || this.video || this.voice.playing ? 0 : due;
    } catch (thrown) {
      // One timer serves every call, and must outlive a fault in one.
      Pacer.of(this.#context.actor.session.clock).remove(this);
      this.#context.actor.fault('sending media', thrown);
    }
  }

  carries(transmission: Transmission): boolean {
    const { negotiated } = this.#audio;
    if (transmission === 'inBand') return audioCodec(negotiated?.codec.name ?? '') !== undefined;
    if (transmission === 'event') return negotiated?.telephoneEvent !== undefined;
    return transmission === 'tonePayload' && negotiated?.tonePayload !== undefined;
  }

  refusalOf(program: Program): string | undefined {
    const { negotiated } = this.#audio;
    return negotiated && refusalOf(program, negotiated);
  }

  signalKey(_activity: Activity, _key: string, _duration: number): Promise<void> {
    throw new Miss('Error', 'this kind of call cannot carry digits in its signalling');
  }

  streams(): StreamFigures[] {
    return [...audioFigures(this.#audio), ...(this.video ? videoFigures(this.video.session) : [])];
  }

  describe(): string[] {
    const { negotiated, ports, sendFailure } = this.#audio;
    const place = ports.local ? ` at ${formatAddress(ports.local)}` : '';
    const agreed = negotiated
      ? `${negotiated.codec.name} ${negotiated.direction} with ${formatAddress(negotiated.remote)}`
      : 'no audio stream';
    const streams = this.streams()
      .slice(-STREAMS_DESCRIBED)
      .map(
        ({ packets, codec, source, lost }) => `${packets} ${codec} packets from ${formatAddress(source)}, ${lost} lost`,
      );
    const { codec, lastAudio, inComfortNoise } = this.hearing;
    const pause = this.#context.actor.session.clock.now() - lastAudio;
    if (codec && this.state === 'open' && pause > NOTABLE_PAUSE)
      streams.push(`${inComfortNoise ? 'only comfort noise' : 'no audio'} in the last ${formatDuration(pause)}`);
    return [
      ...(streams.length > 0 ? streams : [`no RTP${place}`]),
      ...Object.entries(this.hearing.ignored.all()).map(([reason, count]) => `ignored packets: ${count} ${reason}`),
      this.state === 'open' ? `the SDP agrees on ${agreed}` : 'the call has ended',
      ...[sendFailure, this.state === 'open' ? this.deafness : undefined].filter((line) => line !== undefined),
    ];
  }

  async close(): Promise<void> {
    if (this.state === 'closed') return;
    const { actor } = this.#context;
    this.#stopSending();
    this.#draining?.cancel();
    Pacer.of(actor.session.clock).remove(this);
    const closing = Promise.all([this.#audio.close(), this.video?.session.close()]);
    this.state = 'closed';
    this.#account();
    actor.changedSoon();
    await closing;
  }

  /** A call that has begun again is closed twice, and adds only what is new. */
  #account(): void {
    const { journal } = this.#context.actor.session;
    const streams = this.streams();
    const before = this.#counted;
    const dropped = this.#audio.droppedByUs + (this.video?.session.droppedByUs ?? 0);
    const lost = Math.max(before.lost, streams.reduce((sum, figures) => sum + figures.lost, 0) - dropped);
    if (lost > before.lost) journal.counters.increment('rtp.lost', lost - before.lost);
    if (dropped > before.dropped) journal.counters.increment('rtp.droppedByUs', dropped - before.dropped);
    this.#counted = { lost, dropped, streams: streams.length };
    const isSilent = this.#dropout.conclude();
    // The figures of a call that we could not keep up with say nothing of the device.
    if (dropped > 0) return;
    const audio = streams.slice(before.streams).filter(({ media }) => media === 'audio');
    const scores = audio.map(({ mos }) => mos);
    if (isSilent) {
      journal.counters.increment('rtp.silentStreams');
      // In place of the score of the sender that was heard last, if there was one.
      scores.splice(-1, 1, LOWEST_MOS);
    }
    for (const { jitter } of audio) journal.measure('jitter', jitter);
    for (const mos of scores) if (mos !== undefined) journal.measure('mos', mos);
  }

  #open(): void {
    const { actor } = this.#context;
    if (actor.stopped) throw actor.stopped;
    this.#draining?.cancel();
    this.state = 'open';
    actor.bearers.add(this);
  }

  /** In steps, so that a stall of our own process cannot close the port on packets that wait in it. */
  #drain(left: number): void {
    const { actor } = this.#context;
    if (left > 0) this.#draining = actor.session.clock.after(DRAINING_STEP, () => this.#drain(left - DRAINING_STEP));
    else void this.close().then(() => actor.retire(this));
  }

  #stopSending(): void {
    this.#context.actor.floor.holding.delete(this);
    this.#dropout.follow(undefined);
    this.#sender.stop();
    this.voice.hangUp();
    this.video?.hangUp();
    this.#audio.follow(undefined);
    this.video?.session.follow(undefined);
  }
}

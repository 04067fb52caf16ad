import { Miss } from '#core';
import type { Negotiated } from '#sdp';
import { randomInt } from 'node:crypto';
import type { Program } from '../bearer/program.ts';
import type { Voice } from '../bearer/voice.ts';
import { forbiddenAmrMode } from '../codecs/amr.ts';
import type { AudioCodec, Encoder } from '../codecs/codec.ts';
import { framedCodec, type FramedCodec } from '../codecs/framed.ts';
import { audioCodec } from '../codecs/index.ts';
import { SIGNATURE_PERIOD } from '../quality/signature.ts';
import type { RtpSession } from './rtp-session.ts';
import { SignalSender } from './signal-sender.ts';
import type { Sink } from './source.ts';

const USUAL_PACKET_TIME = 20;
const LONGEST_PACKET_TIME = 60;
const PACKET_TIMES: ReadonlySet<number> = new Set([10, 20, 30, 40, LONGEST_PACKET_TIME]);
/** A period of the signature, and enough of the next for a packet that begins at its very end. */
const LOOP_TIME = SIGNATURE_PERIOD + LONGEST_PACKET_TIME;
/** After a stall, so many packets leave at each tick until the stream has caught up. */
const MAX_BURST = 10;
/** Live sound goes on as fast as it came, up to this. */
const MAX_LIVE_BURST = 50;
/** A longer stall, as at a breakpoint, becomes a pause in the stream. */
const MAX_ARREARS = 2000;

/** What the far end asked for, if the codec can do that (RFC 3264 §6.1). */
function packetTimeOf(negotiated: Negotiated | undefined): number {
  const { packetTime: asked = USUAL_PACKET_TIME, codec } = negotiated ?? {};
  const frameTime = codec?.name === 'opus' ? Math.min(asked, 20) : (framedCodec(codec?.name ?? '')?.frameTime ?? 10);
  return PACKET_TIMES.has(asked) && asked % frameTime === 0 ? asked : Math.max(USUAL_PACKET_TIME, frameTime);
}

/** What follows from an agreement, worked out once and not for each packet. */
interface Format {
  readonly negotiated: Negotiated | undefined;
  readonly packetTime: number;
  readonly clockRate: number;
  readonly payloadType: number;
  readonly codec: AudioCodec | undefined;
  readonly framed: FramedCodec | undefined;
}

function formatOf(negotiated: Negotiated | undefined): Format {
  const { name = '', clockRate = 0, payloadType = 0 } = negotiated?.codec ?? {};
  const packetTime = packetTimeOf(negotiated);
  return { negotiated, packetTime, clockRate, payloadType, codec: audioCodec(name), framed: framedCodec(name) };
}

/** By length. A frame is encoded as soon as it is rendered, so one serves all streams. */
const scratchFrames = new Map<number, Int16Array>();

function scratchFrame(length: number): Int16Array {
  let frame = scratchFrames.get(length);
  if (!frame) scratchFrames.set(length, (frame = new Int16Array(length)));
  return frame;
}

/** Why a stream that was agreed so cannot play this, if so. */
export function refusalOf({ sound, signals, encoded }: Program, negotiated: Negotiated): string | undefined {
  const { name, parameters } = negotiated.codec;
  if (sound && !audioCodec(name))
    return `the call is in ${name}, which Offhook does not encode. Play a ready-encoded clip, or send digits as events`;
  if (encoded && encoded.codec !== name) return `the clip is in ${encoded.codec}, and the call in ${name}`;
  const mode = encoded?.codec === 'AMR' ? forbiddenAmrMode(encoded.frames, parameters) : undefined;
  if (mode !== undefined) return `the clip uses AMR mode ${mode}, which the agreed mode-set leaves out`;
  if (signals?.transmission === 'event' && !negotiated.telephoneEvent)
    return 'telephone-event was not agreed in the SDP';
  if (signals?.transmission === 'tonePayload' && !negotiated.tonePayload)
    return 'the tone payload was not agreed in the SDP. Offer it with the option tonePayload';
  return undefined;
}

/** Sends a party's voice, one packet time after another. Its timestamps run on while it may not send. */
export class AudioSender {
  readonly #session: RtpSession<Sink>;
  readonly #voice: Voice;
  readonly #signals: SignalSender;
  #encoding: { readonly codec: AudioCodec; readonly encoder: Encoder } | undefined;
  #checked: { readonly program: Program; readonly negotiated: Negotiated | undefined } | undefined;
  #format = formatOf(undefined);
  /** The party's signature in that format. */
  #loop: Buffer | undefined;
  #due: number | undefined;
  #timestamp = randomInt(2 ** 32);
  /** RFC 3551 §4.1: the first packet after a pause has the marker. */
  #paused = true;

  constructor(session: RtpSession<Sink>, voice: Voice) {
    this.#session = session;
    this.#voice = voice;
    this.#signals = new SignalSender((packet) => session.send(packet));
  }

  /** Returns when the next packet is due. */
  tick(time: number): number {
    this.#due ??= time;
    if (this.#due > time && !this.#voice.playing) return this.#due;
    const { negotiated, control } = this.#session;
    if (negotiated !== this.#format.negotiated) [this.#format, this.#loop] = [formatOf(negotiated), undefined];
    const { packetTime, clockRate } = this.#format;
    if (time - this.#due > MAX_ARREARS && !this.#isInMidSignal()) {
      this.#pass(time - this.#due, clockRate);
      this.#paused = true;
    }
    for (let sent = 0; sent < MAX_LIVE_BURST; sent += 1) {
      const live = this.#voice.playing?.program.available?.();
      if (live === undefined ? this.#due > time || sent >= MAX_BURST : live < packetTime) break;
      // Live sound that comes early must not put off what follows it.
      this.#due = Math.min(this.#due, time);
      control.synchronize(this.#timestamp, this.#due, clockRate);
      this.#paused = !this.#sendSlot(packetTime);
      this.#voice.advance(packetTime);
      this.#pass(packetTime, clockRate);
    }
    return this.#due;
  }

  stop(): void {
    if (!this.#session.obstacle) this.#signals.finish();
    this.#encoding?.encoder.close();
    this.#encoding = undefined;
  }

  /** A pause in the middle of a key would make two of it. */
  #isInMidSignal(): boolean {
    const { program, position = 0 } = this.#voice.playing ?? {};
    return position > 0 && (program?.mustArrive === true || program?.signals !== undefined);
  }

  #pass(milliseconds: number, clockRate: number): void {
    this.#due = (this.#due ?? 0) + milliseconds;
    this.#timestamp = (this.#timestamp + Math.round((milliseconds * clockRate) / 1000)) >>> 0;
  }

  /** Whether it sent audio. */
  #sendSlot(packetTime: number): boolean {
    const { negotiated, obstacle } = this.#session;
    this.#endUnplayable();
    if (!negotiated || obstacle) return false;
    const { playing, isOn } = this.#voice;
    const from = playing?.position ?? 0;
    const slot = { from, to: from + packetTime, timestamp: this.#timestamp, negotiated };
    if (this.#signals.fill(playing?.program.signals, slot) || !isOn) return false;
    const { payloadType, codec, framed } = this.#format;
    const payload = framed
      ? framed.pack(this.#frames(framed, packetTime), negotiated.codec.parameters)
      : codec && (this.#cutFromLoop(codec, packetTime) ?? this.#encode(codec, packetTime));
    if (payload) this.#session.send({ marker: this.#paused, payloadType, timestamp: this.#timestamp, payload });
    return payload !== undefined;
  }

  /** The SDP may have changed under a step that is playing. */
  #endUnplayable(): void {
    const { playing } = this.#voice;
    if (!playing) return;
    const { negotiated, obstacle, sendFailure } = this.#session;
    const { program, position } = playing;
    const blocked = program.mustArrive && position < program.needed ? obstacle : undefined;
    const isNew = this.#checked?.program !== program || this.#checked.negotiated !== negotiated;
    this.#checked = { program, negotiated };
    const reason = blocked ?? (isNew && negotiated && refusalOf(program, negotiated));
    if (reason) this.#voice.end(playing, new Miss('Error', reason));
    else if (sendFailure) this.#voice.end(playing, new Miss('Transport Failure', sendFailure));
  }

  #frames({ frameTime, quiet }: FramedCodec, packetTime: number): Buffer[] {
    const { playing } = this.#voice;
    const { frames = [], until = 0 } = playing?.program.encoded ?? {};
    return Array.from({ length: packetTime / frameTime }, (_, index) => {
      const number = Math.floor((playing?.position ?? 0) / frameTime) + index;
      return (number * frameTime < until && frames[number % frames.length]) || quiet;
    });
  }

  /** An idle party repeats itself, so what it says is encoded only once. */
  #cutFromLoop(codec: AudioCodec, packetTime: number): Buffer | undefined {
    const place = codec.stateless ? this.#voice.placeInSignature : undefined;
    if (place === undefined) return undefined;
    if (!this.#loop) {
      const samples = scratchFrame((LOOP_TIME * codec.sampleRate) / 1000);
      this.#voice.signature.render(samples, codec.sampleRate, 0);
      this.#loop = codec.encoder().encode(samples);
    }
    const bytesAMillisecond = this.#loop.length / LOOP_TIME;
    const start = (place % SIGNATURE_PERIOD) * bytesAMillisecond;
    return this.#loop.subarray(start, start + packetTime * bytesAMillisecond);
  }

  #encode(codec: AudioCodec, packetTime: number): Buffer {
    if (this.#encoding?.codec !== codec) {
      this.#encoding?.encoder.close();
      this.#encoding = { codec, encoder: codec.encoder() };
    }
    const frame = scratchFrame((packetTime * codec.sampleRate) / 1000);
    this.#voice.render(frame, codec.sampleRate);
    return this.#encoding.encoder.encode(frame);
  }
}

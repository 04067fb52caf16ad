import { printable } from '#core';
import type { Codec } from '#sdp';
import { NARROWBAND, SAMPLES_PER_MILLISECOND } from '../audio/samples.ts';
import type { Hearing } from '../bearer/hearing.ts';
import { TICK } from '../bearer/pacer.ts';
import { Track } from '../bearer/track.ts';
import type { Decoder } from '../codecs/codec.ts';
import { framedCodec, type FramedCodec } from '../codecs/framed.ts';
import { audioCodec } from '../codecs/index.ts';
import { EventReader } from '../rtp/event-reader.ts';
import { readTone } from '../rtp/events.ts';
import { LONGEST_LEAP } from '../rtp/jitter.ts';
import { timestampDistance, type RtpPacket } from '../rtp/packet.ts';
import { soundOfBursts } from '../tones/synthesize.ts';
import { COMFORT_NOISE, type Arrived, type Sink } from './source.ts';

/** After this long with nothing, a digit in progress is over. Any sooner, a hiccup would split one digit in two. */
const IDLE_TICKS = 1000 / TICK;
/** After this long it is reported already, so that it keeps its place among the others. */
const PENDING_TICKS = 200 / TICK;
const MAX_CONCEALED = 60 * SAMPLES_PER_MILLISECOND;
/** After such a frame nothing need follow (RFC 3551 §4.5.3 and §4.5.6). AMR and Opus go on sending while silent. */
const SILENCE_FRAME_BYTES: Readonly<Record<string, number>> = { G723: 4, G729: 2 };

/** Turns the packets of one sender into what the party hears. They are placed by timestamp, not by arrival. */
export class AudioSink implements Sink {
  /** Milliseconds of audio in the last packet. */
  packetTime = 20;
  /** Packets that came, and were not heard. */
  unreadable = 0;
  readonly #hearing: Hearing;
  readonly #track: Track;
  readonly #events: EventReader;
  #decoding: { readonly name: string; readonly decoder: Decoder } | undefined;
  /** Where the audio so far ends. */
  #end: { readonly timestamp: number; readonly clockRate: number; readonly byTone: boolean } | undefined;
  #toneSamples = 0;
  #ticksSinceAudio = 0;
  #ticksSinceEvent = 0;

  constructor(hearing: Hearing) {
    this.#hearing = hearing;
    this.#track = new Track(hearing);
    this.#events = new EventReader(({ key, duration }) => hearing.addKey(key, duration, 'event'));
  }

  take({ packet, format }: Arrived, afterLoss: boolean): void {
    // RFC 6263 §4: a keep-alive.
    if (packet.payload.length === 0) return;
    this.#hearing.packets += 1;
    const name = format?.name.toLowerCase();
    if (name === 'cn' || (!format && packet.payloadType === COMFORT_NOISE)) return this.#takeComfortNoise();
    if (!format) return this.#cannotRead(`of payload type ${packet.payloadType}, which is not in our SDP`);
    if (name === 'telephone-event') return this.#takeEvent(packet, format);
    if (name === 'tone') return this.#takeTone(packet, format, afterLoss);
    const framed = framedCodec(format.name);
    return framed ? this.#takeFrames(packet, format, framed) : this.#takeAudio(packet, format, afterLoss);
  }

  tick(): void {
    if (++this.#ticksSinceAudio === IDLE_TICKS) this.#pause();
    if (this.#ticksSinceAudio === PENDING_TICKS) this.#track.reportPendingKey();
    if (++this.#ticksSinceEvent === PENDING_TICKS) this.#events.flush();
  }

  makeWay(): void {
    this.#track.reportPendingKey();
    this.#events.flush();
  }

  finish(): void {
    this.#pause();
    this.#events.flush();
    this.#decoding?.decoder.close();
    this.#decoding = undefined;
  }

  #cannotRead(reason: string): void {
    this.unreadable += 1;
    this.#hearing.ignore(reason, true);
  }

  #pause(): void {
    this.#track.pause();
    this.#end = undefined;
  }

  #takeComfortNoise(): void {
    this.#track.endKey();
    this.#hearing.inComfortNoise = true;
  }

  #takeEvent(packet: RtpPacket, { clockRate }: Codec): void {
    this.#ticksSinceEvent = 0;
    this.#hearing.notify({ kind: 'signal' });
    this.#events.push(packet, clockRate);
  }

  #takeFrames({ payload }: RtpPacket, { parameters }: Codec, codec: FramedCodec): void {
    const frames = codec.unpack(payload, parameters);
    if (!frames) return this.#cannotRead(`malformed ${codec.name}`);
    this.packetTime = frames.length * codec.frameTime;
    this.#hearing.addFrames(codec.name, frames);
    this.#hearing.endsInSilenceFrame = (frames.at(-1)?.length ?? 0) === SILENCE_FRAME_BYTES[codec.name];
  }

  #takeAudio(packet: RtpPacket, format: Codec, afterLoss: boolean): void {
    const decoding = this.#decodingOf(format);
    if (!decoding) return this.#cannotRead(`in ${printable(format.name, 40)}, which cannot be decoded`);
    const gap = this.#gapBefore(packet, format);
    // A sender may keep its audio going beside a tone payload, which then covers it.
    if (gap < 0 && gap > -NARROWBAND && this.#end?.byTone) return;
    const concealed = afterLoss ? Math.max(0, Math.min(gap, MAX_CONCEALED)) : 0;
    if (concealed > 0) this.#track.fill(decoding.decoder.conceal(concealed));
    this.#track.skip(gap - concealed);
    const samples = decoding.decoder.decode(packet.payload);
    this.#endAfter(packet, format, samples?.length ?? 0, false);
    if (!samples) return this.#cannotRead(`malformed ${decoding.name}`);
    this.packetTime = samples.length / SAMPLES_PER_MILLISECOND;
    this.#track.write(samples, decoding.name);
  }

  /** RFC 4733 §4.4.2: it is played out, and then heard like any audio. */
  #takeTone(packet: RtpPacket, format: Codec, afterLoss: boolean): void {
    const tone = readTone(packet.payload);
    if (!tone) return this.#cannotRead('malformed tone payloads');
    const gap = this.#gapBefore(packet, format);
    const goesOn = afterLoss && !packet.marker && this.#end?.byTone && gap > 0 && gap <= MAX_CONCEALED;
    const length = Math.round((tone.duration * NARROWBAND) / format.clockRate);
    const samples = new Int16Array(length + (goesOn ? gap : 0));
    const frequencies = tone.frequencies.filter((frequency) => frequency > 0 && frequency < NARROWBAND / 2);
    if (!goesOn) this.#track.skip(gap);
    soundOfBursts([{ frequencies, duration: Infinity }], -tone.volume).render(samples, NARROWBAND, this.#toneSamples);
    this.#toneSamples += samples.length;
    this.#endAfter(packet, format, length, true);
    this.#track.write(samples, undefined);
  }

  #decodingOf({ name, clockRate, channels }: Codec): { readonly name: string; readonly decoder: Decoder } | undefined {
    const codec = audioCodec(name);
    // SDP that a test wrote may name L16 in a form that our decoder would garble.
    if (!codec || (codec.name === 'L16' && (clockRate !== NARROWBAND || channels !== 1))) return undefined;
    if (this.#decoding?.name === codec.name) return this.#decoding;
    this.#decoding?.decoder.close();
    return (this.#decoding = { name: codec.name, decoder: codec.decoder() });
  }

  /** In samples. Negative if the timestamp has gone back. */
  #gapBefore({ timestamp }: RtpPacket, { clockRate }: Codec): number {
    if (this.#end?.clockRate !== clockRate) return 0;
    const claimed = Math.round((timestampDistance(timestamp, this.#end.timestamp) * NARROWBAND) / clockRate);
    const waited = Math.max(0, this.#ticksSinceAudio * TICK - 2 * this.packetTime) * SAMPLES_PER_MILLISECOND;
    return claimed - waited > LONGEST_LEAP * SAMPLES_PER_MILLISECOND ? Math.round(waited) : claimed;
  }

  #endAfter({ timestamp }: RtpPacket, { clockRate }: Codec, samples: number, byTone: boolean): void {
    this.#end = { timestamp: timestamp + (samples * clockRate) / NARROWBAND, clockRate, byTone };
    this.#ticksSinceAudio = 0;
  }
}

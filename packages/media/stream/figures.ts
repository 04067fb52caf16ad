import type { StreamFigures } from '#core';
import { framedCodec } from '../codecs/framed.ts';
import { audioCodec } from '../codecs/index.ts';
import { rate } from '../quality/e-model.ts';
import type { AudioSink } from './audio-sink.ts';
import type { RtpSession } from './rtp-session.ts';
import type { Sink, Source } from './source.ts';
import type { VideoSink } from './video-stream.ts';

function figuresOf(session: RtpSession<Sink>, { ssrc, from, to, format, late, reception }: Source): StreamFigures {
  const name = format?.name ?? 'unknown';
  return {
    media: session.kind,
    codec: (audioCodec(name) ?? framedCodec(name))?.name ?? name,
    encrypted: session.protection.secure,
    ssrc,
    source: from,
    destination: to,
    packets: reception.packets,
    lost: reception.lost,
    lossPercent: reception.lossPercent,
    duplicates: reception.duplicates,
    reordered: reception.reordered,
    late,
    jitter: reception.meanJitter,
    maxJitter: reception.maxJitter,
    roundTrip: session.control.roundTrip,
    delay: undefined,
    rFactor: undefined,
    mos: undefined,
    frames: undefined,
  };
}

export function audioFigures(session: RtpSession<AudioSink>): StreamFigures[] {
  return session.sources.all.map((source) => {
    const figures = figuresOf(session, source);
    const { expected, burstRatio } = source.reception;
    const { codec, lost, late, jitter, roundTrip } = figures;
    // To a listener, a packet that comes too late, or cannot be read, is lost.
    const { packetTime, unreadable } = source.sink;
    const lossPercent = Math.min(100, (100 * (lost + late + unreadable)) / Math.max(1, expected));
    return { ...figures, ...rate({ codec, lossPercent, burstRatio, packetTime, jitter, roundTrip }) };
  });
}

export function videoFigures(session: RtpSession<VideoSink>): StreamFigures[] {
  return session.sources.all.map((source) => ({ ...figuresOf(session, source), frames: source.sink.frames.complete }));
}

import { formatAddress } from '#core';
import { readCapture, type CapturedPacket, type Datagram, type StreamData, type StreamEnd } from '#net';
import { notice, type Decoded, type Found, type Place, type StreamDecoder } from './decoder.ts';
import { DECODERS, firstDecoded } from './decoders.ts';

/** What no decoder knew. */
export interface Skipped {
  datagrams: number;
  streams: number;
  frames: number;
}

interface OpenStream {
  readonly decoders: readonly StreamDecoder[];
  isKnown: boolean;
}

export async function* decodeCapture(chunks: AsyncIterable<Buffer>, skipped: Skipped): AsyncGenerator<Found, void> {
  const streams = new Map<number, OpenStream>();
  for await (const event of readCapture(chunks)) {
    if (event.kind === 'other') skipped.frames++;
    else if (event.kind === 'problem') yield notice('capture', 'incomplete capture', event.problem);
    else if (event.kind === 'datagram') yield* placed(decodeDatagram(event, skipped), event, 'udp');
    else yield* placed(decodeStream(event, streams, skipped), event, 'tcp');
  }
}

function placed(decoded: readonly Decoded[], packet: CapturedPacket, transport: Place['transport']): Found[] {
  const { frame, time, source, destination } = packet;
  return decoded.map((one) => ({
    ...one,
    place: { frame, time, transport, source: formatAddress(source), destination: formatAddress(destination) },
  }));
}

function decodeDatagram({ payload, missing }: Datagram, skipped: Skipped): Decoded[] {
  const decoded = firstDecoded((decoder) => decoder.datagram(payload));
  if (decoded.length === 0) skipped.datagrams++;
  if (missing === 0) return decoded;
  // The sender is not to blame for what the capture cut off.
  const message = `The capture kept ${payload.length} of ${payload.length + missing} bytes, so the message is not judged`;
  return decoded.map((one) => ({ ...one, problems: [{ severity: 'warning', message, rule: 'snapshot length' }] }));
}

function decodeStream(event: StreamData | StreamEnd, streams: Map<number, OpenStream>, skipped: Skipped): Decoded[] {
  const stream = streams.get(event.stream) ?? { decoders: DECODERS.map((decoder) => decoder.stream()), isKnown: false };
  streams.set(event.stream, stream);
  const decoded = stream.decoders.flatMap((decoder) =>
    event.kind === 'data' ? decoder.push(event.payload, event.missing) : decoder.end(event.closed),
  );
  stream.isKnown ||= decoded.length > 0;
  if (event.kind === 'end') {
    streams.delete(event.stream);
    if (!stream.isKnown) skipped.streams++;
  }
  return decoded;
}

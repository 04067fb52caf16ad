import type { SampleRate } from '../audio/samples.ts';

/** Each stream needs its own, since it has state. */
export interface Encoder {
  /** Takes 10, 20, 30, 40 or 60 ms at the codec's `sampleRate`. Opus has no frame of 30 ms. It is not kept. */
  encode(frame: Int16Array): Buffer;
  close(): void;
}

/** Each stream needs its own. It gives 8,000 Hz, whatever the codec's rate. */
export interface Decoder {
  /** Undefined if the payload is malformed. Never throws. */
  decode(payload: Buffer): Int16Array | undefined;
  /** Stands in for lost packets: carries the sound on for one packet, then fades to silence. */
  conceal(samples: number): Int16Array;
  close(): void;
}

export interface AudioCodec {
  readonly name: string;
  readonly sampleRate: SampleRate;
  /** It codes each sample by itself, so a payload may be cut from a longer one. */
  readonly stateless?: boolean;
  encoder(): Encoder;
  decoder(): Decoder;
}

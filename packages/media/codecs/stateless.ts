import { NARROWBAND } from '../audio/samples.ts';
import type { AudioCodec, Decoder, Encoder } from './codec.ts';
import { Concealer } from './concealer.ts';

/** A narrowband codec that codes each sample by itself. */
export function statelessCodec(name: string, encode: Encoder['encode'], decode: Decoder['decode']): AudioCodec {
  const encoder: Encoder = { encode, close() {} };
  return {
    name,
    sampleRate: NARROWBAND,
    stateless: true,
    encoder: () => encoder,
    decoder: () => new ConcealingDecoder(decode),
  };
}

class ConcealingDecoder implements Decoder {
  readonly #concealer = new Concealer();
  readonly #decode: Decoder['decode'];

  constructor(decode: Decoder['decode']) {
    this.#decode = decode;
  }

  decode(payload: Buffer): Int16Array | undefined {
    const samples = this.#decode(payload);
    if (samples) this.#concealer.remember(samples);
    return samples;
  }

  conceal(samples: number): Int16Array {
    return this.#concealer.conceal(samples);
  }

  close(): void {}
}

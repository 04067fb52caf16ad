import { NARROWBAND } from '#media';

/** More than a stall of the PBX's own process leaves behind. The oldest audio makes room. */
const MOST_SAMPLES = 3 * NARROWBAND;
/** Audio that lay unused for a whole second is only delay, and is dropped down to this. */
const USEFUL_RESERVE = NARROWBAND / 10;

/** The audio of one speaker on its way to one listener. */
export class Feed {
  length = 0;
  #chunks: Int16Array[] = [];
  #lowest = Infinity;
  #takenSinceTrim = 0;

  push(samples: Int16Array): void {
    this.#chunks.push(samples);
    this.length += samples.length;
    this.#take(this.length - MOST_SAMPLES);
  }

  /** Adds its next samples to `sum`, as many as it has. */
  addTo(sum: Int32Array): void {
    this.#take(sum.length, sum);
  }

  /**
   * In a mix, a speaker that was once late would stay behind the others for good. `taken` samples have just gone.
   * `shared` more lie ready in every feed, as after a stall of the PBX: they are about to go, and are no lateness.
   */
  catchUp(taken: number, shared: number): void {
    this.#lowest = Math.min(this.#lowest, this.length - shared);
    this.#takenSinceTrim += taken;
    if (this.#takenSinceTrim < NARROWBAND) return;
    this.#take(this.#lowest - USEFUL_RESERVE);
    this.#lowest = Infinity;
    this.#takenSinceTrim = 0;
  }

  #take(count: number, sum?: Int32Array): void {
    for (let done = 0, chunk = this.#chunks[0]; chunk && done < count; chunk = this.#chunks[0]) {
      const part = Math.min(chunk.length, count - done);
      if (sum) for (let at = 0; at < part; at += 1) sum[done + at]! += chunk[at]!;
      if (part === chunk.length) this.#chunks.shift();
      else this.#chunks[0] = chunk.subarray(part);
      this.length -= part;
      done += part;
    }
  }
}

import { receives, type Direction } from '#sdp';
import type { Hearing } from '../bearer/hearing.ts';
import type { MediaActor } from '../bearer/media-actor.ts';

/** How long audio must be overdue: if none has come at all, and if it has stopped. */
const LIMIT = { never: 1000, stopped: 2000 };
/** A longer time between two ticks is a stall of our own process, in which nothing could be read. */
const LONGEST_STEP = 100;
/** A shorter wait is that between two packets, and not worth a look at the other parties. */
const USUAL_WAIT = 200;

/** Tells whether the audio of an answered call never came, or stopped for good. Neither shows as loss. */
export class Dropout {
  answered = false;
  readonly #actor: MediaActor;
  readonly #hearing: Hearing;
  #isDue = false;
  #wasTwoWay = false;
  #packets = 0;
  #overdue = 0;
  #lastTick = Infinity;

  constructor(actor: MediaActor, hearing: Hearing) {
    this.#actor = actor;
    this.#hearing = hearing;
  }

  /** `direction` is ours, and absent while nothing can be received. */
  follow(direction: Direction | undefined): void {
    this.#wasTwoWay ||= direction === 'sendrecv';
    // RFC 3264 §8.4: an end that holds may send music, and need not.
    const isHeld = this.#wasTwoWay && direction === 'recvonly';
    // A party that sends nothing has nothing relayed or echoed to it.
    const speaks = this.#actor.mediaSettings.idle !== 'nothing';
    this.#isDue = direction !== undefined && receives(direction) && !isHeld && speaks;
  }

  tick(time: number): void {
    const step = Math.max(0, Math.min(time - this.#lastTick, LONGEST_STEP));
    const { packets, inComfortNoise, endsInSilenceFrame } = this.#hearing;
    this.#lastTick = time;
    if (packets !== this.#packets) {
      this.#packets = packets;
      this.#overdue = 0;
    } else if (
      this.#overdue < LIMIT.stopped &&
      this.answered &&
      this.#isDue &&
      !inComfortNoise &&
      !endsInSilenceFrame
    ) {
      if (this.#overdue < USUAL_WAIT || !this.#actor.floor.explainsSilence(time)) this.#overdue += step;
    }
  }

  /** Asked when the call has ended. One that begins again is judged afresh. */
  conclude(): boolean {
    const { packets } = this.#hearing;
    const found = packets === this.#packets && this.#overdue >= (packets === 0 ? LIMIT.never : LIMIT.stopped);
    this.#overdue = 0;
    return found;
  }
}

import type { Session } from '#core';
import { SIGNATURES } from '../quality/signature.ts';

/** Time for a BYE to get through when it is sent for the fourth time. */
const HANGING_UP = 4000;

const floors = new WeakMap<Session, Floor>();

/** Which signature each party of a test has, and when the idle ones may send it. */
export class Floor {
  /** The calls that a party of the test has put on hold. */
  readonly holding: Set<object> = new Set();
  /** When a party last left an answered call. */
  hungUpAt: number = -Infinity;
  readonly #random: () => number;
  readonly #signatures = new Set<number>();
  #hushing = 0;
  #insisting = 0;

  private constructor(random: () => number) {
    this.#random = random;
  }

  static of(session: Session): Floor {
    let floor = floors.get(session);
    if (!floor) floors.set(session, (floor = new Floor(session.random)));
    return floor;
  }

  get isFree(): boolean {
    return this.#hushing === 0 || this.#insisting > 0;
  }

  /** A device need not tell one party at once, or at all, that another has stopped sending. */
  explainsSilence(time: number): boolean {
    return this.holding.size > 0 || time - this.hungUpAt < HANGING_UP;
  }

  /** At random, so that a party of another test on the same device is not taken for one of this test. */
  drawSignature(): number {
    if (this.#signatures.size >= SIGNATURES) this.#signatures.clear();
    let signature = Math.floor(this.#random() * SIGNATURES);
    while (this.#signatures.has(signature)) signature = (signature + 1) % SIGNATURES;
    this.#signatures.add(signature);
    return signature;
  }

  /** Keeps idle parties silent meanwhile: a device that mixes would bury a clip or a tone under their signatures. */
  async hushed<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#hushing += 1;
    try {
      return await work();
    } finally {
      this.#hushing -= 1;
    }
  }

  /** Lets them send all the same, since silence proves nothing while nobody speaks. */
  async unhushed<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#insisting += 1;
    try {
      return await work();
    } finally {
      this.#insisting -= 1;
    }
  }
}

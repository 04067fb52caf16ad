import { seededRandom } from '#core';
import type { Objective, Part, Plan } from './plan.ts';

/** A call that is to begin. */
export interface Arrival {
  /** Its place in the whole run, from 0. */
  readonly number: number;
  /** Milliseconds after the start. */
  readonly time: number;
}

/** When the calls of one part begin. */
export interface Arrivals {
  /** The next call, until it is taken. There may be none now, and one later when a call has ended. */
  readonly next: Arrival | undefined;
  take(): void;
  ended(call: number, time: number): void;
}

type Kind<Name> = Extract<Objective, { kind: Name }>;

/** Open loop: the times are fixed beforehand, so nothing that the device does can move them. */
class AtRate implements Arrivals {
  next: Arrival | undefined;
  readonly #plan: Plan;
  readonly #stride: number;
  readonly #perMillisecond: number;
  readonly #duration: number;
  readonly #gap: () => number;
  /** How many calls the whole run has offered, on average, when `next` begins. */
  #offered: number;

  constructor(plan: Plan, { cps, arrivals }: Kind<'rate'>, { index, count }: Part) {
    const { duration, calls, rampUp, rampDown, seed } = plan;
    const random = seededRandom(`${seed} ${index}/${count}`);
    this.#plan = plan;
    this.#stride = count;
    this.#perMillisecond = cps / 1000;
    const untilRampDown = calls && rampDown > 0 ? calls / this.#perMillisecond - (rampUp + rampDown) / 2 : Infinity;
    this.#duration = duration ?? Math.max(0, untilRampDown);
    this.#gap = arrivals === 'even' ? (): number => count : (): number => -Math.log(1 - random()) * count;
    this.#offered = arrivals === 'even' ? index : this.#gap();
    this.next = this.#arrival(index);
  }

  take(): void {
    this.#offered += this.#gap();
    this.next = this.next && this.#arrival(this.next.number + this.#stride);
  }

  ended(): void {}

  #arrival(number: number): Arrival | undefined {
    const { calls = Infinity, rampUp, rampDown, duration } = this.#plan;
    // The time that so many calls would take at the full rate. A ramp offers half as many as that.
    const atFullRate = this.#offered / this.#perMillisecond;
    const left = rampUp / 2 + this.#duration + rampDown / 2 - atFullRate;
    const isOver = left < 1e-6 && (duration !== undefined || calls === Infinity);
    if (number >= calls || isOver) return undefined;
    if (atFullRate < rampUp / 2) return { number, time: Math.sqrt(2 * rampUp * atFullRate) };
    if (left >= rampDown / 2) return { number, time: atFullRate + rampUp / 2 };
    // Random arrivals may have calls left when the ramp is down. Those go at the full rate.
    const early = left > 0 ? Math.sqrt(2 * rampDown * left) : left;
    return { number, time: rampUp + this.#duration + rampDown - early };
  }
}

/** Channel c makes the calls c, c + channels, and so on. The last to come in is the first to leave. */
class InChannels implements Arrivals {
  readonly #plan: Plan;
  readonly #objective: Kind<'channels'>;
  readonly #stride: number;
  readonly #free = new Set<Arrival>();
  #joining: Arrival | undefined;

  constructor(plan: Plan, objective: Kind<'channels'>, { index, count }: Part) {
    this.#plan = plan;
    this.#objective = objective;
    this.#stride = count;
    this.#joining = this.#first(index);
  }

  get next(): Arrival | undefined {
    const [free] = this.#free;
    return free && free.time < (this.#joining?.time ?? Infinity) ? free : this.#joining;
  }

  take(): void {
    const { next } = this;
    if (next && !this.#free.delete(next)) this.#joining = this.#first(next.number + this.#stride);
  }

  ended(call: number, time: number): void {
    const { channels, loops = Infinity } = this.#objective;
    const { calls = Infinity, rampUp, duration = Infinity, rampDown } = this.#plan;
    const number = call + channels;
    const leavesAt = rampUp + duration + rampDown * (1 - (number % channels) / channels);
    if (number < Math.min(calls, loops * channels) && time < leavesAt) this.#free.add({ number, time });
  }

  #first(channel: number): Arrival | undefined {
    const { channels } = this.#objective;
    const { calls = Infinity, rampUp } = this.#plan;
    return channel < Math.min(channels, calls) ? { number: channel, time: (rampUp * channel) / channels } : undefined;
  }
}

const NONE: Arrivals = { next: undefined, take(): void {}, ended(): void {} };

export function arrivalsOf(plan: Plan, part: Part): Arrivals {
  const { objective } = plan;
  if (objective.kind === 'incoming') return NONE;
  return objective.kind === 'rate' ? new AtRate(plan, objective, part) : new InChannels(plan, objective, part);
}

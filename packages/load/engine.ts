import { TurnoverMap, type Clock } from '#core';
import { arrivalsOf, type Arrivals } from './arrivals.ts';
import { Mix } from './mix.ts';
import type { Part, Plan } from './plan.ts';
import type { CallFailure, Recording } from './recording.ts';

/** Calls begin in batches, since waking up costs as much as a call does. */
const TICK = 10;
/** A batch that takes longer leaves the rest for later, so that the answers are read meanwhile. */
const LONGEST_BATCH = 10;
/** Most of a call's first step runs after the batch, unseen by that limit. A backlog begun at once would outlast T1. */
const LARGEST_BATCH = 40;
const BREATHER = 2;
/** A call that is this late is skipped: begun in a burst, it would be another load than the one asked for. */
export const MAX_LATENESS = 2000;
export const MAX_CALLS_AT_ONCE = 100_000;
/** How long calls may take to end by themselves once the run is stopped, and how many are then hung up at a time. */
const GRACE = 2000;
const HUNG_UP_AT_ONCE = 100;

export type CallVerdict = 'succeeded' | 'cutShort' | CallFailure;

/** One run of a scenario. */
export interface LoadCall {
  /** It calls `done` once, when it has been torn down, and never at once. */
  start(done: (verdict: CallVerdict) => void): void;
  cutShort(): void;
}

export interface EngineOptions {
  readonly plan: Plan;
  readonly part: Part;
  readonly clock: Clock;
  readonly recording: Recording;
  /** For how long the process has had nothing to do so far, in any unit. */
  idleTime(): number;
  /** `scenario` is a place in the mix, and `number` the call's place in the whole run. */
  createCall(scenario: number, number: number): LoadCall;
}

/** Begins the calls of one part of a run on time, and records how each ends. It knows no protocol. */
export class Engine {
  readonly #options: EngineOptions;
  readonly #arrivals: Arrivals;
  readonly #mix: Mix;
  readonly #running = new TurnoverMap<number, LoadCall>();
  #hangingUp = 0;
  #start = Infinity;
  #idleAtLastBatch = -1;
  #stoppedAt: number | undefined;
  #nextIncoming: number;

  constructor(options: EngineOptions) {
    this.#options = options;
    this.#arrivals = arrivalsOf(options.plan, options.part);
    this.#mix = new Mix(options.plan.weights);
    this.#nextIncoming = options.part.index;
  }

  /** Resolves when the last call has ended. */
  run(start: number): Promise<void> {
    const { clock, recording } = this.#options;
    this.#start = start;
    return new Promise((resolve) => {
      const tickAfter = (pause: number): void => {
        const due = clock.now() + pause;
        clock.after(pause, () => {
          const now = clock.now();
          if (now >= start) recording.lagged(Math.max(0, now - due));
          if (this.#stoppedAt === undefined) this.#beginDue(now);
          else if (now - this.#stoppedAt >= GRACE) this.#hangUpSome();
          if (this.#isOver) return resolve();
          const isBehind = this.#stoppedAt === undefined && start + (this.#arrivals.next?.time ?? Infinity) <= now;
          tickAfter(isBehind ? BREATHER : Math.max(TICK - (clock.now() - now), BREATHER));
        });
      };
      tickAfter(0);
    });
  }

  /** Begins a call that the device has made, if the run takes one. */
  admit(): LoadCall | undefined {
    const { part } = this.#options;
    if (!this.#takesCalls || this.#start === Infinity) return undefined;
    const number = this.#nextIncoming;
    this.#nextIncoming += part.count;
    return this.#begin(number, 0);
  }

  drain(): void {
    this.#stoppedAt ??= this.#options.clock.now();
  }

  get #takesCalls(): boolean {
    const { plan, clock } = this.#options;
    const { objective, calls = Infinity, duration = Infinity } = plan;
    if (objective.kind !== 'incoming' || this.#stoppedAt !== undefined) return false;
    return this.#nextIncoming < calls && clock.now() - this.#start < duration;
  }

  get #isOver(): boolean {
    if (this.#running.size + this.#hangingUp > 0) return false;
    return this.#stoppedAt !== undefined || (this.#arrivals.next === undefined && !this.#takesCalls);
  }

  #beginDue(batchStart: number): void {
    const { clock, plan, recording, idleTime } = this.#options;
    const arrivals = this.#arrivals;
    // Until we have been idle, answers may lie unread. More calls on top would time out, and the device be blamed.
    const idle = idleTime();
    const hasCaughtUp = idle !== this.#idleAtLastBatch;
    this.#idleAtLastBatch = idle;
    let begun = 0;
    for (let { next } = arrivals; next && this.#start + next.time <= batchStart; { next } = arrivals) {
      const now = clock.now();
      if (now - batchStart > LONGEST_BATCH) return;
      const lateness = now - this.#start - next.time;
      // A channel has no time to keep, and would be lost with its call.
      const isTooLate = lateness > MAX_LATENESS && plan.objective.kind === 'rate';
      if (!isTooLate && (!hasCaughtUp || ++begun > LARGEST_BATCH)) return;
      arrivals.take();
      if (isTooLate) recording.skipped(1);
      else this.#begin(next.number, lateness);
    }
  }

  #begin(number: number, lateness: number): LoadCall | undefined {
    const { recording, createCall } = this.#options;
    if (this.#running.size >= MAX_CALLS_AT_ONCE) return void recording.skipped(1);
    const scenario = this.#mix.next();
    recording.began(scenario, lateness);
    const call = createCall(scenario, number);
    this.#running.set(number, call);
    call.start((verdict) => this.#ended(scenario, number, verdict));
    return call;
  }

  #ended(scenario: number, number: number, verdict: CallVerdict): void {
    const { clock, recording } = this.#options;
    if (!this.#running.delete(number)) this.#hangingUp -= 1;
    if (typeof verdict === 'string') recording[verdict](scenario);
    else recording.failed(scenario, verdict);
    this.#arrivals.ended(number, clock.now() - this.#start);
  }

  /** As fast as the device answers. Each second twice as many may be under way, so that a dead one holds nothing up. */
  #hangUpSome(): void {
    const overdue = (this.#options.clock.now() - (this.#stoppedAt ?? 0) - GRACE) / 1000;
    for (const number of this.#running.keys()) {
      if (this.#hangingUp >= HUNG_UP_AT_ONCE * 2 ** Math.floor(overdue)) return;
      const call = this.#running.get(number) as LoadCall;
      this.#running.delete(number);
      this.#hangingUp += 1;
      call.cutShort();
    }
  }
}

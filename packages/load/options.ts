import { checkChoice, checkNames, inRange, parseDuration, printable, UsageError, type OptionNames } from '#core';
import type { Objective, Plan } from './plan.ts';

export const MAX_CPS = 1_000_000;
const MIN_CPS = 0.0001;
const MAX_CHANNELS = 1_000_000;
const MAX_CALLS = 1_000_000_000;
const MAX_WEIGHT = 1_000_000;
const SECONDS_AN_HOUR = 3600;

/** How many calls, and when. Times are milliseconds, or text such as `'30s'`. */
export interface PlanOptions {
  /** Calls begun each second, however slow the device is. May be a fraction. */
  readonly cps?: number | undefined;
  /** The same as calls an hour. */
  readonly bhca?: number | undefined;
  /** Calls at once. Each channel begins its next call when its last one has ended. */
  readonly channels?: number | undefined;
  /** How many calls each channel makes. */
  readonly loops?: number | undefined;
  /** The device calls us. */
  readonly incoming?: boolean | undefined;
  /** The time at the full level, between the ramps. */
  readonly duration?: number | string | undefined;
  readonly rampUp?: number | string | undefined;
  readonly rampDown?: number | string | undefined;
  /** The most calls of the whole run. */
  readonly calls?: number | undefined;
  /** How the calls of a rate are spaced. `even` unless given. */
  readonly arrivals?: 'even' | 'poisson' | undefined;
}

const NAMES: Record<keyof PlanOptions, true> = {
  cps: true,
  bhca: true,
  channels: true,
  loops: true,
  incoming: true,
  duration: true,
  rampUp: true,
  rampDown: true,
  calls: true,
  arrivals: true,
};

function between(value: number, low: number, high: number, what: string): number {
  if (typeof value === 'number' && value >= low && value <= high) return value;
  throw new UsageError(`${what} ${printable(String(value), 60)} is out of range: a number from ${low} to ${high}.`);
}

function refuse(options: PlanOptions, names: readonly (keyof PlanOptions)[], objective: string): void {
  const clash = names.find((name) => options[name] !== undefined);
  if (clash) throw new UsageError(`${clash} does not go with ${objective}.`);
}

function objectiveOf(options: PlanOptions): Objective {
  const { cps, bhca, channels, loops, incoming = false, arrivals = 'even' } = options;
  const given = Object.entries({ cps, bhca, channels, incoming: checkChoice(incoming, [true, false], 'incoming') })
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([name]) => name);
  if (given.length !== 1)
    throw new UsageError(
      `A load needs one of cps, bhca, channels and incoming${given.length > 0 ? `, not ${given.join(' and ')}` : ''}.`,
    );
  if (incoming) {
    refuse(options, ['loops', 'arrivals', 'rampUp', 'rampDown'], 'incoming, where the device decides when calls begin');
    return { kind: 'incoming' };
  }
  if (channels !== undefined) {
    refuse(options, ['arrivals'], 'channels, where a call begins when the last has ended');
    return {
      kind: 'channels',
      channels: inRange(channels, 1, MAX_CHANNELS, 'channels'),
      loops: loops === undefined ? undefined : inRange(loops, 1, MAX_CALLS, 'loops'),
    };
  }
  refuse(options, ['loops'], 'a rate. Give calls, or channels in place of the rate');
  return {
    kind: 'rate',
    cps:
      bhca === undefined
        ? between(cps as number, MIN_CPS, MAX_CPS, 'cps')
        : between(bhca, 1, MAX_CPS * SECONDS_AN_HOUR, 'bhca') / SECONDS_AN_HOUR,
    arrivals: checkChoice(arrivals, ['even', 'poisson'], 'arrivals'),
  };
}

/** Checks the options of a load. `others` names those that the caller reads itself. */
export function planOf(options: PlanOptions, weights: readonly number[], seed: number, others: OptionNames = {}): Plan {
  checkNames('A load', options, NAMES, others);
  const plan = {
    objective: objectiveOf(options),
    rampUp: parseDuration(options.rampUp ?? 0, 'rampUp'),
    duration: options.duration === undefined ? undefined : parseDuration(options.duration, 'duration'),
    rampDown: parseDuration(options.rampDown ?? 0, 'rampDown'),
    calls: options.calls === undefined ? undefined : inRange(options.calls, 1, MAX_CALLS, 'calls'),
    weights: weights.map((weight) => between(weight, 1 / MAX_WEIGHT, MAX_WEIGHT, 'The weight')),
    seed,
  };
  if (plan.duration === undefined && plan.rampDown > 0)
    throw new UsageError('rampDown needs a duration, after which it begins.');
  if (plan.duration === 0 && plan.rampUp + plan.rampDown === 0)
    throw new UsageError('A duration of 0 without a ramp leaves no time for a call.');
  return plan;
}

/** Whether a run would end without being stopped. */
export function hasEnd({ duration, calls, loops }: PlanOptions): boolean {
  return (duration ?? calls ?? loops) !== undefined;
}

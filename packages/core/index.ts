export { Activity, LONG_WAIT } from './activity.ts';
export { Actor } from './actor.ts';
export { Cast } from './cast.ts';
export * from './chain.ts';
export * from './clock.ts';
export * from './conditions.ts';
export { answerForCopies } from './copies.ts';
export { Counters } from './counters.ts';
export * from './credentials.ts';
export * from './duration.ts';
export * from './entries.ts';
export * from './errors.ts';
export { formatValue, type Value } from './expression/index.ts';
export {
  captureCallSite,
  describeFailure,
  Miss,
  pointAt,
  StepFailure,
  type CallSite,
  type MissDetails,
  WarningFailure,
} from './failure.ts';
export * from './flow.ts';
export { Journal, plainEntry } from './journal.ts';
export * from './ledger.ts';
export { seededRandom } from './random.ts';
export * from './refine.ts';
export { checkChoice, checkNames, type OptionNames, type OptionTable } from './options.ts';
export * from './retransmitter.ts';
export * from './scenario.ts';
export * from './session.ts';
export * from './settings.ts';
export type { StepOptions, StepResult } from './step.ts';
export * from './text.ts';
export * from './variables.ts';
export { WaitQueue } from './wait-queue.ts';
export { writeWav } from './wav.ts';
export * from './small.ts';
export * from './eventually.ts';
export * from './done.ts';
export { TurnoverMap } from './turnover-map.ts';

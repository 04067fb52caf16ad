import type { Leg } from './callee.ts';
import type { Rig } from './rig.ts';
import type { Trial } from './trial.ts';

/** A proxy owes the callee a CANCEL. Only a B2BUA owes it a BYE. */
function mustBeEnded({ state }: Leg, { target }: Rig): boolean {
  return state === 'ringing' || (state === 'answered' && target.role === 'b2bua');
}

/** Ends a trial's calls on both sides, and blames the device for one that it keeps. */
export async function tidy(rig: Rig, trial: Trial): Promise<void> {
  if (trial.calls.length === 0) return;
  let areOver = true;
  for (const call of trial.calls) areOver = (await call.end()) && areOver;
  const isClear = (): boolean => !rig.callee.legsOf(trial).some((leg) => mustBeEnded(leg, rig));
  if (areOver && !trial.unpredictable && !(await rig.waits.forDuty(trial, isClear))) {
    const detail = "The caller's side of the call is over, and the callee is not told.";
    trial.blame({ fault: 'left a call behind', detail, rule: 'RFC 3261 §15; RFC 3261 §16.10', cause: 'far side' });
  }
  for (const leg of rig.callee.legsOf(trial)) await rig.callee.end(leg);
}

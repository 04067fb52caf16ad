// RFC 7502 §4.10. With its default weights, both stay at a tenth.
const STEP = 0.1;
const CONFIRMATIONS = 10;
/** Enough to climb from 1 to a million a second, and to converge there. */
export const MAX_TRIALS = 200;

/** `limited` says that the generator did not offer the rate, so the trial tells nothing about the device. */
export type Verdict = 'passed' | 'failed' | 'limited' | 'stopped';

export interface Trial {
  readonly cps: number;
  readonly verdict: Verdict;
}

export interface Search {
  /** The highest rate that passed, or 0. */
  readonly cps: number;
  /** What ended the search before it converged. The device may then bear more than `cps`. */
  readonly limitedBy: 'generator' | 'max' | 'trials' | 'stop' | undefined;
  readonly trials: readonly Trial[];
}

/** Looks for the highest whole rate at which a trial passes. */
export async function searchCapacity(
  from: number,
  max: number,
  attempt: (cps: number) => Promise<Verdict>,
): Promise<Search> {
  const trials: Trial[] = [];
  let best = 0;
  let confirmations = 0;
  const end = (limitedBy?: Search['limitedBy']): Search => ({ cps: best, limitedBy, trials });
  for (let cps = from; cps >= 1;) {
    if (trials.length === MAX_TRIALS) return end('trials');
    const verdict = await attempt(cps);
    trials.push({ cps, verdict });
    if (verdict === 'limited') return end('generator');
    if (verdict === 'stopped') return end('stop');
    if (verdict === 'failed') {
      cps = Math.floor(cps - STEP * cps);
      continue;
    }
    if (cps > best) best = cps;
    else if (++confirmations === CONFIRMATIONS) return end();
    if (cps === max) return end('max');
    // The RFC's rounding alone would never leave a rate under 10.
    cps = Math.min(max, Math.max(cps + 1, Math.floor(cps + STEP * cps)));
  }
  // It has come down to nothing, so whatever passed before has left the device unable to take a call.
  return { cps: 0, limitedBy: undefined, trials };
}

const LIMITS = {
  generator: 'the generator could not offer more. Add workers or shards',
  max: 'that is the highest rate allowed',
  trials: `the search had not converged after ${MAX_TRIALS} trials`,
  stop: 'the search was stopped',
};

export function describeSearch({ cps, limitedBy, trials }: Search): string {
  const [first, last] = [trials[0]?.cps, trials.at(-1)?.cps];
  if (cps > 0 && limitedBy) return `The capacity is at least ${cps} a second, a lower bound: ${LIMITS[limitedBy]}.`;
  if (cps > 0) return `The capacity is ${cps} a second, after ${trials.length} trials (RFC 7502 §4.10).`;
  if (limitedBy) return `No rate had passed when the search ended at ${last} a second: ${LIMITS[limitedBy]}.`;
  return `No rate passes: the search began at ${first} a second, and calls still failed at ${last}.`;
}

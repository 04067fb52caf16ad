import { expect } from 'vitest';
import { expectSoundCaptures } from './lab.ts';
import { LIFETIME_SECONDS } from './process.ts';

export const WHOLE_RUN = { timeout: LIFETIME_SECONDS * 1000 };

const NOT_FOR_THIS_PROFILE = /^(?:It is for |The profile (?:has no|does not claim) )|\bUDP\b|^On a connection/;
/** The syntax specs send what is illegal or rare on purpose. The others have a zero byte in a body, which tshark flags. */
const NOT_FOR_TSHARK = /^SIP-(?:SYN-|PROXY-022|BODY-007)/;

/**
 * Every failure and warning is a listed deviation, and no listed one passes, since that would warn. `atLeast` specs
 * ran. A spec that the profile fits may skip only if it is in `declined`, for a choice that the peer is free to make.
 */
export function expectOnlyKnownDeviations(run, { atLeast, declined = [] }) {
  const { status, error, failed, warnings, skipped, ran } = run.outcome;
  const unexplained = Object.entries(skipped).filter(
    ([id, reason]) => !NOT_FOR_THIS_PROFILE.test(reason) && !declined.includes(id),
  );
  const stray = run.summary.strayDeviations ?? [];
  expect({ status, error, failed, warnings, unexplained, stray }).toEqual({
    status: 0,
    failed: {},
    warnings: {},
    unexplained: [],
    stray: [],
  });
  expect(ran, 'the specs that ran').toBeGreaterThanOrEqual(atLeast);
}

/**
 * tshark finds no fault in the run's captures, and as many messages as were counted. `direct` matches specs to leave
 * out because their parties write to each other: both count such a message, and the capture has it once.
 */
export async function expectWellFormed(run, direct) {
  const { files, counters } = run.capturesOf((id) => !NOT_FOR_TSHARK.test(id) && !direct?.test(id));
  await expectSoundCaptures(run.allureResults, counters, files);
}

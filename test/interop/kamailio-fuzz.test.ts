// The default fuzzing run against the example in examples/kamailio, through the command line.
import { expect } from 'vitest';
import { pointedAt } from './harness/kamailio-example.ts';
import { test } from './harness/lab.ts';
import { expectOnlyKnownDeviations, WHOLE_RUN } from './harness/specs.ts';

test(
  'fuzzing finds only the known deviations, covers all that it planned, and leaves no binding',
  WHOLE_RUN,
  async ({ peers }) => {
    const kamailio = await peers.kamailio();
    const run = await peers.offhookRun({ ...pointedAt(kamailio), filters: ['sip-fuzz', '--seed', '1'], nice: true });

    expectOnlyKnownDeviations(run, { atLeast: 4, declined: ['SIP-FUZZ-001'] });
    const properties = run.summary.tests.flatMap(({ fuzz }) => fuzz);
    expect(properties.flatMap(({ coverage }) => coverage.flatMap(({ missed }) => missed))).toEqual([]);
    expect(properties.flatMap(({ notes }) => notes).filter((note) => note.includes('left out'))).toEqual([]);
    expect(properties.reduce((sum, { cases }) => sum + cases, 0)).toBeGreaterThan(10_000);
    expect(await kamailio.registeredUsers()).toEqual([]);
  },
);

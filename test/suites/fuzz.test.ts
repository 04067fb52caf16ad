// Fuzzing blames no embedded device. bench/fuzz.js gives each the whole default run, and here each gets a share of it.
import { Session } from '#core';
import { Fuzzer } from '#fuzz';
import { checkProfile } from '#profile';
import { DEVICES } from '#reference';
import { describe, expect } from 'vitest';
import { test } from '../fuzz/harness.ts';

/** A prime, so that the share does not fall in step with the classes. */
const SHARE = 11;

describe.concurrent('every 11th case', () => {
  test.for([
    ['proxy', 'tcp'],
    ['pbx', 'udp'],
    ['phone', 'ws'],
  ])('finds nothing in the %s over %s', async ([name, transport], { device, outDir }) => {
    const embedded = await device(DEVICES[name]({ host: '127.0.0.1' }));
    const { role, sip, accounts, numbers, timers } = await checkProfile(embedded.profile(transport), {
      baseDirectory: outDir,
    });
    const session = new Session();
    const parties = role === 'ua' ? [{ user: 'caller' }] : accounts.slice(0, 2);
    const target = { name, role, network: sip, accounts: parties, ringing: numbers.ringing, t1: timers.t1 };
    let count = 0;
    const plan = { seed: 1, runs: 300, rate: 100_000, shrinkTime: 5000, folder: outDir, saved: [] };

    await new Fuzzer(session, { ...target, probeTimeout: 10_000 })
      .run({
        ...plan,
        properties: ['equivalence', 'robustness', 'sequences'],
        wants: () => ++count % SHARE === 0,
        isKnown: () => false,
        replayCommand: String,
      })
      .finally(() => session.close());

    const { entries, counters } = session.journal.record();
    expect(entries.filter(({ kind }) => kind === 'warning')).toEqual([]);
    expect(counters['fuzz.cases.robustness']).toBeGreaterThan(650);
    expect(counters['fuzz.answers.2xx']).toBeGreaterThan(350);
  });
});

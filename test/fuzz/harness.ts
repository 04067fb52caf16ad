import { Session } from '#core';
import { createFuzz } from '#fixtures';
import { checkProfile } from '#profile';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base } from 'vitest';
import { knownFindings } from '../../packages/vitest/deviations.ts';
import { startDevice } from './devices/index.js';

const SEAT = { lock: async () => {}, lease: async (count) => [0, 1].slice(0, count) };
/** As fast as the device goes, and the planned cases alone. */
const QUICK = { rate: 100_000, runs: 0 };

/** Runs the `fuzz` fixture as one test of one run would, without a Vitest of its own. */
async function fuzzOnce(outDir, input, use, { seed = 1, replay, known, id = 'SIP-FUZZ-003', settings = {} } = {}) {
  const fuzz = { ...QUICK, ...input.fuzz, ...settings };
  const knownDeviations = known ? [{ id: 'SIP-FUZZ-003', evidence: 'It is planted.', match: known }] : [];
  const profile = await checkProfile({ ...input, fuzz, knownDeviations }, { baseDirectory: outDir });
  const session = new Session();
  const run = { id: randomUUID(), outDir, dutPath: '/lab/my lab.yaml', seed, seedIsGiven: false, replay };
  const bench = { session, profile, embedded: false, seat: SEAT, run };
  const fixture = createFuzz(bench, knownFindings(bench, { meta: { offhookSpec: { id } } }));
  const error = await use(fixture, session).catch((thrown) => thrown);
  await session.close(true);
  const { entries, counters } = session.journal.record();
  const properties = entries.filter(({ kind }) => kind === 'fuzz');
  const findings = properties.flatMap((property) => property.findings);
  return {
    error,
    failures: [...session.failures].map(({ message }) => message),
    warnings: entries.filter(({ kind }) => kind === 'warning').map(({ text }) => text),
    found: findings.map(({ name, fault }) => `${name}: ${fault}`),
    cases: properties.reduce((sum, { cases }) => sum + cases, 0),
    notes: properties.flatMap(({ notes }) => notes),
    findings,
    properties,
    counters,
    entries,
  };
}

export const test = base.extend({
  // oxlint-disable-next-line no-empty-pattern
  outDir: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), 'offhook-fuzz-'));
    await use(folder);
    rmSync(folder, { recursive: true });
  },
  fuzzed: ({ outDir }, use) => use((...rest) => fuzzOnce(outDir, ...rest)),
  /** Starts one of the small phones, or takes any other device, and closes it after the test. */
  device: ({ onTestFinished }, use) =>
    use(async (fault) => {
      const device = await (typeof fault === 'object' ? fault : startDevice(fault));
      onTestFinished(() => device.close());
      return device;
    }),
});

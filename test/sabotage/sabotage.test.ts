// Every shipped spec fails when the device breaks its rule. OFFHOOK_SPECS narrows this to some ids, or their starts.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { Command } from '../e2e/harness/command.ts';
import { FAULTS, faultsOf, strikesIn } from './catalogue.ts';

const cwd = fileURLToPath(new URL('../..', import.meta.url));
const node = (args, env) => new Command(process.execPath, args, { cwd, env }).ended;

const listed = JSON.parse((await node(['bin/offhook.js', 'list', '--json'])).stdout);
// A fuzzing suite is tested on devices with planted faults instead.
const shipped = listed.filter(({ suite }) => !suite.endsWith('-fuzz'));
const only = process.env.OFFHOOK_SPECS?.split(',');
const specs = shipped.filter(({ id }) => only?.some((start) => id.startsWith(start)) ?? true);
const trials = specs.flatMap((spec) => faultsOf(spec.id).map((fault, round) => ({ ...spec, fault, round })));

async function runRound(round) {
  const out = mkdtempSync(join(tmpdir(), 'offhook-sabotage-'));
  const ids = trials.filter((trial) => trial.round === round).map(({ id }) => id);
  const { output } = await node(['node_modules/vitest/vitest.mjs', 'run', '-c', 'test/sabotage/sabotaged.config.ts'], {
    SABOTAGE_ROUND: String(round),
    SABOTAGE_SPECS: ids.join(),
    SABOTAGE_OUT: out,
  });
  try {
    const summary = JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8'));
    expect(summary.tests.map(({ id }) => id).toSorted(), output).toEqual(ids.toSorted());
    expect(output, 'what the saboteur threw').not.toContain('Unhandled');
    return summary;
  } finally {
    rmSync(out, { recursive: true });
  }
}

test('every spec has a fault', () => {
  expect(specs.filter(({ id }) => faultsOf(id).length === 0).map(({ id }) => id)).toEqual([]);
});

test('faults have names of their own, and name only specs that exist', () => {
  const names = FAULTS.map(({ name }) => name);
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
  const named = FAULTS.flatMap(({ caughtBy }) => Object.keys(caughtBy));
  expect(named.filter((id) => !shipped.some((spec) => spec.id === id))).toEqual([]);
  expect(FAULTS.filter(({ caughtBy }) => Object.keys(caughtBy).length === 0)).toEqual([]);
});

describe('under sabotage', () => {
  const summaries = [];
  beforeAll(async () => {
    for (const round of new Set(trials.map((trial) => trial.round))) summaries[round] = await runRound(round);
  }, 600_000);

  test.for(trials.map((trial) => [trial.id, trial.fault.name, trial]))(
    '%s fails when the device %s',
    ([id, , { fault, round, rule, level }]) => {
      const { tests, counters } = summaries[round];
      const { status, reason } = tests.find((result) => result.id === id);
      expect(counters[strikesIn(id)] ?? 0, `the saboteur's strikes. ${status}: ${reason}`).toBeGreaterThan(0);
      expect(status, reason).toBe('failed');
      expect(reason).toMatch(fault.caughtBy[id]);
      expect(
        rule.split('; ').some((section) => reason.includes(section)),
        `the rule is cited: ${reason}`,
      ).toBe(true);
      if (level === 'SHOULD') expect(reason, 'a broken SHOULD only warns').toMatch(/^failOnWarning is set/);
      else if (round === 0) expect(reason, 'a broken MUST fails').not.toMatch(/^failOnWarning is set/);
    },
  );
});

import { messageOf, UsageError } from '#core';
import type { Profile } from '#profile';
import { clearResults, writeAbortedRun } from '#reporters';
import { createPlugin, newRunIdentity, openLab, type Lab } from '#vitest/launch';
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { BaseSequencer, startVitest, type TestSpecification } from 'vitest/node';
import { isFuzzing, namedSpecs, PACKAGE_ROOT, shippedSpecs, specsFor, type ShippedSpec } from './catalogue.ts';

/** Specs mostly wait, and a device should not meet more than a few dozen parties at once. */
const MAX_WORKERS = 4;

export interface RunOptions {
  readonly dut?: string;
  readonly out: string;
  readonly seed?: string;
  readonly replay?: string;
}

class FuzzingLast extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => Number(isFuzzing({ suite: dirname(moduleId) }));
    return files.toSorted((first, second) => rank(first) - rank(second));
  }
}

function findingAt(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found?.isFile()) return resolve(path);
  throw new UsageError(`Cannot replay "${path}": ${found ? 'it is not a file' : 'there is no such file'}.`);
}

function under(folder: string): RegExp {
  const path = join(PACKAGE_ROOT, folder).replaceAll('\\', '/');
  return new RegExp(`${path.replaceAll(/[.*+?^${}()|[\]\\]/g, String.raw`\$&`)}/`);
}

/** The longest timer that a spec sits out, and room for its other steps. */
function timeLimitFor({ timers }: Profile): number {
  return Math.max(timers.sessionInterval, 64 * timers.t1, 2 * timers.noAnswer) + 90_000;
}

async function runSpecs(specs: readonly ShippedSpec[], lab: Lab, outDir: string): Promise<number> {
  const vitest = await startVitest(
    'test',
    [],
    {
      config: false,
      root: PACKAGE_ROOT,
      watch: false,
      cache: false,
      // A whole suite as one file, since Vitest runs only the tests of one file side by side.
      include: [...new Set(specs.map(({ suite }) => `suites/${suite}/index.ts`))],
      exclude: [],
      pool: 'threads',
      testTimeout: timeLimitFor(lab.context.devices[0].profile),
      isolate: false,
      // One worker takes the suites in turn, so that fuzzing cannot bring the device down under another.
      maxWorkers: specs.some(isFuzzing) ? 1 : Math.min(MAX_WORKERS, availableParallelism()),
      ...(specs.some(isFuzzing) && { sequence: { sequencer: FuzzingLast } }),
      reporters: ['verbose'],
      provide: { offhookSpecIds: specs.map(({ id }) => id) },
      server: { deps: { inline: [under('suites')], external: [under('dist')] } },
    },
    { plugins: [createPlugin({ outDir }, lab)], envDir: false },
  );
  await vitest.close();
  return Number(process.exitCode ?? 0);
}

export async function run(filters: readonly string[], options: RunOptions): Promise<number> {
  const { dut, out, seed, replay } = options;
  if (out === '') throw new UsageError('--out is empty. Name a folder.');
  if (dut === undefined && process.env.OFFHOOK_DUT)
    console.error('offhook: using the embedded devices. OFFHOOK_DUT is for Vitest; here, name the profile with --dut.');
  const outDir = resolve(out);
  // Now, since Ctrl-C may come while the device is probed.
  await clearResults(outDir);
  let lab: Lab | undefined;
  try {
    if (dut === '') throw new UsageError('--dut is empty. Name a profile.');
    const shipped = await shippedSpecs();
    const named = namedSpecs(shipped, filters, options);
    const disruption = named?.some(isFuzzing) ? 'Fuzzing' : undefined;
    if (disruption && seed === undefined && process.env.OFFHOOK_SEED)
      console.error('offhook: OFFHOOK_SEED is for Vitest; here, give the seed with --seed.');
    lab = await openLab({
      dut,
      root: process.cwd(),
      run: { ...newRunIdentity(seed, '--seed'), outDir, replay: replay === undefined ? undefined : findingAt(replay) },
      disruption,
    });
    return await runSpecs(named ?? specsFor(shipped, lab.context.devices[0].profile), lab, outDir);
  } catch (error) {
    await writeAbortedRun(outDir, messageOf(error)).catch(() => {});
    await lab?.close();
    throw error;
  }
}

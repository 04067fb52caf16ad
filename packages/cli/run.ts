import { messageOf, UsageError } from '#core';
import type { Profile } from '#profile';
import { clearResults, writeAbortedRun } from '#reporters';
import { createPlugin, openLab, type Lab } from '#vitest/launch';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { startVitest } from 'vitest/node';
import { filterSpecs, PACKAGE_ROOT, shippedSpecs, specsFor, type ShippedSpec } from './catalogue.ts';

/** Specs mostly wait, and a device should not meet more than a few dozen parties at once. */
const MAX_WORKERS = 4;

export interface RunOptions {
  readonly dut?: string;
  readonly out: string;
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
      maxWorkers: Math.min(MAX_WORKERS, availableParallelism()),
      reporters: ['verbose'],
      provide: { offhookSpecIds: specs.map(({ id }) => id) },
      server: { deps: { inline: [under('suites')], external: [under('dist')] } },
    },
    { plugins: [createPlugin({ outDir }, lab)], envDir: false },
  );
  await vitest.close();
  return Number(process.exitCode ?? 0);
}

export async function run(filters: readonly string[], { dut, out }: RunOptions): Promise<number> {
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
    const named = filters.length > 0 ? filterSpecs(shipped, filters) : undefined;
    lab = await openLab({ dut, root: process.cwd() });
    return await runSpecs(named ?? specsFor(shipped, lab.context.devices[0].profile), lab, outDir);
  } catch (error) {
    await writeAbortedRun(outDir, messageOf(error)).catch(() => {});
    await lab?.close();
    throw error;
  }
}

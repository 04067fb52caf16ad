import type { SettingsInput } from '#core';
import type { ProfileInput } from '#profile';
import { createReporters } from '#reporters';
import { extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Plugin, ViteUserConfig } from 'vitest/config';
import type { TestProject, Vitest } from 'vitest/node';
import { Interruption, OUTLIVE_CTRL_C } from './interrupt.ts';
import { LabKeeper } from './lab-keeper.ts';
import { openLab, type Lab } from './lab.ts';
import { newRunIdentity, type RunIdentity } from './run-identity.ts';
import { notShipped } from './shipped.ts';

export const DEFAULT_OUT_DIR = 'offhook-results';
/** Several steps' worth of the 20 s that one may wait. */
const TEST_TIMEOUT = 120_000;
/** Specs mostly wait. The accounts, and the profile's `parallel`, hold this down for a small device. */
const SIDE_BY_SIDE = 24;
const SETUP_FILE = fileURLToPath(new URL(`setup${extname(import.meta.url)}`, import.meta.url));

export interface OffhookOptions {
  /** The device: a profile's path, or the profile itself. `OFFHOOK_DUT` overrides it. Without either, the embedded devices. */
  readonly dut?: string | ProfileInput | undefined;
  /** Library settings, or the path of a file of them. */
  readonly settings?: string | SettingsInput | undefined;
  /** Where the results go. `offhook-results` unless given; each shard gets a folder of its own in it. */
  readonly outDir?: string | undefined;
  /** False skips the HTML report, and keeps the other results. */
  readonly html?: boolean | undefined;
}

/** What the projects of one Vitest share: one set of reports, and one Ctrl-C. */
interface Shared {
  readonly keepers: LabKeeper[];
  readonly interruption: Interruption;
  readonly outDir: string;
}

/** By config, which watch mode makes anew when its file is edited. */
const sharedBy = new WeakMap<Vitest['config'], Shared>();

const identities = new WeakMap<object, RunIdentity>();

function identityOf(files: object): RunIdentity {
  const identity = identities.get(files) ?? newRunIdentity(process.env.OFFHOOK_SEED || undefined, 'OFFHOOK_SEED');
  identities.set(files, identity);
  return identity;
}

async function addReporters(project: TestProject, options: OffhookOptions, shared: Shared): Promise<void> {
  const { keepers, interruption, outDir } = shared;
  project.vitest.config.reporters.push(
    ...(await createReporters({
      outDir,
      html: options.html,
      device: () => keepers.find(({ device }) => device)?.device,
      error: () => keepers.find(({ error }) => error)?.error,
      interrupted: () => interruption.happened,
      strayDeviations: (collected) =>
        notShipped([...new Set(keepers.flatMap(({ deviations }) => deviations))].filter((id) => !collected.has(id))),
    })),
  );
}

async function attach(project: TestProject, options: OffhookOptions, opened: Lab | undefined): Promise<void> {
  const { vitest, config } = project;
  const { shard } = vitest.config;
  const shared = sharedBy.get(vitest.config) ?? {
    keepers: [],
    interruption: new Interruption(vitest),
    outDir: resolve(config.root, options.outDir ?? DEFAULT_OUT_DIR, shard ? `shard-${shard.index}` : ''),
  };
  sharedBy.set(vitest.config, shared);
  const dut = process.env.OFFHOOK_DUT ? resolve(process.env.OFFHOOK_DUT) : options.dut;
  const open = async (files: object): Promise<Lab> => {
    if (opened) return opened;
    const run = { ...identityOf(files), outDir: shared.outDir, replay: undefined };
    return openLab({ dut, settings: options.settings, root: config.root, shard, run });
  };
  const keeper = new LabKeeper(project, open, shared.interruption);
  const files = [dut, options.settings].filter((file) => typeof file === 'string');
  vitest.config.forceRerunTriggers.push(...files.map((file) => resolve(config.root, file)));
  vitest.config.reporters.push(keeper);
  // Our hook must be the first, or a test would queue for accounts within the time limit of the user's.
  config.setupFiles.sort((a, b) => Number(resolve(b) === SETUP_FILE) - Number(resolve(a) === SETUP_FILE));
  if (shared.keepers.push(keeper) === 1) await addReporters(project, options, shared);
}

/** `opened` is for the command line, which has opened the lab before it starts Vitest. */
export function createPlugin(options: OffhookOptions, opened?: Lab): Plugin {
  return {
    name: 'offhook',
    config: ({ test }): ViteUserConfig => ({
      test: {
        setupFiles: [SETUP_FILE],
        execArgv: [OUTLIVE_CTRL_C],
        sequence: { setupFiles: test?.sequence?.setupFiles ?? 'list' },
        maxConcurrency: test?.maxConcurrency ?? SIDE_BY_SIDE,
        testTimeout: test?.testTimeout ?? TEST_TIMEOUT,
        // A shipped suite declares its tests when it is imported, so Vitest must load it itself, each time.
        server: { deps: { inline: [/[/\\]offhook[/\\](?:dist[/\\])?suites[/\\]/] } },
      },
    }),
    configureVitest: ({ project }): Promise<void> => attach(project, options, opened),
  };
}

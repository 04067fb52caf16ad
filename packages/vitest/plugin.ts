import { messageOf, printableLines, type SettingsInput } from '#core';
import type { ProfileInput } from '#profile';
import { createReporters, type DeviceInfo } from '#reporters';
import { extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Plugin, ViteUserConfig } from 'vitest/config';
import type { Reporter, TestProject, Vitest } from 'vitest/node';
import { Interruption } from './interrupt.ts';
import { openLab, type Lab } from './lab.ts';

export const DEFAULT_OUT_DIR = 'offhook-results';
/** Several steps' worth of the 20 s that one may wait. */
const TEST_TIMEOUT = 120_000;
const COULD_NOT_RUN = 2;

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

/** Opens the lab for each run and closes it afterwards, so that watch mode sees an edited profile. */
class LabKeeper implements Reporter {
  device: DeviceInfo | undefined;
  readonly #project: TestProject;
  readonly #open: () => Promise<Lab>;
  readonly #interruption: Interruption;
  #lab: Lab | undefined;
  #error: string | undefined;

  constructor(project: TestProject, open: () => Promise<Lab>, interruption: Interruption) {
    this.#project = project;
    this.#open = open;
    this.#interruption = interruption;
    project.vitest.onClose(() => this.#close());
  }

  async onTestRunStart(specifications: readonly { project: TestProject }[]): Promise<void> {
    await this.#close();
    this.#error = undefined;
    const { vitest } = this.#project;
    if (vitest.config.mergeReports || !specifications.some(({ project }) => project === this.#project)) return;
    try {
      this.#lab = await this.#open();
      this.device = this.#lab.device;
    } catch (error) {
      this.#error = messageOf(error);
    }
    this.#project.provide('offhook', this.#lab?.context ?? { error: this.#error ?? '' });
    this.#interruption.running = true;
  }

  async onTestRunEnd(): Promise<void> {
    const { vitest } = this.#project;
    this.#interruption.running = false;
    await this.#close();
    if (this.#error === undefined) return;
    vitest.logger.error(printableLines(` ${this.#error}`));
    if (!vitest.config.watch) process.exitCode = COULD_NOT_RUN;
  }

  async #close(): Promise<void> {
    const lab = this.#lab;
    this.#lab = undefined;
    await lab?.close();
  }
}

/** Several projects may use the plugin, and share one set of reports. */
const interruptions = new WeakMap<Vitest, Interruption>();

async function attach(project: TestProject, options: OffhookOptions, opened: Lab | undefined): Promise<void> {
  const { vitest, config } = project;
  const { shard } = vitest.config;
  const first = !interruptions.has(vitest);
  const interruption = interruptions.get(vitest) ?? new Interruption();
  interruptions.set(vitest, interruption);
  const dut = process.env.OFFHOOK_DUT ? resolve(process.env.OFFHOOK_DUT) : options.dut;
  const open = async (): Promise<Lab> =>
    opened ?? openLab({ dut, settings: options.settings, root: config.root, shard });
  const keeper = new LabKeeper(project, open, interruption);
  const files = [dut, options.settings].filter((file) => typeof file === 'string');
  vitest.config.forceRerunTriggers.push(...files.map((file) => resolve(config.root, file)));
  vitest.config.reporters.push(keeper);
  if (!first) return;
  interruption.watch(vitest);
  vitest.onClose(() => void interruptions.delete(vitest));
  const outDir = resolve(config.root, options.outDir ?? DEFAULT_OUT_DIR, shard ? `shard-${shard.index}` : '');
  vitest.config.reporters.push(
    ...(await createReporters({
      outDir,
      html: options.html,
      device: () => keeper.device,
      interrupted: () => interruption.happened,
    })),
  );
}

/** `opened` is for the command line, which has opened the lab before it starts Vitest. */
export function createPlugin(options: OffhookOptions, opened?: Lab): Plugin {
  const setupFile = fileURLToPath(new URL(`setup${extname(import.meta.url)}`, import.meta.url));
  return {
    name: 'offhook',
    config: ({ test }): ViteUserConfig => ({
      test: {
        setupFiles: [setupFile],
        testTimeout: test?.testTimeout ?? TEST_TIMEOUT,
        // A shipped suite declares its tests when it is imported, so Vitest must load it itself, each time.
        server: { deps: { inline: [/[/\\]offhook[/\\](?:dist[/\\])?suites[/\\]/] } },
      },
    }),
    configureVitest: ({ project }): Promise<void> => attach(project, options, opened),
  };
}

import { messageOf } from '#core';
import type { DeviceInfo } from '#reporters';
import type { Reporter, TestProject } from 'vitest/node';
import type { Interruption } from './interrupt.ts';
import type { Lab } from './lab.ts';

/** `files` is the run's list of test files: one object for all its projects, and another for the next run. */
export type OpenLab = (files: object) => Promise<Lab>;

/** Opens the lab for each run and closes it afterwards, so that watch mode sees an edited profile. */
export class LabKeeper implements Reporter {
  device: DeviceInfo | undefined;
  /** Why the lab did not open. */
  error: string | undefined;
  /** The spec ids of the profile's known deviations. */
  deviations: readonly string[] = [];
  readonly #project: TestProject;
  readonly #open: OpenLab;
  readonly #interruption: Interruption;
  #lab: Lab | undefined;

  constructor(project: TestProject, open: OpenLab, interruption: Interruption) {
    this.#project = project;
    this.#open = open;
    this.#interruption = interruption;
    // Vitest's cancelling does not reach a worker that is still starting.
    interruption.onInterrupt(() => this.#lab?.turnAway('The run was interrupted.'));
    project.vitest.onClose(() => this.#close());
  }

  async onTestRunStart(specifications: readonly { project: TestProject }[]): Promise<void> {
    await this.#close();
    if (this.#project.vitest.config.mergeReports) return;
    if (!specifications.some(({ project }) => project === this.#project)) return;
    this.error = undefined;
    try {
      this.#lab = await this.#open(specifications);
    } catch (error) {
      this.error = messageOf(error);
    }
    this.device = this.#lab?.device;
    this.deviations = this.#lab?.context.devices[0].profile.knownDeviations?.map(({ id }) => id) ?? [];
    this.#project.provide('offhook', this.#lab?.context ?? { error: this.error ?? '' });
    this.#interruption.running = true;
  }

  async onTestRunEnd(): Promise<void> {
    this.#interruption.running = false;
    await this.#close();
  }

  async #close(): Promise<void> {
    const lab = this.#lab;
    this.#lab = undefined;
    await lab?.close();
  }
}

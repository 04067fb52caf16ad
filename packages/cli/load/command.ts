import { formatDuration, messageOf, systemClock, UsageError } from '#core';
import {
  Crew,
  planJob,
  runJob,
  search,
  searchPlanOf,
  startOf,
  workersOf,
  type Assignment,
  type LoadOptions,
  type Outline,
  type SearchPlan,
  type Watcher,
} from '#fixtures/load';
import {
  describeSearch,
  hasEnd,
  parseThresholds,
  progressLine,
  withFault,
  type Figures,
  type LoadRun,
  type Thresholds,
} from '#load';
import { settingsFor, type Profile } from '#profile';
import { clearResults, writeAbortedRun, writeLoadResults } from '#reporters';
import { randomInt, randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { openDevice, type Device } from './device.ts';
import { numberOf, optionsOf, weightsOf, type LoadFlags } from './flags.ts';
import { Progress } from './progress.ts';
import { onInterrupt } from './signals.ts';
import { isUnanswered, silenceMeter, unreachable } from './silence.ts';

const USUAL = { cps: 10, duration: '10s', mediaTalkTime: '2s' };
const CAPACITY_FILE = 'capacity.json';
const SEEDS = 2 ** 31;

interface Output {
  readonly outDir: string;
  readonly html: boolean;
  readonly thresholds: Thresholds;
}

function withObjective(options: LoadOptions, outlines: readonly Outline[]): LoadOptions {
  const { cps, bhca, channels } = options;
  if (options.incoming || outlines.some(({ shipped }) => shipped?.incoming)) return { ...options, incoming: true };
  return {
    ...options,
    ...((cps ?? bhca ?? channels) === undefined && { cps: USUAL.cps }),
    ...(!hasEnd(options) && { duration: USUAL.duration }),
  };
}

/** A shipped scenario hangs up at once, as SIPp's does, unless it has media to send. */
function usualTalkTime(outlines: readonly Outline[], { settings }: Profile): LoadOptions['talkTime'] {
  if (settings.media?.talkTime !== undefined || outlines.some(({ shipped }) => !shipped)) return undefined;
  return outlines.some(({ shipped }) => shipped?.media) ? USUAL.mediaTalkTime : 0;
}

function statusOf(figures: Figures, start: number | undefined): string | undefined {
  const registered = figures.statuses.register[200];
  if (start === undefined) return registered === undefined ? undefined : `${registered} registered`;
  const elapsed = systemClock.now() - start;
  if (elapsed < -1000) return `Starting in ${formatDuration(Math.round(-elapsed / 1000) * 1000)}`;
  return elapsed > 0 ? progressLine(figures, elapsed) : undefined;
}

/** One `offhook load`, from the moment that its device is known. */
class LoadCommand {
  readonly #crew: Crew;
  readonly #device: Device;
  readonly #output: Output;
  readonly #progress: Progress;
  readonly #isSilent = silenceMeter();
  #unanswered: Figures | undefined;

  constructor(crew: Crew, device: Device, output: Output, progress: Progress) {
    this.#crew = crew;
    this.#device = device;
    this.#output = output;
    this.#progress = progress;
  }

  async run(assignment: Assignment): Promise<number> {
    const { job, names } = assignment;
    const ready = (addresses: readonly string[]): void => {
      const seeded = job.impair || (job.plan.objective.kind === 'rate' && job.plan.objective.arrivals === 'poisson');
      const { name, address } = this.#device.info;
      const what =
        job.plan.objective.kind === 'incoming'
          ? `listening on ${addresses.join(', ')}`
          : `calling ${name} at ${address}`;
      this.#progress.say(
        `${names.join(' + ')}: ${what}${seeded ? `, with seed ${job.plan.seed}` : ''}. Ctrl-C stops it.`,
      );
    };
    const run = await runJob(this.#crew, assignment, { ready, tick: this.#ticker(() => true) });
    this.#requireAnswer(run);
    return this.#write(run);
  }

  async search(assignment: Assignment, plan: SearchPlan): Promise<number> {
    let trials = 0;
    const found = await search(this.#crew, assignment, plan, {
      tick: this.#ticker(() => trials === 0),
      tried: ({ cps, verdict, run, result }) => {
        if (trials++ === 0) this.#requireAnswer(run);
        this.#progress.say(
          `Trial ${trials} at ${cps} a second: ${verdict} (${result.failed} of ${result.attempted} calls failed)`,
        );
      },
    });
    const { cps, limitedBy, best, beyond } = found;
    const isFound = best && limitedBy !== 'stop';
    const run = (isFound ? best : beyond)?.run as LoadRun;
    // A trial that the generator limited may well meet its thresholds.
    const status = await this.#write(
      isFound ? run : { ...run, figures: withFault(run.figures, describeSearch(found)) },
    );
    const saved = { format: 1, cps, limitedBy: limitedBy ?? null, trials: found.trials };
    writeFileSync(join(this.#output.outDir, CAPACITY_FILE), `${JSON.stringify(saved, undefined, 2)}\n`);
    this.#progress.say(describeSearch(found));
    return status;
  }

  #ticker(isFirstRun: () => boolean): Watcher['tick'] {
    return (figures, start) => {
      const line = statusOf(figures, start);
      if (line !== undefined) this.#progress.update(line);
      if (!isFirstRun() || !this.#isSilent(figures)) return;
      this.#unanswered = figures;
      void this.#crew.quit();
    };
  }

  #requireAnswer({ figures, interrupted }: LoadRun): void {
    const hasEndedUnanswered = !interrupted && this.#crew.faults.length === 0 && isUnanswered(figures);
    if (this.#unanswered || hasEndedUnanswered) throw unreachable(this.#device.profile, this.#unanswered ?? figures);
  }

  async #write(run: LoadRun): Promise<number> {
    this.#progress.clear();
    await this.#crew.quit();
    const { outDir, html, thresholds } = this.#output;
    return writeLoadResults(outDir, { ...run, thresholds }, { device: this.#device.info, print: console.log, html });
  }
}

async function perform(
  sources: readonly string[],
  flags: LoadFlags,
  outDir: string,
  progress: Progress,
): Promise<number> {
  const typed = optionsOf(flags);
  const weights = weightsOf(flags, sources.length);
  const thresholds = parseThresholds(flags.threshold ?? []);
  const startAt = startOf(typed, systemClock.now());
  const maxCps = numberOf(flags.maxCps, '--max-cps');
  if (maxCps !== undefined && !flags.capacity) throw new UsageError('--max-cps goes with --capacity.');
  const searchPlan = flags.capacity ? searchPlanOf({ ...typed, maxCps, thresholds }) : undefined;
  const crew = new Crew({ workers: workersOf(typed), local: false });
  const release = onInterrupt(
    () => {
      progress.say('Interrupted: ending the calls and writing the results. Press Ctrl-C again to stop at once.');
      crew.stop();
    },
    () => void crew.quit(),
  );
  let device: Device | undefined;
  try {
    device = await openDevice(sources, flags);
    const { profile, info } = device;
    const outlines = await crew.load(sources, profile);
    const talkTime = typed.talkTime ?? usualTalkTime(outlines, profile);
    const options = withObjective({ ...(searchPlan?.trial ?? typed), talkTime }, outlines);
    const dutPath = flags.dut === undefined ? undefined : resolve(flags.dut);
    const seed = typed.seed ?? randomInt(SEEDS);
    const run = { id: randomUUID(), outDir, dutPath, seed, seedIsGiven: typed.seed !== undefined, replay: undefined };
    const venue = { profile, embedded: info.embedded, run, settings: settingsFor(profile, {}) };
    const assignment = {
      job: await planJob(venue, outlines, weights, options),
      names: outlines.map(({ name }) => name),
      startAt,
    };
    const command = new LoadCommand(crew, device, { outDir, html: flags.html, thresholds }, progress);
    return await (searchPlan ? command.search(assignment, searchPlan) : command.run(assignment));
  } finally {
    progress.clear();
    await crew.quit();
    await device?.close();
    release();
  }
}

export async function load(sources: readonly string[], flags: LoadFlags): Promise<number> {
  if (flags.out === '') throw new UsageError('--out is empty. Name a folder.');
  const outDir = resolve(flags.out);
  await clearResults(outDir);
  rmSync(join(outDir, CAPACITY_FILE), { force: true });
  // Ctrl-C ends the rest of a pipeline, such as tee, and the results must still be written.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  try {
    return await perform(sources, flags, outDir, new Progress(process.stdout));
  } catch (error) {
    await writeAbortedRun(outDir, messageOf(error)).catch(() => {});
    throw error;
  }
}

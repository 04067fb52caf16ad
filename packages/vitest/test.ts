import { Cast, type Counters, type SettingsInput } from '#core';
import {
  createDut,
  createEndpoints,
  createFuzz,
  createMedia,
  createRun,
  type Bench,
  type Dut,
  type Endpoints,
  type Fuzz,
  type Load,
  type Media,
  type Run,
} from '#fixtures';
import { openHttp, type HttpEndpoint } from '#http';
import { test as base, TestRunner, type TestAPI, type TestContext } from 'vitest';
import { openBench } from './bench.ts';
import { knownFindings } from './deviations.ts';
import { openLoad } from './load.ts';

/** What a test can ask for in its first argument. */
export interface Fixtures {
  /** Opens parties. */
  readonly endpoints: Endpoints;
  /** Clips, tones, recordings and stream figures. */
  readonly media: Media;
  /** The device under test. */
  readonly dut: Dut;
  /** This test's counters: its own, and those of messages and calls. */
  readonly counters: Counters;
  /** Runs a scenario. */
  readonly run: Run;
  /** Runs scenarios as load. */
  readonly load: Load;
  /** Sends HTTP requests and takes webhooks. */
  readonly http: HttpEndpoint;
  /** Fuzzes the device. */
  readonly fuzz: Fuzz;
  /** Settings over the run's own. Set them for a file or a describe with `test.override('settings', { ... })`. */
  readonly settings: SettingsInput;
}

type BenchTest = TestAPI<Fixtures & { bench: Bench }>;

function withFixtures(): BenchTest {
  return base.extend<Fixtures & { bench: Bench }>({
    settings: {},
    bench: [
      async ({ task, signal, skip, onTestFinished, settings }, use): Promise<void> =>
        use(await openBench({ task, signal, skip, onTestFinished }, settings)),
      { auto: true },
    ],
    endpoints: ({ bench }, use) => use(createEndpoints(bench)),
    media: ({ bench }, use) => use(createMedia(bench.session)),
    dut: ({ bench }, use) => use(createDut(bench)),
    counters: ({ bench }, use) => use(bench.session.journal.counters),
    run: ({ bench }, use) => use(createRun(bench)),
    load: ({ bench, task, onTestFinished }: TestContext & { bench: Bench }, use: (load: Load) => Promise<void>) =>
      use(openLoad(bench, { task, onTestFinished })),
    fuzz: ({ bench, task }, use) => use(createFuzz(bench, knownFindings(bench, task))),
    http: ({ bench }, use) => use(openHttp(new Cast(bench.session), bench.profile.http ?? {})),
  });
}

/** A module with specs or scenarios must load outside Vitest too, where fixtures cannot be declared. */
function isInsideVitest(): boolean {
  try {
    return TestRunner.getCurrentSuite() !== undefined;
  } catch {
    return false;
  }
}

/** As `test`, with the bench that the fixtures stand on. */
export const benchTest: BenchTest = isInsideVitest() ? withFixtures() : (base as unknown as BenchTest);

/** Vitest's `test`, with Offhook's fixtures. */
export const test = benchTest as unknown as TestAPI<Fixtures>;

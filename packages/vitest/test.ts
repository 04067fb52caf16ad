import { Cast, mergeSettings, Session, UsageError, type Counters, type SettingsInput } from '#core';
import { createDut, createEndpoints, createRun, type Bench, type Dut, type Endpoints, type Run } from '#fixtures';
import { openHttp, type HttpEndpoint } from '#http';
import { checkSettings, takeSeat } from '#profile';
import { packJournal } from '#reporters';
import { inject, test as base, TestRunner, type TestAPI, type TestContext } from 'vitest';
import type { LabContext } from './provided.ts';

/** What a test can ask for in its first argument. */
export interface Fixtures {
  /** Opens parties. */
  readonly endpoints: Endpoints;
  /** The device under test. */
  readonly dut: Dut;
  /** This test's counters: its own, and those of messages and calls. */
  readonly counters: Counters;
  /** Runs a scenario. */
  readonly run: Run;
  /** Sends HTTP requests and takes webhooks. */
  readonly http: HttpEndpoint;
  /** Settings over the run's own. Set them for a file or a describe with `test.override('settings', { ... })`. */
  readonly settings: SettingsInput;
}

type BenchTest = TestAPI<Fixtures & { bench: Bench }>;

function labContext(): LabContext {
  const provided = inject('offhook');
  if (!provided)
    throw new UsageError(
      "The Offhook plugin is not in the Vitest config. Use defineConfig from 'offhook/config', or run `offhook init`.",
    );
  if ('error' in provided)
    throw Object.assign(new UsageError(provided.error), { stack: `UsageError: ${provided.error}` });
  return provided;
}

/** Tears the test down, hands its journal to the reporters, and fails it if its own function has not said why already. */
async function finish(
  { session, seat }: Bench,
  { task, signal }: Pick<TestContext, 'task' | 'signal'>,
  errorsBefore: number,
): Promise<void> {
  const { result } = task;
  const errors = result?.errors?.slice(errorsBefore) ?? [];
  const running = [...session.loose].map(({ title }) => title);
  if (signal.aborted && errors[0] && running.length > 0) errors[0].message += `\nStill running: ${running.join(', ')}`;
  const failure = await session.close(signal.aborted || errors.length > 0 || result?.state === 'skip');
  await seat.close();
  task.meta.offhookJournal = packJournal(session.journal.record(), session.settings.log);
  if (!failure || errors.some(({ message }) => message === failure.message)) return;
  // A skip must not bury a failure that came before it.
  if (result) Object.assign(result, { pending: false });
  throw failure;
}

function withFixtures(): BenchTest {
  return base.extend<Fixtures & { bench: Bench }>({
    settings: {},
    bench: [
      async ({ task, signal, settings: own }, use): Promise<void> => {
        const { profile, settings, embedded, leases } = labContext();
        const session = new Session({
          settings: Object.keys(own).length > 0 ? mergeSettings(settings, await checkSettings(own)) : settings,
        });
        const bench = { session, profile, embedded, seat: await takeSeat(leases, signal) };
        // Under retry, the errors of earlier attempts are still there.
        const errorsBefore = task.result?.errors?.length ?? 0;
        await use(bench);
        await finish(bench, { task, signal }, errorsBefore);
      },
      { auto: true },
    ],
    endpoints: ({ bench }, use) => use(createEndpoints(bench)),
    dut: ({ bench }, use) => use(createDut(bench)),
    counters: ({ bench }, use) => use(bench.session.journal.counters),
    run: ({ bench }, use) => use(createRun(bench)),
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

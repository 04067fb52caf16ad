import { asError, mergeSettings, PreconditionError, Session, systemClock, type SettingsInput } from '#core';
import type { Bench } from '#fixtures';
import { checkSettings, takeSeat } from '#profile';
import { packJournal } from '#reporters';
import { inject, type TestContext } from 'vitest';
import { applyDeviation } from './deviations.ts';
import { setUpError, withoutFrames } from './errors.ts';
import { deviceFor, locksFor, unmetNeed } from './needs.ts';
import type { LabContext } from './provided.ts';

type Context = Pick<TestContext, 'task' | 'signal' | 'skip' | 'onTestFinished'>;

const NO_TIME_LIMIT = 0;

/** Failed checks that a SHOULD spec has turned into warnings. One from a channel or a branch is the session's failure too. */
export const excused: WeakSet<Error> = new WeakSet();

function labContext(): LabContext {
  const provided = inject('offhook');
  if (provided && !('error' in provided)) return provided;
  throw setUpError(
    provided?.error ??
      "The Offhook plugin is not in the Vitest config. Use defineConfig from 'offhook/config', or run `offhook init`.",
  );
}

/** Tears the test down, hands its journal to the reporters, and fails it if its own function has not said why already. */
async function finish(bench: Bench, { task, signal }: Context, errorsBefore: number): Promise<void> {
  const { session, seat } = bench;
  const { result } = task;
  const errors = result?.errors?.slice(errorsBefore) ?? [];
  const running = [...new Set([...session.loose].map(({ title }) => title))];
  if (signal.aborted && errors[0] && running.length > 0) errors[0].message += `\nStill running: ${running.join(', ')}`;
  const first = await session.close(errors.length > 0 || result?.state === 'skip');
  const isSaid = (failure: Error): boolean => errors.some(({ message }) => message === failure.message);
  const unsaid = [...session.failures].filter(
    (failure) => !isSaid(failure) && !excused.has(failure) && failure.name !== 'WarningFailure',
  );
  const isFirstSaid = !first || isSaid(first);
  const amended = signal.aborted ? undefined : await applyDeviation(bench, task, [...errors, ...unsaid]);
  const failure = amended ? amended.failure : isFirstSaid ? undefined : (unsaid[0] ?? first);
  await seat.close();
  task.meta.offhookJournal = packJournal(session.journal.record(), session.settings.log);
  if (!failure || (excused.has(failure) && !session.settings.failOnWarning)) return;
  // A skip must not bury a failure that came before it.
  if (result) Object.assign(result, { pending: false });
  throw failure.name === 'WarningFailure' ? withoutFrames(failure) : failure;
}

/** Vitest 4.1 forgets tests that run side by side as soon as an earlier one ends, and then does not cancel them. */
function cutShort({ session }: Bench, { task, skip }: Context, reason: string): void {
  if (session.stopped || task.result?.state !== 'run') return;
  try {
    skip(reason);
  } catch (skipped) {
    session.stop(asError(skipped));
  }
}

/** Waits for a seat, and sees to it that the test is torn down. */
export async function openBench(context: Context, own: SettingsInput): Promise<Bench> {
  const { devices, embedded, run } = labContext();
  const { meta } = context.task;
  const needs = meta.offhookSpec?.needs;
  const { profile, settings: shared, transport, leases } = deviceFor(devices, needs);
  if (devices.length > 1) meta.offhookDevice = profile.name;
  const unmet = needs && unmetNeed(profile, needs);
  if (unmet) context.skip(unmet);
  const settings = Object.keys(own).length > 0 ? mergeSettings(shared, await checkSettings(own)) : shared;
  // A retry still has the errors of earlier attempts, and the signal that their timeout aborted.
  const errorsBefore = context.task.result?.errors?.length ?? 0;
  const signal = errorsBefore > 0 && context.signal.aborted ? new AbortController().signal : context.signal;
  const waitingSince = systemClock.now();
  const seat = await takeSeat(leases, signal, needs && locksFor(profile, needs)).catch((error: unknown) => {
    if (error instanceof PreconditionError) context.skip(error.message);
    throw error;
  });
  meta.offhookWaited = (meta.offhookWaited ?? 0) + systemClock.now() - waitingSince;
  const bench = { session: new Session({ settings }), profile, embedded, transport, seat, run };
  // Not a fixture's teardown: Vitest leaves that out if another one throws, and repeats its error on every retry.
  context.onTestFinished(() => finish(bench, context, errorsBefore), NO_TIME_LIMIT);
  void seat.turnedAway.then((reason) => cutShort(bench, context, reason));
  return bench;
}

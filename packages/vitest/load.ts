import { Loads, type Bench, type Load } from '#fixtures';
import { reportOf } from '#load';
import type { TestContext } from 'vitest';
import { refuseTestOnly } from './test-only.ts';

const NO_TIME_LIMIT = 0;

/** A scenario that is given as itself, and not by a name or a path, runs in the test's own process. */
function runsHere(given: unknown): boolean {
  return [given].flat().some((entry) => Object(Object(entry).scenario ?? entry).channels !== undefined);
}

/** The `load` fixture. Its teardown comes before the bench's, which gives the verdict. */
export function openLoad(bench: Bench, { task, onTestFinished }: Pick<TestContext, 'task' | 'onTestFinished'>): Load {
  const loads = new Loads(bench, task.timeout);
  const errorsBefore = task.result?.errors?.length ?? 0;
  const refusals: (() => void)[] = [];
  const guard = <Result>(given: unknown, running: Promise<Result>): Promise<Result> => {
    if (!runsHere(given)) return running;
    // Reading the context's `expect` makes it, and Vitest then ignores `assertions()` on the shared one.
    const allow = refuseTestOnly(Reflect.get(task.context, '_local') ? task.context.expect : undefined);
    refusals.push(allow);
    const then: Promise<Result>['then'] = (resolved, rejected) => running.finally(allow).then(resolved, rejected);
    // oxlint-disable-next-line unicorn/no-thenable -- the load must not count as awaited until the test awaits it
    return Object.assign(Object.create(Promise.prototype), { then });
  };
  onTestFinished(async () => {
    const errors = task.result?.errors?.slice(errorsBefore) ?? [];
    const results = await loads.finish(errors.some(({ message }) => message.startsWith('Test timed out')));
    for (const allow of refusals) allow();
    if (results.length > 0) task.meta.offhookLoads = results.map(reportOf);
  }, NO_TIME_LIMIT);
  const capacity: Load['capacity'] = (given, options) => guard(given, loads.load.capacity(given, options));
  const load = (...given: Parameters<Load>): ReturnType<Load> => guard(given[0], loads.load(...given));
  return Object.assign(load, { capacity });
}

import { Loads, type Bench, type Load } from '#fixtures';
import { reportOf } from '#load';
import type { TestContext } from 'vitest';

const NO_TIME_LIMIT = 0;

/** The `load` fixture. Its teardown comes before the bench's, which gives the verdict. */
export function openLoad(bench: Bench, { task, onTestFinished }: Pick<TestContext, 'task' | 'onTestFinished'>): Load {
  const loads = new Loads(bench, task.timeout);
  const errorsBefore = task.result?.errors?.length ?? 0;
  onTestFinished(async () => {
    const errors = task.result?.errors?.slice(errorsBefore) ?? [];
    const results = await loads.finish(errors.some(({ message }) => message.startsWith('Test timed out')));
    if (results.length > 0) task.meta.offhookLoads = results.map(reportOf);
  }, NO_TIME_LIMIT);
  return loads.load;
}

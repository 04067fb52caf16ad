import { expect, test } from 'vitest';
import { config } from './harness/project.ts';
import { useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

test("a test's duration leaves out its wait for a seat", async () => {
  const device = await workspace.device();
  const project = workspace.project({
    'vitest.config.js': config({ dut: device.profile({ parallel: 1 }) }),
    'a.test.js': `import { spec } from 'offhook';
      for (const id of ['LAB-001', 'LAB-002', 'LAB-003'])
        spec({ id, title: 't', rule: 'RFC 3261' }, () => new Promise((resolve) => setTimeout(resolve, 1000)));`,
  });
  await project.vitest();
  const durations = project.summary().tests.map(({ duration }) => duration);
  expect(durations).toHaveLength(3);
  expect(Math.min(...durations)).toBeGreaterThan(950);
  // With its wait, the last would have 3 s.
  expect(Math.max(...durations)).toBeLessThan(2900);
});

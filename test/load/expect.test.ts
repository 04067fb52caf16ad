import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useWorkspace } from '../e2e/harness/workspace.ts';

const workspace = useWorkspace();
const caseOf = (name) => readFileSync(new URL(`cases/${name}`, import.meta.url));

test("expect judges a call alike in a worker and in the test's process", { timeout: 120_000 }, async () => {
  const device = await workspace.device();
  const project = workspace.project({
    'a.test.ts': caseOf('expect.ts'),
    'asserting.ts': caseOf('asserting.ts'),
    'dut.yaml': device.profile(),
  });
  const { status, output } = await project.vitest([], { OFFHOOK_DUT: 'dut.yaml' });
  expect(status, output).toBe(0);
  expect(Object.values(project.results()).map((result) => result.status)).toEqual(['passed', 'passed', 'passed']);
});

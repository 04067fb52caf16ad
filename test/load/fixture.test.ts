import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { failureOf, markedLine } from '../e2e/harness/terminal.ts';
import { useWorkspace } from '../e2e/harness/workspace.ts';

const workspace = useWorkspace();
const MODULE = `import { scenario, sip } from 'offhook';
export default scenario('options', { phone: sip((party) => party.sendOptions(), { media: false }) });`;

let run, results, device;
beforeAll(async () => {
  device = await workspace.device();
  const project = workspace.project({
    'a.test.ts': readFileSync(new URL('cases/fixture.ts', import.meta.url)),
    'module.js': MODULE,
    'dut.yaml': device.profile(),
  });
  run = await project.vitest([], { OFFHOOK_DUT: 'dut.yaml' });
  results = project.results();
}, 120_000);

test.for(['judged', 'unjudged and sound', 'failures allowed', 'accounts and data', 'leases', 'module on workers'])(
  '%s: passes, with its result attached',
  (name) => expect(results[name]).toMatchObject({ status: 'passed', reason: '', load: { length: 1 } }),
);

test.for([
  ['unjudged and failing', '4 of 4 calls failed', 'load(busy, FEW)'],
  ['not awaited', 'load() was never awaited', 'load(call, FEW)'],
  ['ended but not awaited', 'load() was never awaited', '1190-1191'],
  ['too long for its timeout', 'whose timeout is 30 s', 'timeout: 30_000'],
  ['no end', 'needs an end', 'cps: 1'],
  ['closure on workers', 'The scenario "call" is a closure', 'closure on workers'],
  ['no capacity', 'No rate', 'load.capacity(busy'],
])('%s: fails, and points at the line', ([name, reason, line]) => {
  expect(results[name]).toMatchObject({ status: 'failed', reason: expect.stringContaining(reason) });
  expect(markedLine(failureOf(run.output, `> ${name}`))).toContain(line);
});

test('a timeout says that it cut the load short, and keeps its figures', () => {
  expect(failureOf(run.output, 'cut off')).toContain("The test's timeout cut the load call short");
  expect(results['cut off']).toMatchObject({
    status: 'failed',
    load: [{ succeeded: 0, problems: expect.arrayContaining([expect.stringContaining('interrupted')]) }],
  });
});

test('a search gives the rate found, or says that the generator was its limit', () => {
  const { status, reason } = results.capacity;
  expect(status === 'passed' ? 'passed' : reason).toMatch(/^passed$|the generator could not offer more/);
});

test('no binding and no stray error is left behind', () => {
  expect(device.users).toContain('1150');
  expect(device.registered).toEqual([]);
  expect(run.output).not.toContain('Unhandled');
});

import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { config } from './harness/project.ts';
import { failureOf, markedLine } from './harness/terminal.ts';
import { CHECKOUT, useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

const registering = (...names) => `import { test } from 'offhook';
  test.for(${JSON.stringify(names)})('%s', (_, { endpoints }) => endpoints.sip('alice'));`;

describe.concurrent('Vitest', () => {
  test('in watch mode reruns on an edited test, profile or config, and recovers from a bad profile', async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config({ dut: 'lab.yaml' }),
      'lab.yaml': device.profile(),
      'a.test.ts': registering('first'),
    });
    const watching = project.startVitest(['--watch']);
    let runs = 0;
    async function after(files) {
      project.write(files);
      await watching.printed(' Results ', (runs += 1));
      await watching.printed('for file changes', runs);
      const summary = project.summary();
      return [project.verdicts(), summary.device?.name ?? summary.error];
    }

    expect(await after({})).toEqual([{ first: 'passed' }, 'lab']);
    expect(await after({ 'a.test.ts': registering('second') })).toEqual([{ second: 'passed' }, 'lab']);
    expect(await after({ 'lab.yaml': device.profile({ role: 'proxi' }) })).toEqual([
      { 'a.test.ts (loading)': expect.stringMatching(/^failed: /) },
      expect.stringMatching(/lab\.yaml:2: role/),
    ]);
    expect(await after({ 'lab.yaml': device.profile({ name: 'mended' }) })).toEqual([{ second: 'passed' }, 'mended']);
    expect(await after({ 'vitest.config.js': config() })).toEqual([{ second: 'passed' }, 'embedded-proxy']);
    expect((await watching.signal('SIGINT')).status).toBe(130);
  }, 180_000);

  test('takes the profile from OFFHOOK_DUT over the config, runs what -t names, and keeps its JSON sound', async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config({ dut: 'missing.yaml' }),
      'labs/other.yaml': device.profile({ name: 'other' }),
      'a.test.ts': `import 'offhook/suites/sip-core';\n${registering('wanted', 'unrelated')}`,
    });
    const args = ['-t', 'SIP-REG-001|wanted', '--reporter=json'];
    const { status, stdout, stderr } = await project.vitest(args, { OFFHOOK_DUT: 'labs/other.yaml' });
    expect([status, project.verdicts()]).toEqual([0, { 'SIP-REG-001': 'passed', wanted: 'passed' }]);
    expect([project.summary().device.name, device.users.length]).toEqual(['other', 2]);
    expect([JSON.parse(stdout).numPassedTests, stderr]).toEqual([2, expect.stringContaining('2 passed, 0 failed')]);
  });

  test("points at an imported spec's own source when it fails", async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config({ dut: device.profile({ accounts: [{ user: '1001', password: 'wrong' }] }) }),
      'a.test.ts': `import 'offhook/suites/sip-core';`,
    });
    const { status, output } = await project.vitest(['-t', 'SIP-REG-001']);
    const failure = failureOf(output, 'is accepted and listed');
    const [, file, line] = /❯ (\S+\/registrar\/bindings\.spec\.ts):(\d+)/.exec(failure);
    expect([status, project.read(file).split('\n')[line - 1]]).toEqual([
      1,
      expect.stringContaining('alice.register()'),
    ]);
  });

  test('gives each shard its own tests, accounts and results', async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config({ dut: device.profile({ accounts: [{ range: '1001-1002', password: 'offhook' }] }) }),
      'a.test.ts': registering('a'),
      'b.test.ts': registering('b'),
    });
    const runs = await Promise.all([1, 2].map((index) => project.vitest([`--shard=${index}/2`])));
    const verdicts = [1, 2].flatMap((index) => Object.entries(project.verdicts(`offhook-results/shard-${index}`)));
    expect(runs.map(({ status }) => status)).toEqual([0, 0]);
    expect(verdicts.map((verdict) => verdict.join(' ')).toSorted()).toEqual(['a passed', 'b passed']);
    expect(device.users).toEqual(['1001', '1002']);
  });

  test('refuses more shards than files, unless --passWithNoTests lets the empty ones pass', async () => {
    const project = workspace.project({ 'a.test.ts': registering('a') });
    const [refused, empty] = await Promise.all([
      project.vitest(['--shard=2/3']),
      project.vitest(['--shard=3/3', '--passWithNoTests']),
    ]);
    expect([refused.status, empty.status]).toEqual([1, 0]);
    expect(project.verdicts('offhook-results/shard-2')).toEqual({
      'Unhandled error': expect.stringContaining('--shard <count> must be a smaller than count of test files'),
    });
    expect(project.verdicts('offhook-results/shard-3')).toEqual({});
  });

  test('runs projects with a device each into one set of reports, with or without isolation', async () => {
    const devices = await Promise.all([workspace.device(), workspace.device()]);
    const projects = devices.map(
      (device, index) =>
        `{ plugins: [offhook(${JSON.stringify({ html: false, dut: device.profile() })})],
           test: { name: 'lab${index}', pool: 'threads', isolate: ${index === 0} } }`,
    );
    const suite = `import 'offhook/suites/sip-core';`;
    const project = workspace.project({
      'vitest.config.js': `import { offhook } from 'offhook/config';
        export default { test: { maxWorkers: 1, projects: [${projects}] } };`,
      'a.test.ts': registering('SIP-REG-001 of our own'),
      'b.test.ts': suite,
    });
    const { status } = await project.vitest(['-t', 'SIP-REG-001']);
    expect([status, project.summary().totals.passed]).toEqual([0, 4]);
    expect(devices.map(({ users }) => users.length)).toEqual([2, 2]);
  });

  test('works with a package that is linked, in a folder with an odd name', async () => {
    const project = workspace.project(
      {
        'a.test.ts': `import { test } from 'offhook';
          test('it', async ({ endpoints }) => {
            const [bob] = await endpoints.sip('bob');
            await bob.waitCall({ timeout: 1 });
          });`,
      },
      'lab (münchen) 2',
    );
    mkdirSync(project.path('node_modules'));
    symlinkSync(CHECKOUT, project.path('node_modules/offhook'), 'junction');
    const { status, output } = await project.vitest();
    expect([status, project.verdicts().it]).toEqual([1, expect.stringMatching(/^failed: bob waitCall ended on Time/)]);
    expect(markedLine(failureOf(output, '> it'))).toBe('await bob.waitCall({ timeout: 1 });');
  });
});

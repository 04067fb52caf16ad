import { describe, expect, test } from 'vitest';
import { config } from './harness/project.ts';
import { useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

const INTERRUPTED = 'skipped: The run was interrupted.';

/** One test finishes, one is in a call, one queues for the accounts, and one comes later. */
async function startVitestInCall(options) {
  const device = await workspace.device();
  const dut = device.profile({ accounts: [{ range: '1001-1002', password: 'offhook' }] });
  const project = workspace.project({
    'vitest.config.js': config({ dut }, options),
    'a.test.ts': `import { test } from 'offhook';
      test('finished', ({ endpoints }) => endpoints.sip('alice'));
      test.concurrent.for(['in a call', 'queued'])('%s', async (_, { endpoints }) => {
        const [alice, bob] = await endpoints.sip('alice', 'bob');
        await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
        console.log('connected');
        await bob.waitEndCall({ timeout: '1min' });
      });
      test('later', () => {});`,
  });
  const command = project.startVitest(['run']);
  await command.printed('connected\n');
  expect([device.calls, device.registered]).toEqual([['open'], ['1001', '1002']]);
  return { device, project, command };
}

describe.concurrent('an interrupted run ends its calls, removes its bindings and keeps the results so far', () => {
  test.for([
    ['Ctrl-C', 'SIGINT', {}],
    ['SIGTERM', 'SIGTERM', { pool: 'threads' }],
  ])('vitest run, by %s', async ([, signal, options]) => {
    const { device, project, command } = await startVitestInCall(options);
    const { status, output } = await command.signal(signal);
    expect([device.calls, device.registered]).toEqual([['BYE'], []]);
    expect(project.verdicts()).toEqual({
      finished: 'passed',
      'in a call': INTERRUPTED,
      queued: INTERRUPTED,
      later: INTERRUPTED,
    });
    expect([status, project.summary().interrupted]).toEqual([2, true]);
    expect(output).toContain('The run was interrupted; these are the results so far.');
  });

  test('offhook run, by Ctrl-C', async () => {
    const device = await workspace.device();
    const project = workspace.folder({ 'lab.yaml': device.profile() });
    // SIP-UA-002 then waits in its call for the answer to its hold.
    device.ignores = ({ method, to }) => method === 'INVITE' && to.tag !== undefined;
    const command = project.startOffhook(['run', 'SIP-UA-002', 'SIP-UA-004', '--dut', 'lab.yaml']);
    await command.printed('> SIP-UA-004');
    await device.received(device.ignores);
    expect(device.registered).toHaveLength(1);

    const { status } = await command.signal('SIGINT');
    expect([device.requests('BYE').length, device.registered]).toEqual([1, []]);
    expect([status, project.verdicts()]).toEqual([2, { 'SIP-UA-002': INTERRUPTED, 'SIP-UA-004': 'passed' }]);
    expect(project.files('offhook-results')).toEqual(expect.arrayContaining(['junit.xml', 'report/index.html']));
  });
});

describe.concurrent('Ctrl-C', () => {
  test('ends tests that run side by side, and those that queue, also after an earlier one has ended', async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config({ dut: device.profile({ parallel: 3 }) }, { reporters: ['verbose'] }),
      'a.test.ts': `import { test } from 'offhook';
        test.concurrent('first', ({ endpoints }) => endpoints.sip('alice'));
        test.concurrent.for([1, 2, 3, 4, 5])('waits %i', async (_, { endpoints }) => {
          const [bob] = await endpoints.sip('bob');
          await bob.waitCall({ timeout: '100s' });
        });`,
    });
    const command = project.startVitest(['run']);
    await command.printed('> first');
    await device.received(() => device.registered.length === 3 && device.users.length === 4);

    const { status } = await command.signal('SIGINT');
    const { first, ...others } = project.verdicts();
    expect([status, first, Object.values(others)]).toEqual([2, 'passed', Array(5).fill(INTERRUPTED)]);
    expect(device.registered).toEqual([]);
  });

  test('while the device is probed leaves no earlier pass behind', async () => {
    const device = await workspace.device();
    const project = workspace.folder({ 'lab.yaml': device.profile(), 'offhook-results/summary.json': 'earlier' });
    device.ignores = () => true;
    const command = project.startOffhook(['run', '--dut', 'lab.yaml']);
    await device.received(({ method }) => method === 'OPTIONS');
    expect((await command.signal('SIGINT')).status).toBe('SIGINT');
    expect(project.files('offhook-results')).toEqual([]);
  });

  test('while a worker loads its file starts none of its tests', async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config({ dut: device.profile() }, { execArgv: ['--import=./slow-start.js'] }),
      'slow-start.js': `import { once } from 'node:events';
        const alive = setInterval(() => {}, 1000);
        const interrupted = once(process, 'SIGINT');
        console.log('worker starting');
        await interrupted;
        clearInterval(alive);`,
      'a.test.ts': `import { test } from 'offhook';
        test('it', ({ endpoints }) => endpoints.sip('alice'));`,
    });
    const command = project.startVitest(['run']);
    await command.printed('worker starting');
    const { status } = await command.signal('SIGINT');
    expect([status, project.verdicts(), device.users]).toEqual([2, { it: INTERRUPTED }, []]);
  });
});

import { DEFAULT_SETTINGS } from '#core';
import { checkProfile } from '#profile';
import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
// The build, since a worker is forked from beside the code that forks it.
import { Crew, planJob, runJob } from '../../dist/fixtures/load/index.js';
import { useWorkspace } from '../e2e/harness/workspace.ts';

const workspace = useWorkspace();
const HELD = 'basic-call --channels 4 --hold 1h --duration 2h --workers 2';

/** A scenario that needs no import, and does `fate` in the call that has this row. */
const moduleWith = (
  fate,
) => `export default { name: 'doomed', channels: { phone: { kind: 'sip', options: { register: false, media: false },
  async script(party) {
    await party.sendOptions();
    if (party.variable('row') === '3') { ${fate} }
  } } } };`;

async function start(line, files = {}) {
  const device = await workspace.device();
  const project = workspace.folder({ 'dut.yaml': device.profile(), ...files });
  return {
    device,
    project,
    command: project.startOffhook(['load', '--no-html', '--dut', 'dut.yaml', ...line.split(' ')]),
  };
}

const connected = (device, calls) =>
  device.received(
    () => device.requests('INVITE').filter((invite) => invite.header('Proxy-Authorization')).length >= calls,
  );

function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

describe.concurrent('the end of a load', () => {
  test.for(['SIGINT', 'SIGTERM'])(
    '%s to the whole group hangs up, signs off and writes the results',
    async (signal) => {
      const { device, project, command } = await start(HELD);
      await connected(device, 4);
      const { status, output } = await command.signal(signal);
      expect([status, output]).toEqual([1, expect.stringContaining('interrupted before its planned end')]);
      expect(project.summary()).toMatchObject({ interrupted: true, load: { attempted: 4, failed: 0 } });
      expect([device.calls, device.registered]).toEqual([['BYE', 'BYE', 'BYE', 'BYE'], []]);
      expect(output).not.toContain('Worker');
    },
  );

  test('a second Ctrl-C waits for no device, and still writes', async () => {
    const { device, project, command } = await start('basic-call --channels 4 --hold 1h --duration 2h');
    await connected(device, 4);
    device.ignores = ({ method }) => method === 'BYE';
    void command.signal('SIGINT');
    await device.received(({ method }) => method === 'BYE');
    expect((await command.signal('SIGINT')).status).toBe(1);
    expect(project.summary().tests[0].reason).toContain('Nothing is known of how 4 calls ended');
    expect(device.registered).toHaveLength(8);
  });

  test.for([
    ["process.kill(process.pid, 'SIGKILL')", 'Worker 2 of 2 died: it was killed by SIGKILL'],
    ["setTimeout(() => { throw new Error('stray') })", 'Worker 2 of 2 crashed: Error: stray'],
  ])('%s fails the run, and the other worker goes on', async ([fate, reason]) => {
    const line = 'doomed.mjs --workers 2 --cps 10 --calls 20 --data phone.row=0-19';
    const { project, command } = await start(line, { 'doomed.mjs': moduleWith(fate) });
    expect((await command.ended).status).toBe(1);
    expect(project.results().doomed.reason).toContain(reason);
    expect(project.summary().load.succeeded).toBeGreaterThanOrEqual(10);
    expect(project.summary().load.attempted).toBeLessThan(20);
  });

  test.for([
    ['idle', ''],
    ['spinning', 'for (;;);'],
  ])('a worker that is %s does not outlive its parent', async ([, then]) => {
    const fate = `(await import('node:fs')).writeSync(1, 'pids ' + process.pid + ' ' + process.ppid + '.'); ${then}`;
    const { command } = await start('doomed.mjs --duration 1h --data phone.row=0-9999', {
      'doomed.mjs': moduleWith(fate),
    });
    await command.printed('pids ');
    const [worker, parent] = /pids (\d+) (\d+)\./.exec(command.output).slice(1).map(Number);
    expect(isRunning(worker)).toBe(true);
    process.kill(parent, 'SIGKILL');
    // Its output closes when the worker has let go of it too.
    await command.ended;
    while (isRunning(worker)) await pause(10);
  });

  test('a worker that hangs is ended, and fails the run', async ({ onTestFinished }) => {
    const profile = await checkProfile((await workspace.device()).profile());
    const hang = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)';
    const source = workspace.folder({ 'doomed.mjs': moduleWith(hang) }).path('doomed.mjs');
    const patience = { silent: 30, draining: 120 };
    const crew = new Crew({ workers: 1, local: false, patience });
    onTestFinished(() => crew.quit());
    const outlines = await crew.load([source], profile);
    const options = { cps: 50, duration: '1h', data: { phone: { row: '3-3' } } };
    const job = await planJob({ profile, settings: DEFAULT_SETTINGS, run: { seed: 1 } }, outlines, [1], options);
    const { figures } = await runJob(crew, { job, names: ['doomed'] }, { ready: () => (patience.silent = 2) });
    expect(Object.keys(figures.faults)).toEqual(['Worker 1 of 1 hung: it sent nothing for 2 s, and was ended.']);
  });
});

import { expect, onTestFinished, test } from 'vitest';
import { startDevice } from '../fuzz/devices/index.js';
import { useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

test('offhook run sip-fuzz finds a crash, shrinks it through the hook, and prints a command that replays it', async () => {
  const phone = await startDevice('crash-2');
  onTestFinished(() => phone.close());
  const { http, ...profile } = phone.profile();
  const restart = { command: `node -e "fetch('${http.baseUrl}restart', { method: 'POST' })"` };
  const fuzz = {
    restart,
    only: ['OPTIONS Via repeated', 'OPTIONS Via lower', 'BYE To missing', 'CANCEL > ACK'],
    runs: 0,
  };
  const project = workspace.folder({ 'my lab.yaml': { ...profile, fuzz } });

  const { status, stdout } = await project.offhook(['run', 'sip-fuzz', '--dut', 'my lab.yaml', '--seed', '7']);
  const results = project.results();
  expect(
    Object.values(results).map((result) => result.status),
    stdout,
  ).toEqual(['skipped', 'passed', 'failed', 'passed', 'passed']);
  expect(status).toBe(1);
  const [{ seed, findings }] = results['SIP-FUZZ-003'].fuzz;
  expect([seed, findings.map(({ name }) => name)]).toEqual([7, ['OPTIONS Via repeated']]);
  expect(project.read(findings[0].file.slice(project.root.length)).match(/^Via/gm)).toHaveLength(17);
  expect(stdout).toContain(findings[0].replay);

  const command = findings[0].replay.replace('npx offhook', '"$0" ../node_modules/offhook/bin/offhook.js');
  expect((await project.start('sh', ['-c', command, process.execPath]).ended).status).toBe(1);
  expect(project.verdicts()).toEqual({
    'SIP-FUZZ-001': expect.stringMatching(/^failed: OPTIONS Via repeated: the device crashed/),
  });

  const mended = await startDevice();
  onTestFinished(() => mended.close());
  project.write({ 'typo.yaml': { ...mended.profile(), fuzz: { only: ['OPTIONS Vai'], runs: 0 } } });
  expect((await project.offhook(['run', 'sip-fuzz', '--dut', 'typo.yaml'])).status).toBe(2);
  expect(project.summary()).toMatchObject({
    totals: { passed: 1 },
    error: expect.stringMatching(/^No fuzzing case was sent/),
  });
}, 180_000);

// What becomes of each way in which a test can end, in a real Vitest run.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { allureResultsIn } from '../testing/folders.ts';
import { journalOf, sent, SPEC, step } from '../testing/journals.ts';
import { packed, projectWith } from '../testing/project.ts';
import { elementsOf, named } from '../testing/xml.ts';

const allureOf = ({ root }) => allureResultsIn(join(root, 'out', 'allure-results'));

test('concurrent tests keep their own journals, and plain and skipped tests are reported beside them', async () => {
  const of = (party) =>
    packed(journalOf([step(1, [0, 1], party, 'register'), sent(0, party, 'REGISTER')], { counters: { n: 1 } }));
  const project = projectWith({
    'calls/a.test.js': `
      let release;
      const released = new Promise((resolve) => (release = resolve));
      test.concurrent('first', async ({ task }) => { await released; task.meta.offhookJournal = ${of('alice')}; });
      test.concurrent('second', ({ task }) => { task.meta.offhookJournal = ${of('bob')}; release(); });
      describe('block', () => test('plain', () => console.log('said so')));
      const spec = ${JSON.stringify(SPEC)};
      test(spec.id + ' ' + spec.title, { meta: { offhookSpec: spec } }, ({ skip }) => skip('needs auth'));
      test.skip('off', () => {});
      test.todo('later');`,
  });

  const { code } = await project.run();

  expect(code).toBe(0);
  expect(project.verdicts()).toEqual([
    ['first', 'passed', ''],
    ['second', 'passed', ''],
    ['block > plain', 'passed', ''],
    ['SIP-REG-001 accepts a registration', 'skipped', 'needs auth'],
    ['off', 'skipped', 'Skipped in the test file.'],
    ['later', 'skipped', 'Marked as todo.'],
  ]);
  expect(project.summary()).toMatchObject({ counters: { n: 2 }, tests: { 0: { id: '' }, 3: { id: 'SIP-REG-001' } } });
  const byName = Object.fromEntries(allureOf(project).map((result) => [result.name, result]));
  expect(Object.keys(byName)).toHaveLength(6);
  expect([byName.first.steps, byName.second.steps]).toMatchObject([[{ name: 'alice' }], [{ name: 'bob' }]]);
  expect(String(byName.plain.attachment('Console'))).toBe('said so\n');
});

test("a failed check is the device's fault, a crash is the test's, and both point at the test's line", async () => {
  const project = projectWith({
    'a.test.ts': `type Gone = number;
      expect.extend({ toRing: () => ({ pass: false, message: () => 'it is silent' }) });
      test('1 matcher', () => expect(486).toBe(200));
      test('2 custom matcher', () => expect(1).toRing());
      test('3 step', () => { throw Object.assign(new Error('a b ended on Timeout: \\x1b[2J\\0'), { name: 'StepFailure' }); });
      test('4 crash', () => undefined.dial());
      test('5 timeout', { timeout: 1 }, () => new Promise(() => {}));
      test('6 thrown text', () => { throw 'oops'; });
      test('7 thrown nothing', () => { throw undefined; });`,
  });

  expect((await project.run()).code).toBe(1);

  const results = allureOf(project);
  expect(results.map(({ status }) => status).join(' ')).toBe('failed failed failed broken broken broken broken');
  expect(results[0].statusDetails).toMatchObject({ expected: '200', actual: '486' });
  expect(results[0].statusDetails.trace).toMatch(/^ {4}at a\.test\.ts:3:\d+$/);
  expect(results[2].statusDetails.message).toBe('StepFailure: a b ended on Timeout: \\x00');
  expect(project.summary().tests[5].reason).toBe('oops');
  expect(named(elementsOf(project.read('junit.xml')), 'failure')).toHaveLength(7);
});

test('a file that does not load, a failed hook and an unhandled error are failures in every output', async () => {
  const project = projectWith({
    'a.test.js': `throw new Error('cannot load');`,
    'b.test.js': `
      describe('lab', () => { beforeAll(() => { throw new Error('no lab'); }); test('call', () => {}); });
      test('fine', () => {});
      afterAll(() => { throw new Error('no cleanup'); });`,
    'c.test.js': `test('leaks', async () => {
      Promise.reject(new Error('never awaited'));
      await new Promise((resolve) => setImmediate(resolve));
    });`,
  });

  expect((await project.run()).code).toBe(1);

  expect(project.verdicts()).toEqual([
    ['a.test.js (loading)', 'failed', 'cannot load'],
    ['lab > call', 'skipped', 'Not run: its set-up failed.'],
    ['fine', 'passed', ''],
    ['b.test.js (set-up or teardown)', 'failed', 'no cleanup'],
    ['lab (set-up or teardown)', 'failed', 'no lab'],
    ['leaks', 'passed', ''],
    ['Unhandled error', 'failed', 'never awaited'],
  ]);
  expect(project.summary().tests.at(-1).file).toBe('c.test.js');
  expect(named(elementsOf(project.read('junit.xml')), 'failure')).toHaveLength(4);
  expect(allureOf(project).filter(({ status }) => status === 'broken')).toHaveLength(4);
});

test('a test whose worker dies does not pass', async () => {
  const project = projectWith({
    'a.test.js': `test('dies', () => process.kill(process.pid, 'SIGKILL')); test('next', () => {});`,
  });
  expect((await project.run()).code).toBe(1);
  expect(project.summary().totals.passed).toBe(0);
  expect(project.verdicts().at(-1)).toEqual(['Unhandled error', 'failed', expect.stringContaining('Worker exited')]);
});

test.each([
  [
    '-t',
    `describe('sip', () => { test('kept', () => {}); test.skip('kept off', () => {}); test('other', () => {}); });`,
    ['-t', 'sip kept'],
    ['sip > kept', 'sip > kept off'],
  ],
  ['a line', `test('other', () => {});\ntest('kept', () => {});`, ['a.test.js:2'], ['kept']],
  [
    '.only',
    `test('other', () => {});\ntest.only('kept', ({ skip }) => skip('why'));\ntest.only('too', () => {});`,
    [],
    ['kept', 'too'],
  ],
  [
    'nothing',
    `// test.only()\n/*\ntest.only()\n*/\ntest.skip('off', () => {}); test('kept', () => {});`,
    [],
    ['off', 'kept'],
  ],
])('tests left out by %s are not listed', async (_, source, args, names) => {
  const project = projectWith({ 'a.test.js': source });
  expect((await project.run(...args)).code).toBe(0);
  expect(project.verdicts().map(([name]) => name)).toEqual(names);
});

test('an interrupted run keeps what had finished and skips the rest, whatever its teardown throws', async () => {
  const project = projectWith(
    {
      'a.test.js': `
        test('passed', () => {});
        test('failed', () => expect(1).toBe(2));
        test('running', ({ onTestFinished }) => {
          onTestFinished(() => { throw new Error('cut off'); });
          console.log('now');
          return new Promise(() => {});
        });
        test('waiting', () => {});`,
      'b.test.js': `test('never', () => {});`,
    },
    { config: `maxWorkers: 1, testTimeout: 0, onConsoleLog() { void vitest.cancelCurrentRun('keyboard-input'); }` },
  );

  const { code, output } = await project.run();

  expect(code).toBe(1);
  expect(output).toContain('The run was interrupted; these are the results so far.');
  expect(project.summary().interrupted).toBe(true);
  expect(project.verdicts()).toEqual([
    ['passed', 'passed', ''],
    ['failed', 'failed', expect.stringContaining('expected 1 to be 2')],
    ['running', 'skipped', 'The run was interrupted.'],
    ['waiting', 'skipped', 'The run was interrupted.'],
    ['b.test.js', 'skipped', 'The run was interrupted.'],
  ]);
});

test('--bail is not an interruption', async () => {
  const project = projectWith({ 'a.test.js': `test('bad', () => expect(1).toBe(2)); test('next', () => {});` });
  expect((await project.run('--bail=1')).code).toBe(1);
  expect(project.summary().interrupted).toBe(false);
  expect(project.verdicts()[1]).toEqual(['next', 'skipped', 'The run was stopped by --bail.']);
});

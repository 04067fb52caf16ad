import { beforeAll, describe, expect, test } from 'vitest';
import { freePort } from './harness/ports.ts';
import { config } from './harness/project.ts';
import { failureOf, markedLine } from './harness/terminal.ts';
import { caseFile, useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

const testThat = (body, head = '') => `import { expect, test } from 'offhook';
${head}
test('it', async ({ endpoints }) => {
${body}
});
`;
const REGISTERS = testThat(`await endpoints.sip('alice');`);

describe.concurrent('in a test', () => {
  let run, verdicts;
  beforeAll(async () => {
    const project = workspace.project({ 'a.test.ts': caseFile('verdicts') });
    run = await project.vitest();
    verdicts = project.verdicts();
  });

  test('a sound scenario passes and a skip keeps its reason, in a run that fails', () => {
    expect([verdicts.control, verdicts.skip, run.status]).toEqual(['passed', 'skipped: not today', 1]);
    expect(run.output).not.toContain('Unhandled');
  });

  test.for([
    ['chain not awaited', 'alice.sendOptions() was never awaited', 'alice.sendOptions();'],
    ['finished chain not awaited', 'alice.sendMessage() was never awaited', "alice.sendMessage(bob, 'hello');"],
    ['chain not awaited in a channel', 'alice.waitCall() was never awaited', "scenario('careless'"],
    ['run not awaited', 'run(basic call) was never awaited', 'run(basicCall);'],
    ['endpoints not awaited', 'endpoints.sip() was never awaited', "endpoints.sip('alice');"],
    ['failure caught', 'bob waitCall ended on Timeout', 'timeout: 1 '],
    ['failure then skip', 'bob waitCall ended on Timeout', 'timeout: 2 '],
    ['planned output that resolves to FAILED', 'bob waitCall ended on Timeout', 'timeout: 4,'],
    ['wrong password', 'refused the password of account 1200', "user: '1200'"],
    ['misspelt option', 'Party alice: there is no option "regster".', 'regster'],
    ['number for an account', 'Party alice: account is a user in quotes', 'account: 1001'],
    ['transport on a shared port', 'Party bob: it reaches the device as alice does', "samePortAs: 'alice'"],
    ['precondition', 'The profile does not claim features.voicemail.', "dut.require('voicemail');"],
  ])('%s: it fails, once, at the line to blame', ([name, reason, line]) => {
    const failure = failureOf(run.output, `> ${name}`);
    expect(verdicts[name]).toMatch(/^failed: /);
    expect(verdicts[name]).toContain(reason);
    expect(failure.match(/^ ?FAIL /gm)).toHaveLength(1);
    expect(failure.split(reason)).toHaveLength(2);
    expect(markedLine(failure)).toContain(line);
  });

  test('a skip does not bury a failure on the last retry either', () => {
    expect(verdicts['failure then skip, retried']).toMatch(/^failed: bob waitCall ended on Timeout/);
  });

  test('a failure says what was expected, what came, and where', ({ expect: own }) => {
    const failure = failureOf(run.output, '> wrong subject')
      .replaceAll(/127\.0\.0\.1:\d+/g, '127.0.0.1:PORT')
      .replace(/(?<=test\.ts:)\d+|\d+(?=\|)/g, 'NN')
      // Which rungs are the last depends on how the two parties' messages interleave.
      .replace(/(?:\d+\.\d{3} s {2}(?:alice|bob {2}) (?:->|<-) 127\.0\.0\.1:PORT {2}\S.*\s+){8}/, '(8 rungs)\n ');
    own(failure).toMatchInlineSnapshot(`
      "FAIL  a.test.ts > wrong subject
      StepFailure: bob waitRequest ended on Timeout: no matching INVITE came within 100 ms
        Expected: INVITE with Subject "lunch"
        Arrived:  INVITE from 127.0.0.1:PORT: Subject is "dinner", not "lunch"
        Ladder:   (8 rungs)
       ❯ a.test.ts:NN:13
           NN|   await alice.sendRequest(invite(bob).header('Subject', 'dinner'), { a…
           NN|   await expect.poll(() => counters.get('sip.received.INVITE'), { timeo…
           NN|   await bob.waitRequest(request('INVITE').header('Subject', 'lunch'), …
             |             ^
           NN| });
           NN|"
    `);
  });
});

describe.concurrent('in a spec', () => {
  let run, results, verdicts;
  beforeAll(async () => {
    const project = workspace.project({
      'a.test.ts': caseFile('specs'),
      'vitest.config.js': config({ dut: (await workspace.device()).profile() }),
    });
    run = await project.vitest();
    [results, verdicts] = [project.results(), project.verdicts()];
  });

  test.for([
    ['MUST-EXPECT', 'toBe(486)'],
    ['MUST-MATCHER', "toHaveHeader('Service-Route')"],
    ['SHOULD-STEP', 'timeout: 1 '],
  ])('%s fails at its line, and cites its rule once', ([id, line]) => {
    const failure = failureOf(run.output, `> ${id} fails`);
    expect(verdicts[id]).toMatch(/^failed: .*\n {2}Rule: {5}RFC 3261 §10\.3/s);
    expect(failure.match(/^ {2}Rule: {5}RFC 3261 §10\.3$/gm)).toHaveLength(1);
    expect(markedLine(failure)).toContain(line);
  });

  test.for([
    ['SHOULD-EXPECT', 'the status: expected 200 to be 486'],
    ['SHOULD-MATCHER', 'Service-Route'],
    ['SHOULD-WAIT', 'to be in a call'],
    ['SHOULD-BUSY', '486'],
    ['SHOULD-CHANNEL', 'on hold'],
  ])('%s passes with a warning that cites its rule', ([id, text]) => {
    expect(verdicts[id]).toBe('passed');
    expect(results[id].warnings).toEqual([expect.stringContaining(text)]);
    expect(results[id].warnings[0]).toMatch(/\(RFC 3261 §10\.3\)$/);
    expect(run.output).toContain(results[id].warnings[0]);
  });

  test("a device's text in a label cannot steer the terminal", () => {
    expect(failureOf(run.output, '> MUST-LABEL fails')).toContain('tag \\x1b[2J: expected 1 to be 2');
    expect(run.output).not.toContain('\x1b');
  });

  test('neither a warning nor a skip buries a failed step, and SHOULD excuses no mistake in the spec', () => {
    expect(verdicts['SHOULD-BOTH']).toMatch(/^failed: bob waitCall ended on Timeout/);
    expect(verdicts['SKIP-LATE']).toMatch(/^failed: bob waitCall ended on Timeout/);
    expect(verdicts['SHOULD-TYPO']).toMatch(/^failed: toHaveStatus\(\) takes /);
    expect(run.status).toBe(1);
  });

  test.for([
    ['SKIP-ROLE', 'It is for the role ua.'],
    ['SKIP-FEATURE', 'The profile does not claim features.voicemail.'],
    ['SKIP-ACCOUNTS', 'The test needs 201 accounts, but the profile has 200.'],
  ])('%s skips with its reason', ([id, reason]) => {
    expect(verdicts[id]).toBe(`skipped: ${reason}`);
    expect(run.output).toContain(reason);
  });
});

describe.concurrent('a run', () => {
  test('exits 1 if two calls are expected and one arrives', async () => {
    const project = workspace.project({
      'a.test.ts': testThat(`const [alice, bob] = await endpoints.sip('alice', 'bob');
        await Promise.all([alice.makeCall(bob), bob.receiveCall().receiveCall({ timeout: 50 })]);`),
    });
    expect((await project.vitest()).status).toBe(1);
    expect(project.verdicts().it).toMatch(/^failed: bob receiveCall ended on Timeout/);
    expect(project.summary().outputs.receiveCall).toEqual({ OK: 1, Timeout: 1 });
  });

  test('exits 1 on a warning under failOnWarning, and only where that is set', async () => {
    const warns = `const [bob] = await endpoints.sip('bob'); await bob.waitCall({ timeout: 1 }).allow('Timeout');`;
    const project = workspace.project({
      'vitest.config.js': config({ settings: { failOnWarning: true } }),
      'a.test.ts': `${testThat(warns)}
        test.describe('lenient', () => {
          test.override('settings', { failOnWarning: false });
          test('it', async ({ endpoints }) => { ${warns} });
        });`,
    });
    const { status, output } = await project.vitest();
    expect(project.verdicts()).toEqual({
      it: expect.stringMatching(/^failed: failOnWarning is set, and there was a warning. bob: waitCall ended on Time/),
      'lenient > it': 'passed',
    });
    expect([status, project.summary().totals.warnings]).toEqual([1, 2]);
    expect(failureOf(output, '> it')).not.toContain('node_modules');
  });

  test('exits 2 if there is no test, even with --passWithNoTests', async () => {
    const project = workspace.project({});
    const { status, output } = await project.vitest(['--passWithNoTests']);
    expect([status, project.summary().error]).toEqual([2, expect.stringContaining('No test was executed')]);
    expect(output).toContain('No test was executed (none was found or selected), so this run does not pass.');
  });

  test('exits 2 if every spec skips', async () => {
    const project = workspace.project({
      'a.test.ts': `import { spec } from 'offhook';
        spec({ id: 'LAB-1', title: 'it', rule: 'RFC 3261', features: ['voicemail'] }, async () => {});`,
    });
    const { status, output } = await project.vitest();
    expect([status, project.summary().totals]).toEqual([
      2,
      { passed: 0, failed: 0, known: 0, skipped: 1, warnings: 0 },
    ]);
    expect(output).toContain('No test was executed (1 test skipped), so this run does not pass.');
  });

  test('exits 2 and passes nothing if the device cannot be reached', async () => {
    const port = await freePort();
    const project = workspace.project({
      'vitest.config.js': config({ dut: { role: 'proxy', sip: { host: '127.0.0.1', port } } }),
      'a.test.ts': `${REGISTERS}
        test('needs no party', () => {});
        test.fails('is meant to fail', ({ endpoints }) => endpoints.sip('alice'));`,
    });
    const { status, output } = await project.vitest();
    const { totals, error } = project.summary();
    expect([status, totals.passed]).toEqual([2, 0]);
    expect(error).toContain(`at 127.0.0.1:${port} cannot be reached`);
    expect(output).toContain(error);
  });

  test('says so if the plugin is missing from the config', async () => {
    const project = workspace.project({ 'vitest.config.js': 'export default {};', 'a.test.ts': REGISTERS });
    const { status, output } = await project.vitest();
    expect(status).toBe(1);
    expect(failureOf(output, '> it')).toBe(
      'FAIL  a.test.ts > it\n' +
        "UsageError: The Offhook plugin is not in the Vitest config. Use defineConfig from 'offhook/config', or run `offhook init`.",
    );
  });

  test('ends calls, removes bindings and closes ports, however a test ends', async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config({ dut: device.profile({ accounts: [{ range: '1001-1002', password: 'offhook' }] }) }),
      'a.test.ts': caseFile('teardown'),
    });
    expect((await project.vitest()).status).toBe(1);
    expect(project.verdicts()).toEqual({
      'passes in a call': 'passed',
      'fails in a call': expect.stringMatching(/^failed: expected alice to be idle/),
      'fails while it rings': expect.stringMatching(/^failed: alice waitAnswer ended on Timeout/),
      'with a call set up > runs out of time': expect.stringMatching(
        /^failed: Test timed out in 100ms.*\nStill running: bob\.waitEndCall\(\)$/s,
      ),
      'has a fixture whose teardown throws': 'failed: the fixture broke',
      'with a hook that throws > is in a call': expect.stringMatching(/^failed: .*the hook broke/),
      'finds the ports closed': 'passed',
    });
    expect(device.calls).toEqual(['BYE', 'BYE', 'CANCEL', 'BYE', 'BYE', 'BYE']);
    expect([device.users, device.registered]).toEqual([['1001', '1002'], []]);
    expect(project.summary().totals.warnings).toBe(0);
  });
});

import { describe, expect, test } from 'vitest';
import { config } from './harness/project.ts';
import { useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

/** A user's spec for each body. Alice has registered when it begins. */
function specFile(bodies) {
  const specs = Object.entries(bodies).map(
    ([
      id,
      body,
    ]) => `spec({ id: '${id}', title: 't', rule: 'RFC 3261 §8', level: '${id.startsWith('SHOULD') ? 'SHOULD' : 'MUST'}' },
      async ({ endpoints, dut }) => { const [alice] = await endpoints.sip('alice'); ${body} });`,
  );
  return ["import { expect, spec } from 'offhook';", ...specs].join('\n');
}

const entry = (id, more = {}) => ({ id, evidence: `Seen in ${id}.`, ...more });

async function run(bodies, deviations, { settings, profile } = {}) {
  const device = await workspace.device();
  const project = workspace.project({
    'vitest.config.js': config({ dut: 'lab.yaml', settings }),
    'lab.yaml': device.profile({ knownDeviations: 'known.yaml', ...profile }),
    'known.yaml': { format: 1, deviations },
    'own.test.js': specFile(bodies),
  });
  return { project, ...(await project.vitest()) };
}

const statusesIn = (project) => Object.fromEntries(project.summary().tests.map(({ id, status }) => [id, status]));
const FAILS = "expect(500, 'the status').toBe(200);";

describe.concurrent('under Vitest', () => {
  test('a known failure or warning is known in every output, and the run passes even under failOnWarning', async () => {
    const { project, status, output } = await run(
      {
        'MUST-CHECK': FAILS,
        'MUST-MATCHER': 'expect(alice).toBeInCall();',
        'MUST-STEP': "await alice.waitRequest('INFO', { timeout: 50 });",
        'MUST-CAUGHT': "await alice.waitRequest('INFO', { timeout: 50 }).catch(() => {});",
        'MUST-WARN': "dut.warn('no Date'); dut.warn('no Server');",
        'SHOULD-CHECK': FAILS,
        'MUST-SKIP': "dut.skip('No such number.');",
        'MUST-SOMETIMES': '',
        'MUST-ELSEWHERE': '',
      },
      [
        entry('must-check', { rule: 'RFC 3261 §8.2', match: 'THE  status' }),
        ...['MUST-MATCHER', 'MUST-STEP', 'MUST-CAUGHT', 'SHOULD-CHECK', 'MUST-SKIP'].map((id) => entry(id)),
        entry('MUST-WARN', { match: ['no Date', 'no Server'] }),
        entry('MUST-SOMETIMES', { intermittent: true }),
        entry('MUST-ELSEWHERE', { transports: ['tls'] }),
        entry('SIP-REG-001'),
        entry('SIP-REG-999'),
      ],
      { settings: { failOnWarning: true } },
    );
    const { totals, conformance, strayDeviations } = project.summary();
    expect([status, totals], output).toEqual([0, { passed: 2, failed: 0, known: 6, skipped: 1, warnings: 0 }]);
    expect(project.results()['MUST-CHECK']).toMatchObject({
      status: 'known',
      reason: 'Known deviation (RFC 3261 §8.2): Seen in must-check.',
      known: { rule: 'RFC 3261 §8.2', seen: [expect.stringContaining('expected 500 to be 200')] },
    });
    expect(project.results()['MUST-WARN']).toMatchObject({
      warnings: [],
      known: { rule: 'RFC 3261 §8', seen: ['lab: no Date', 'lab: no Server'] },
    });
    expect(conformance).toMatchObject([
      {
        passed: ['MUST-ELSEWHERE', 'MUST-SOMETIMES'],
        known: ['MUST-CAUGHT', 'MUST-CHECK', 'MUST-MATCHER', 'MUST-STEP', 'MUST-WARN', 'SHOULD-CHECK'],
        notRun: [{ id: 'MUST-SKIP', reason: 'No such number.' }],
      },
    ]);
    expect(strayDeviations).toEqual(['SIP-REG-999']);
    expect(output).toMatch(/name no spec: correct or remove them\s+SIP-REG-999\n/);
    expect(output).toContain('2 passed, 0 failed, 6 known deviations, 1 skipped, 0 warnings');
    const junit = project.read('offhook-results/junit.xml');
    expect(junit).toContain('tests="9" failures="0" errors="0" skipped="7"');
    expect(junit).toContain('<skipped message="Known deviation (RFC 3261 §8): Seen in MUST-STEP."/>');
  });

  test('an entry hides no other failure, and no mistake in the test', async () => {
    const bodies = {
      'MUST-OTHER': FAILS,
      'MUST-LADDER': "await alice.waitRequest('INFO', { timeout: 50 });",
      'MUST-TRANSPORT': FAILS,
      'MUST-USAGE': "await alice.waitRequest('INFO', { timeout: 'soon' });",
      'MUST-CRASH': 'alice.fly();',
      'MUST-PASSWORD': "await alice.register({ credentials: { user: alice.user, password: 'wrong' } });",
      'MUST-SECOND': `for (const method of ['INFO', 'BYE']) await alice.waitRequest(method, { timeout: 1, resolve: { Timeout: 'FAILED' } }).allow('Timeout');`,
      'MUST-ALSO': `dut.warn('no Date'); ${FAILS}`,
    };
    const { project, status } = await run(bodies, [
      entry('MUST-OTHER', { match: 'to be 486' }),
      entry('MUST-LADDER', { match: '-> 127.0.0.1' }),
      entry('MUST-TRANSPORT', { transports: ['tcp'] }),
      entry('MUST-USAGE', { match: 'soon' }),
      entry('MUST-CRASH'),
      entry('MUST-PASSWORD'),
      entry('MUST-SECOND', { match: 'no INFO' }),
      entry('MUST-ALSO', { match: 'no Date' }),
    ]);
    expect([status, statusesIn(project)]).toEqual([
      1,
      Object.fromEntries(Object.keys(bodies).map((id) => [id, 'failed'])),
    ]);
    expect(project.results()['MUST-OTHER'].reason).toContain('has a known deviation, but this is another failure.');
    expect(project.results()['MUST-SECOND'].reason).toMatch(/there is another failure too .*BYE/);
    expect(project.results()['MUST-LADDER'].reason).toContain('-> 127.0.0.1');
  });

  test.for([
    [false, 0, { 'MUST-MENDED': 'passed', 'MUST-MORE': 'known' }],
    [true, 1, { 'MUST-MENDED': 'failed', 'MUST-MORE': 'failed' }],
  ])(
    'a spec that passes now warns, as does what an entry leaves out (failOnWarning: %s)',
    async ([failOnWarning, exit, statuses]) => {
      const { project, status, output } = await run(
        { 'MUST-MENDED': '', 'MUST-MORE': `dut.warn('no Date'); ${FAILS}` },
        [entry('MUST-MENDED'), entry('MUST-MORE', { match: 'the status' })],
        { settings: { failOnWarning } },
      );
      expect([status, statusesIn(project)]).toEqual([exit, statuses]);
      expect(output).toContain('MUST-MENDED no longer shows its known deviation. It passes now: remove its entry.');
      expect(project.results()['MUST-MORE'].warnings).toEqual(['lab: no Date']);
    },
  );
});

describe.concurrent('under offhook run', () => {
  async function start(sip = {}, timeout = '2s') {
    const device = await workspace.device();
    const profile = device.profile({ knownDeviations: [entry('sip-reg-001')], settings: { timeout } });
    const project = workspace.folder({ 'lab.yaml': { ...profile, sip: { ...profile.sip, ...sip } } });
    return { device, project, command: project.startOffhook(['run', 'SIP-REG-001', '--dut', 'lab.yaml']) };
  }

  test('a run of nothing but a known failure exits 0, and the conformance table has it', async () => {
    const { device, project, command } = await start();
    device.ignores = ({ method }) => method === 'REGISTER';
    const { status, output } = await command.ended;
    expect([status, project.summary().tests], output).toMatchObject([
      0,
      [
        {
          status: 'known',
          suite: 'sip-core',
          file: expect.stringMatching(/^suites\/sip-core\/registrar\/.*\.spec\.ts$/),
        },
      ],
    ]);
    expect(output).toContain(`By RFC   ${project.path('offhook-results/report/conformance.html')}\n`);
    expect(project.read('offhook-results/report/conformance.html')).toMatch(
      /"known">Known<.*SIP-REG-001.*Seen in sip-reg-001/,
    );
  });

  test.for([
    [true, 'the device no longer answers OPTIONS'],
    [false, 'the device sent nothing in this spec'],
  ])('a device that falls silent still fails (probe: %s)', async ([probe, reason]) => {
    const { device, project, command } = await start({ probe });
    device.ignores = () => device.requests('REGISTER').length > 0;
    expect((await command.ended).status).toBe(1);
    expect(project.verdicts()['SIP-REG-001']).toMatch(RegExp(`^failed: [^]*${reason}`));
  });

  test('an interrupted spec is not known', async () => {
    const { device, project, command } = await start({}, '20s');
    device.ignores = ({ method }) => method === 'REGISTER';
    await device.received(({ method }) => method === 'REGISTER');
    expect((await command.signal('SIGINT')).status).toBe(2);
    expect(project.verdicts()).toEqual({ 'SIP-REG-001': 'skipped: The run was interrupted.' });
  });
});

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { freePort } from './harness/ports.ts';
import { failureOf, markedLine } from './harness/terminal.ts';
import { useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

const NOTHING = { passed: 0, failed: 0, skipped: 0, warnings: 0, known: 0 };
const EARLIER_RUN = {
  'offhook-results/summary.json': '{ "format": 1, "totals": { "passed": 46 } }',
  'offhook-results/junit.xml': 'earlier',
  'offhook-results/report/index.html': 'earlier',
  'offhook-results/allure-results/1-result.json': 'earlier',
  'offhook-results/notes.txt': "the user's own",
};

/** Asserts that the run exits 2, says why, and leaves that in place of an earlier run's results. Returns why. */
async function refusal(args, files = {}) {
  const project = workspace.folder({ ...EARLIER_RUN, ...files });
  const { status, stdout, stderr } = await project.offhook(['run', ...args]);
  const { totals, tests, error } = project.summary();
  expect([status, stdout, stderr]).toEqual([2, '', `offhook: ${error}\n`]);
  expect([totals, tests]).toEqual([NOTHING, []]);
  expect(project.files('offhook-results')).toEqual(['junit.xml', 'notes.txt', 'summary.json']);
  expect(project.read('offhook-results/junit.xml')).toContain('errors="1"');
  return error;
}

/** The text, and what every long run of base64 in it stands for, at any depth. */
function withEmbeddedData(text) {
  const embedded = text.match(/[A-Za-z\d+/]{40,}/g) ?? [];
  return [text, ...embedded.map((data) => withEmbeddedData(Buffer.from(data, 'base64').toString('latin1')))].join('\n');
}

describe.concurrent('offhook run', () => {
  // First, since it mostly waits.
  test('exits 2 for a device that stays silent', async ({ onTestFinished }) => {
    const socket = createSocket('udp4').bind(0, '127.0.0.1');
    onTestFinished(() => void socket.close());
    await once(socket, 'listening');
    const { port } = socket.address();
    expect(
      await refusal(['--dut', 'lab.yaml'], { 'lab.yaml': { role: 'proxy', sip: { host: '127.0.0.1', port } } }),
    ).toContain(`127.0.0.1:${port} did not answer OPTIONS over UDP. If it never does, set sip.probe to false.`);
  });

  test('runs the specs that are named on the embedded devices, whatever config and OFFHOOK_DUT are around', async () => {
    const project = workspace.folder({ 'vitest.config.js': 'throw new Error()', 'a.test.ts': 'throw new Error()' });
    const [{ status, stdout, stderr }, listed] = await Promise.all([
      project.offhook(['run', 'SIP-CALL', 'SIP-DND', 'SIP-UAC-001'], { OFFHOOK_DUT: 'lab.yaml' }),
      project.offhook(['list', '--json']),
    ]);
    const passes = JSON.parse(listed.stdout)
      .filter(({ id }) => /^SIP-(?:CALL|DND|UAC-001)/.test(id))
      .map(({ id }) => [id, 'passed']);
    expect([status, project.verdicts()]).toEqual([0, Object.fromEntries(passes)]);
    expect(project.summary()).toMatchObject({
      format: 1,
      totals: { ...NOTHING, passed: passes.length },
      outputs: { register: { OK: expect.any(Number) } },
      counters: { 'sip.sent.INVITE': expect.any(Number) },
      load: { attempted: 0, succeeded: 0, failed: 0 },
      device: { embedded: true },
    });
    expect(stdout).toContain(`Report   ${project.path('offhook-results/report/index.html')}\n`);
    expect(stderr).toBe(
      'offhook: using the embedded devices. OFFHOOK_DUT is for Vitest; here, name the profile with --dut.\n',
    );
    const written = project.files().filter((file) => !file.startsWith('offhook-results/allure-results/'));
    expect(written.map((file) => file.replace('offhook-results/', ''))).toEqual([
      'a.test.ts',
      'junit.xml',
      'report/conformance.html',
      'report/index.html',
      'summary.json',
      'vitest.config.js',
    ]);
  });

  test("exits 1 for a wrong password, says so at the spec's line, and shows the password nowhere", async () => {
    const password = 'Tr0ub4dor-horse';
    const device = await workspace.device();
    const project = workspace.folder({ 'lab.yaml': device.profile({ accounts: [{ range: '1001-1004', password }] }) });
    const filters = ['sip-reg-001', 'SIP-CALL-001'];
    const { status, output } = await project.offhook(['run', ...filters, '--dut', 'lab.yaml', '--out', 'my results']);
    const refused = expect.stringMatching(/^failed: .*the device refused the password of account 100\d/);
    expect([status, project.verdicts('my results')]).toEqual([1, { 'SIP-REG-001': refused, 'SIP-CALL-001': refused }]);
    expect(markedLine(failureOf(output, 'is accepted and listed'))).toBe('const { message } = await alice.register();');

    const texts = project.files('my results').map((file) => withEmbeddedData(project.read(`my results/${file}`)));
    const html = withEmbeddedData(project.read('my results/report/index.html'));
    expect(html.includes('Authorization: Digest'), 'the messages in the HTML were decoded').toBe(true);
    const basic = Buffer.from(password).toString('base64');
    expect([output, ...texts].filter((text) => text.includes(password) || text.includes(basic))).toHaveLength(0);
  });

  test('exits 2 if every spec that is named skips', async () => {
    const device = await workspace.device();
    const project = workspace.folder({ 'lab.json': JSON.stringify(device.profile({ features: {} })) });
    const { status, stdout } = await project.offhook(['run', 'SIP-REG-002', '--dut', 'lab.json']);
    expect(project.verdicts()).toEqual({ 'SIP-REG-002': 'skipped: The profile does not claim features.auth.' });
    expect([status, stdout]).toEqual([2, expect.stringContaining('No test was executed (1 test skipped)')]);
  });

  test.for([
    ['udp', 'is closed'],
    ['tcp', 'nothing listens on that port'],
    ['tls', 'nothing listens on that port'],
  ])('exits 2 for a closed %s port', async ([transport, cause]) => {
    const port = await freePort();
    const profile = { name: 'lab', role: 'proxy', sip: { host: '127.0.0.1', port, transport } };
    const error = await refusal(['--dut', 'lab.yaml'], { 'lab.yaml': profile });
    expect(error).toContain(`The device lab at 127.0.0.1:${port} cannot be reached`);
    expect(error).toContain(cause);
  });

  test.for([
    ['a bad profile', ['--dut', 'bad.yaml'], /bad\.yaml:3: sip\.hots: unknown key\. Did you mean host\?/],
    ['a missing profile', ['--dut', 'missing.yaml'], /missing\.yaml\. There is no such file\./],
    ['an empty --dut', ['--dut', ''], /^--dut is empty/],
    ['a profile that no suite is for', ['--dut', 'web.yaml'], /^There is nothing to run: the profile web has no/],
    ['an unknown filter beside a known one', ['sip-core', 'SIP-RGE'], /^"SIP-RGE" names no suite and no spec\./],
  ])('exits 2 for %s', async ([, args, reason]) => {
    const files = {
      'bad.yaml': 'role: proxy\nsip:\n  hots: 127.0.0.1\n',
      'web.yaml': 'name: web\nrole: b2bua\nhttp: {}\n',
    };
    expect(await refusal(args, files)).toMatch(reason);
  });

  test.for([
    ['file/results', /^offhook: Cannot write results to .*file is a file\./],
    ['', /^offhook: --out is empty/],
  ])('exits 2 for --out "%s", and writes nothing', async ([out, reason]) => {
    const project = workspace.folder({ file: '' });
    const { status, stderr } = await project.offhook(['run', '--out', out]);
    expect([status, stderr, project.files()]).toEqual([2, expect.stringMatching(reason), ['file']]);
  });
});

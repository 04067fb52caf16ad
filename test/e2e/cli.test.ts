import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { makeCertificates } from '../../packages/net/testing/certificates.ts';
import { freePort } from './harness/ports.ts';
import { config } from './harness/project.ts';
import { useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

const OPTIONS = [
  'OPTIONS sip:bob@lab.test SIP/2.0',
  'Via: SIP/2.0/UDP phone.lab.test;branch=z9hG4bK1',
  'Max-Forwards: 70',
  'From: <sip:alice@lab.test>;tag=1',
  'To: <sip:bob@lab.test>',
  'Call-ID: one',
  'CSeq: 1 OPTIONS',
  'Content-Length: 0',
  '\r\n',
].join('\r\n');

const offhook = (...args) => workspace.folder().offhook(args);

describe.concurrent('offhook', () => {
  test.for([
    [['--version'], /^\d+\.\d+\.\d+\n$/],
    [['--help'], /run .*list .*decode .*init .*serve /s],
    [['run', '--help'], /--dut <profile>.*--out <dir>/s],
  ])('%j exits 0', async ([args, text]) => {
    expect(await offhook(...args)).toMatchObject({ status: 0, stdout: expect.stringMatching(text), stderr: '' });
  });

  test.for([
    [[], 'Usage: offhook'],
    [['rnu'], "unknown command 'rnu'"],
    [['run', '--dtu', 'lab.yaml'], "unknown option '--dtu'"],
    [['run', '--dut'], "option '--dut <profile>' argument missing"],
    [['list', 'sip-core'], 'too many arguments'],
    [['decode'], "missing required argument 'file'"],
    [['decode', 'missing.sip'], 'Cannot read missing.sip: there is no such file.'],
    [['serve', '--port', 'sip'], '--port takes a number from 0 to 65535, not "sip".'],
    [['serve', '--host', 'not an address'], 'bind only a loopback address'],
    [['serve', '--cert', 'cert.pem'], '--cert and --key go together.'],
  ])('%j exits 2 and says why', async ([args, text]) => {
    expect(await offhook(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(text) });
  });

  test('list gives every spec once, with its title, rule and needs, as text and as JSON', async () => {
    const [text, json] = await Promise.all([offhook('list'), offhook('list', '--json')]);
    const specs = JSON.parse(json.stdout);
    const ids = specs.map(({ id }) => id);
    expect([text.status, json.status, new Set(ids).size]).toEqual([0, 0, ids.length]);
    expect(ids.length).toBeGreaterThanOrEqual(30);
    expect(text.stdout.match(/^\S+/gm)).toEqual(ids);
    expect(specs.find(({ id }) => id === 'SIP-REG-002')).toMatchObject({
      title: 'a REGISTER without credentials is challenged',
      rule: 'RFC 3261 §22.2; RFC 3665 §2.1',
      needs: { roles: ['proxy', 'b2bua'], features: ['auth'] },
    });
    expect(text.stdout).toMatch(
      /^SIP-REG-002 +a REGISTER without credentials is challenged\n +MUST, RFC 3261 §22\.2; .* features\.auth\.$/m,
    );
  });

  test('decode exits 0 for a sound message and 1 for an error, and --json prints an object a line', async () => {
    const project = workspace.folder({ 'good.sip': OPTIONS, 'bad.sip': OPTIONS.replace('1 OPTIONS', '1 INVITE') });
    const [good, both] = await Promise.all([
      project.offhook(['decode', 'good.sip']),
      project.offhook(['decode', 'good.sip', 'bad.sip', '--json']),
    ]);
    expect([good.status, good.stdout, both.status]).toEqual([0, expect.stringContaining('OPTIONS'), 1]);
    const problem = {
      severity: 'error',
      message: expect.stringContaining('CSeq'),
      rule: expect.stringMatching(/^RFC/),
    };
    expect(JSON.parse(`[${both.stdout.trimEnd().split('\n')}]`)).toMatchObject([
      { protocol: 'sip', name: 'OPTIONS', problems: [] },
      { protocol: 'sip', name: 'OPTIONS', problems: [problem] },
    ]);
  });

  test('init writes a test that passes, and a profile that fits serve', async () => {
    const project = workspace.folder();
    const { status, stdout } = await project.offhook(['init']);
    expect(project.files()).toEqual(['offhook.yaml', 'tests/call.test.ts', 'tsconfig.json', 'vitest.config.mts']);
    expect([status, stdout.match(/^created /gm).length]).toEqual([0, 4]);

    const port = await freePort();
    await project.startOffhook(['serve', '--port', String(port)]).printed('# Ready');
    project.write({ 'offhook.yaml': project.read('offhook.yaml').replace('port: 5060', `port: ${port}`) });
    expect(project.read('offhook.yaml')).toContain(`port: ${port}`);
    expect((await project.vitest([], { OFFHOOK_DUT: 'offhook.yaml' })).status).toBe(0);
    expect(project.summary()).toMatchObject({ totals: { passed: 1 }, device: { name: 'my-device' } });
  });

  test("init overwrites nothing, and says how to add the plugin to the user's config", async () => {
    const files = { 'offhook.yaml': 'a', 'tests/call.test.ts': 'b', 'tsconfig.json': 'c', 'vite.config.js': 'd' };
    const project = workspace.folder(files);
    const { status, stdout } = await project.offhook(['init']);
    expect(Object.fromEntries(project.files().map((file) => [file, project.read(file)]))).toEqual(files);
    expect([status, stdout.match(/^kept /gm).length]).toEqual([0, 4]);
    expect(stdout).toContain('Add the plugin to vite.config.js');
  });

  test('serve prints a profile that works as it is, listens where it says, and exits 0 on Ctrl-C', async () => {
    const [{ ca, server }, port] = await Promise.all([makeCertificates(), freePort()]);
    const project = workspace.project({ 'ca.pem': ca, 'cert.pem': server.cert, 'key.pem': server.key });
    const address = ['--host', '127.0.0.1', '--port', String(port)];
    const serving = project.startOffhook(['serve', ...address, '--cert', 'cert.pem', '--key', 'key.pem']);
    await serving.printed('# Ready');
    expect(parse(serving.stdout).sip).toMatchObject({ host: '127.0.0.1', port });

    const listeners = [...serving.stdout.matchAll(/^# proxy on (\w+) 127\.0\.0\.1:(\d+)$/gm)];
    const parties = listeners.map(([, transport, own]) => ({ name: transport, transport, port: Number(own) }));
    expect(parties.map(({ name }) => name).toSorted()).toEqual(['tcp', 'tls', 'udp', 'ws', 'wss']);
    project.write({
      'served.yaml': serving.stdout,
      'vitest.config.js': config({ dut: 'served.yaml' }),
      'a.test.ts': `import { test } from 'offhook';
        test('it', ({ endpoints }) => endpoints.sip(...${JSON.stringify(parties)}));`,
    });
    const [run, second] = await Promise.all([
      project.vitest([], { NODE_EXTRA_CA_CERTS: project.path('ca.pem') }),
      project.offhook(['serve', ...address]),
    ]);
    expect([run.status, project.verdicts()]).toEqual([0, { it: 'passed' }]);
    expect([second.status, second.stderr]).toEqual([2, `offhook: Port ${port} on 127.0.0.1 is in use.\n`]);
    expect((await serving.signal('SIGINT')).status).toBe(0);
  });
});

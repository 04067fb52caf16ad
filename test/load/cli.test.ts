import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { main } from '../../packages/cli/index.ts';
import { freePort } from '../e2e/harness/ports.ts';
import { useWorkspace } from '../e2e/harness/workspace.ts';

const workspace = useWorkspace();
const phoneAt = (port) => ({ name: 'phone', role: 'ua', sip: { host: '127.0.0.1', port, user: 'service' } });
const load = (project, line) => project.startOffhook(['load', '--no-html', ...line.split(' ')]);

describe.concurrent('offhook load', () => {
  test('with no profile, calls the embedded phone and writes every report, without Vite or Vitest', async () => {
    const refusing = `export const resolve = (name, context, next) => /^vite/.test(name) ? Promise.reject(new Error(name)) : next(name, context);`;
    const project = workspace.folder({
      'hooks.mjs': refusing,
      'lean.mjs': `import { register } from 'node:module';
        if (/(?:offhook|worker-main)\\.js$/.test(process.argv[1])) register('./hooks.mjs', import.meta.url);`,
    });
    const { status, output } = await project.offhook(['load', 'uac', '--calls', '5'], {
      NODE_OPTIONS: `--import=${project.path('lean.mjs')}`,
    });
    expect(status, output).toBe(0);
    expect(project.summary().load).toEqual({ attempted: 5, succeeded: 5, failed: 0 });
    expect(project.files('offhook-results')).toEqual(
      expect.arrayContaining(['junit.xml', 'load.json', 'report/index.html']),
    );
  });

  test('uas counts what uac sends, and a threshold that is not met is status 1', async () => {
    const port = await freePort();
    const project = workspace.folder({ 'dut.yaml': phoneAt(port) });
    const uas = load(project, `uas --port ${port} --calls 20 --out uas`);
    await uas.printed(`listening on udp 127.0.0.1:${port}`);
    const uac = await load(project, 'uac --dut dut.yaml --cps 40 --calls 20 --hold 200 --threshold sdtMax=100ms').ended;
    expect([uac.status, (await uas.ended).status], uac.output).toEqual([1, 0]);
    expect(project.results().uac.reason).toContain('sdtMax to be at most 100 ms');
    expect([project.summary().load.succeeded, project.summary('uas').load.succeeded]).toEqual([20, 20]);
    expect(project.summary('uas').counters).not.toHaveProperty(['sip.received.OPTIONS']);
  });

  test('workers share a mix with a TypeScript test file, its accounts and its data', async () => {
    const device = await workspace.device();
    const project = workspace.folder({
      'dut.yaml': device.profile(),
      'rows.csv': 'Number;Note\r\n2001;a\r\n2002;b\r\n2003;c\r\n',
      'status.ts': 'export enum Status { NotFound = 404 }',
      'call.test.ts': `import { scenario, sip, test, type SipEndpoint } from 'offhook';
        import { describe } from 'vitest';
        import { Status } from './status';
        const script = (party: SipEndpoint) => party.makeCall(String(party.variable('number')), { expect: [Status.NotFound] });
        export const lost = scenario('lost', { caller: sip(script, { media: false }) });
        export const other = scenario('other', { caller: sip(() => {}) });
        describe('calls', () => test('lost', ({ run }) => run(lost)));`,
    });
    const flags =
      '--weights 3,1 --workers 2 --cps 40 --calls 16 --hold 0 --accounts caller=1101-1104 --data caller=rows.csv';
    const { status, output } = await load(project, `call.test.ts#lost register --dut dut.yaml ${flags}`).ended;
    expect(status, output).toBe(0);
    expect(project.summary().tests[0].load[0].scenarios).toMatchObject([
      { name: 'lost', succeeded: 12 },
      { name: 'register', succeeded: 4 },
    ]);
    const distinct = (pick) =>
      [...new Set(device.requests('INVITE').map((invite) => /\d+(?=@)/.exec(pick(invite).uri)[0]))].toSorted();
    expect(distinct(({ from }) => from)).toEqual(['1101', '1102', '1103', '1104']);
    expect(distinct(({ to }) => to)).toEqual(['2001', '2002', '2003']);
    expect(device.registered).toEqual([]);
  });

  test('a device that answers nothing is status 2, and was sent no probe', async ({ onTestFinished }) => {
    const socket = createSocket('udp4').bind(0, '127.0.0.1');
    const methods = new Set();
    socket.on('message', (bytes) => methods.add(String(bytes).split(' ', 1)[0]));
    onTestFinished(() => void socket.close());
    await once(socket, 'listening');
    const project = workspace.folder({ 'dut.yaml': phoneAt(socket.address().port) });
    const { status, stderr, stdout } = await load(project, 'uac --dut dut.yaml --cps 1 --duration 1h').ended;
    expect([status, [...methods]]).toEqual([2, ['INVITE']]);
    expect(stderr).toContain('it has answered nothing within 10 s');
    expect(stdout).toMatch(/^0:\d\d .* active/m);
    expect(project.summary().error).toContain('cannot be reached');
  });

  test('a password that is refused is status 2, and is shown nowhere', async () => {
    const device = await workspace.device();
    const project = workspace.folder({
      'dut.yaml': device.profile({ accounts: [{ range: '1001-1002', password: 'hunter2' }] }),
    });
    const { status, output } = await load(project, 'basic-call --dut dut.yaml').ended;
    expect([status, output]).toEqual([2, expect.stringContaining('refused the password')]);
    expect(output + project.read('offhook-results/summary.json')).not.toContain('hunter2');
  });

  test('--capacity finds no rate where every call fails', async () => {
    const project = workspace.folder();
    const { status, output } = await load(project, 'uac --capacity --cps 2 --calls 1 --hold 20 --threshold sdtMax=1ms')
      .ended;
    expect([status, output]).toEqual([1, expect.stringContaining('No rate')]);
    expect(JSON.parse(project.read('offhook-results/capacity.json'))).toMatchObject({
      format: 1,
      cps: 0,
      trials: expect.arrayContaining([expect.objectContaining({ cps: 2 })]),
    });
  });

  test.for([
    ['nothing.ts', "neither a module's path nor a shipped scenario: uac, "],
    ['empty.mjs', 'exports no scenario'],
  ])('the scenario %s is status 2', async ([name, message]) => {
    const project = workspace.folder({
      'empty.mjs': 'export const a = 1;',
      'dut.yaml': (await workspace.device()).profile(),
    });
    expect(await load(project, `${name} --dut dut.yaml`).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

test.for([
  ['--cps 1,5', '--cps takes a number'],
  ['--duration 30', '--duration needs a unit: 30s'],
  ['--weights 1,2', 'one number for each scenario'],
  ['--workers 0', 'workers 0 is out of range'],
  ['--threshold setupP98=1s', 'setupP98'],
  ['--accounts 1001-1002', '--accounts is written caller=1001-1100'],
  ['--data a=x.csv --data a.n=1-2', 'a file or ranges, not both'],
  ['--start-at 2001-01-01T00:00Z', 'has passed'],
  ['--max-cps 5', 'goes with --capacity'],
  ['--capacity --channels 5', 'channels does not go with a capacity search'],
])('%s is refused before a worker starts', async ([flags, message], { onTestFinished }) => {
  const project = workspace.folder();
  const { error } = console;
  console.error = () => {};
  onTestFinished(() => void (console.error = error));
  expect(await main(['load', 'uac', '--out', project.path('out'), ...flags.split(' ')])).toBe(2);
  expect(project.summary('out').error).toContain(message);
});

import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { freePort } from './harness/ports.ts';
import { config } from './harness/project.ts';
import { caseFile, useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();

const accounts = (range) => ({ accounts: [{ range, password: 'offhook' }] });

/** Asserts that the run passed, and shows what did not. */
function expectAllPassed(project, { status }, count) {
  expect(Object.entries(project.verdicts()).filter(([, verdict]) => verdict !== 'passed')).toEqual([]);
  expect([status, project.summary().totals]).toEqual([
    0,
    { passed: count, failed: 0, known: 0, skipped: 0, warnings: 0 },
  ]);
}

/** Answers with the path that was asked for. A request to /meet waits for the next one. */
async function startWebServer(onTestFinished) {
  let waiting;
  const server = createServer(({ url }, response) => {
    if (url === '/meet' && !waiting) return void (waiting = response);
    for (const one of url === '/meet' ? [waiting, response] : [response])
      one.setHeader('Content-Type', 'application/json').end(JSON.stringify({ path: url }));
    if (url === '/meet') waiting = undefined;
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

describe.concurrent('accounts', () => {
  test('are never shared between parallel files or concurrent tests', async ({ onTestFinished }) => {
    const device = await workspace.device();
    const http = { baseUrl: await startWebServer(onTestFinished) };
    // A test goes on only once another holds its accounts too, and then finds itself alone at the registrar.
    const file = (declare) => `import { expect, test } from 'offhook';
      ${declare}('%i', async (_, { endpoints, http }) => {
        const parties = await endpoints.sip('a', 'b', 'c', 'd');
        await http.get('/meet');
        for (const party of parties) expect((await party.fetchBindings()).message.contacts).toHaveLength(1);
        await http.get('/meet');
      });`;
    const project = workspace.project({
      'vitest.config.js': config({ dut: device.profile({ ...accounts('1001-1008'), http }) }, { maxWorkers: 2 }),
      'concurrent.test.ts': file('test.concurrent.for([1, 2, 3, 4])'),
      'a.test.ts': file('test.for([5, 6, 7])'),
      'b.test.ts': file('test.for([8, 9, 10])'),
    });
    expectAllPassed(project, await project.vitest(['a.test', 'b.test']), 6);
    expectAllPassed(project, await project.vitest(['concurrent']), 4);
    expect([device.users.length, device.registered]).toEqual([8, []]);
  });

  test('are queued for, and the wait counts against no timeout', async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config(
        { dut: device.profile(accounts('1001-1002')) },
        { testTimeout: 3000, hookTimeout: 3000, setupFiles: ['setup.ts'] },
      ),
      'setup.ts': `import { beforeEach } from 'vitest'; beforeEach(() => {});`,
      'a.test.ts': `import { expect, test } from 'offhook';
        import { setTimeout } from 'node:timers/promises';
        const started = performance.now();
        test.concurrent('holds them', { timeout: 60_000 }, async ({ endpoints }) => {
          await endpoints.sip('alice', 'bob');
          await setTimeout(3500);
        });
        test.concurrent.for([1, 2, 3])('%i', async (_, { endpoints }) => {
          expect(performance.now() - started).toBeGreaterThan(3000);
          const [alice, bob] = await endpoints.sip('alice', 'bob');
          await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
        });`,
    });
    expectAllPassed(project, await project.vitest(), 4);
  });

  test('can be named by concurrent tests in any order', async () => {
    const project = workspace.project({
      'a.test.ts': `import { expect, test } from 'offhook';
        const orders = [['1001', '1002'], ['1002', '1001']];
        test.concurrent.for([...orders, ...orders])('%#', async (users, { endpoints }) => {
          const parties = await endpoints.sip(...users.map((account) => ({ name: 'user' + account, account })));
          expect(parties.map(({ user }) => user)).toEqual(users);
          for (const party of parties) expect((await party.fetchBindings()).message.contacts).toHaveLength(1);
        });`,
    });
    expectAllPassed(project, await project.vitest(), 4);
  });

  test('come from a CSV file as a spreadsheet saves it, beside a profile in another folder', async () => {
    const device = await workspace.device();
    const project = workspace.project({
      'vitest.config.js': config({ dut: 'lab/offhook.yaml' }),
      'lab/offhook.yaml': device.profile({ accounts: [{ csv: 'accounts.csv' }] }),
      'lab/accounts.csv': '\uFEFFLab phones;\r\nExtension;Password\r\n1017;offhook\r\n1042;offhook\r\n',
      'a.test.ts': `import { test } from 'offhook';
        test('it', ({ endpoints }) => endpoints.sip('alice', 'bob'));`,
    });
    expectAllPassed(project, await project.vitest(), 1);
    expect(device.users).toEqual(['1017', '1042']);
  });
});

describe.concurrent('parties', () => {
  test('all share a single fixed local port', async () => {
    const [device, port] = [await workspace.device(), await freePort()];
    const project = workspace.project({
      'vitest.config.js': config({ dut: device.profile({ sip: { ...device.profile().sip, local: { port } } }) }),
      'a.test.ts': `import { scenario, sip, test } from 'offhook';
        const call = scenario('call', { a: sip((a) => a.makeCall('b').endCall()), b: sip((b) => b.receiveCall()) });
        test.concurrent.for([1, 2])('together %i', async (_, { endpoints }) => {
          const [alice, bob] = await endpoints.sip('alice', 'bob');
          await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
        });
        test('side by side', ({ endpoints }) => Promise.all([endpoints.sip('alice'), endpoints.sip('bob')]));
        test('in turn', async ({ run }) => { await run(call); await run(call); });
        test('mixed', async ({ endpoints, run }) => {
          const [alice] = await endpoints.sip('alice');
          await run(call);
          await alice.sendOptions();
        });`,
    });
    expectAllPassed(project, await project.vitest(), 5);
    const ports = device.requests('REGISTER').map((request) => /:(\d+)/.exec(request.header('Via'))[1]);
    expect(new Set(ports)).toEqual(new Set([String(port)]));
  });

  test('need no accounts for a device of role ua, and the shipped suite can be imported', async () => {
    const { host, port, user } = (await workspace.device()).phone;
    const project = workspace.project({
      'vitest.config.js': config({ dut: { role: 'ua', sip: { host, port, user } } }),
      'a.test.ts': `import 'offhook/suites/sip-core';
        import { expect, test } from 'offhook';
        test('own', async ({ endpoints, dut }) => {
          const [alice] = await endpoints.sip('alice');
          await alice.makeCall(dut.number('answer'));
          expect(alice).not.toBeRegistered();
        });`,
    });
    const { status } = await project.vitest(['-t', 'own$|SIP-UA-001|SIP-REG-001']);
    expect(project.verdicts()).toMatchObject({
      own: 'passed',
      'SIP-UA-001': 'passed',
      'SIP-REG-001': 'skipped: It is for the role proxy or b2bua.',
    });
    expect([status, project.summary().counters['sip.sent.REGISTER']]).toEqual([0, undefined]);
  });

  test("work with party options, every fixture, and Vitest's own ways to declare a test", async (context) => {
    const device = await workspace.device();
    const http = { baseUrl: `${await startWebServer(context.onTestFinished)}/api` };
    const dut = device.profile({ ...accounts('1001-1004'), http });
    const project = workspace.project({
      'vitest.config.js': config({ dut, settings: { sip: { registerExpires: 300 } } }),
      'a.test.ts': caseFile('fixtures'),
    });
    expectAllPassed(project, await project.vitest(), 18);
    expect(project.summary().counters['own.things']).toBe(3);
    expect(device.registered).toEqual([]);
  });
});

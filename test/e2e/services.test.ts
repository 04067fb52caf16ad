import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { config } from './harness/project.ts';
import { caseFile, useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();
const API_KEY = 'k3y-0f-the+lab';
const requests = [];
const api = createServer(async (request, response) => {
  const line = `${request.method} ${request.url} ${await text(request)}`.trim();
  // It obeys this one only after the test that sent it has timed out.
  if (line === 'GET /slow/on') await sleep(2500);
  requests.push(line);
  if (request.url.startsWith('/broken')) response.writeHead(500).end(`Not done: ${line}`);
  else response.writeHead(204).end();
});
let device, project, verdicts, output;

beforeAll(async () => {
  await once(api.listen(0, '127.0.0.1'), 'listening');
  device = await workspace.device();
  const dut = device.profile({
    http: { baseUrl: `http://127.0.0.1:${api.address().port}/` },
    services: {
      forwardAlways: {
        on: { http: { url: 'forward/{user}', json: '{"on":true,"to":"{target}"}' } },
        off: { http: { method: 'DELETE', url: 'forward/{user}' } },
      },
      doNotDisturb: { on: { dial: 'phone', digits: '1' }, off: { dial: '#0{user}', expect: [404] } },
      busyOnBusy: { on: { http: { url: 'busy' } }, off: { http: { url: 'broken' } } },
      slow: { on: { http: { url: 'slow/on' } }, off: { http: { url: 'slow/off' } } },
      forwardBusy: { account: '1001', targets: ['1002'] },
    },
    triggers: {
      call: { http: { url: 'dial?to={uri}', json: '["{uri}"]' } },
      reboot: {
        http: { url: 'broken/${API_KEY}?k=${API_KEY}', headers: { 'X-Lab': '${API_KEY}' }, xml: '<k>${API_KEY}</k>' },
      },
    },
    knownDeviations: [
      { id: 'LAB-LEFT-001', evidence: 'Any failure.' },
      { id: 'LAB-LEFT-002', evidence: 'Its check.', match: 'the status' },
    ],
  });
  project = workspace.project({ 'a.test.ts': caseFile('services'), 'vitest.config.js': config({ dut }) });
  ({ output } = await project.vitest([], { API_KEY }));
  verdicts = project.verdicts();
});
afterAll(() => api.close());

test('what a test has switched on is switched off once, whether it passed or failed', () => {
  expect([verdicts.passes, verdicts['switches off early']]).toEqual(['passed', 'passed']);
  expect(verdicts['fails in a call']).toMatch(/^failed: bob waitEndCall/);
  expect(requests.filter((request) => request.includes('/forward/'))).toEqual(
    [1003, 1005, 1007].flatMap((user) => [
      `POST /forward/${user} {"on":true,"to":"${user + 1}"}`,
      `DELETE /forward/${user}`,
    ]),
  );
});

test('a feature code is dialled in teardown too, and leaves no call or binding', () => {
  expect(verdicts['by code']).toMatch(/^failed: bob waitEndCall/);
  expect(project.results()['by code'].warnings).toEqual([]);
  const dialled = device.requests('INVITE').filter(({ from }) => from.uri.includes('1009'));
  expect([...new Set(dialled.map(({ uri }) => uri.split('@')[0]))]).toEqual(['sip:phone', 'sip:%2301009']);
  expect(project.summary().counters['dtmf.sent']).toBe(1);
  expect(device.registered).toEqual([]);
});

test('a service that stays on fails the test, and is named with its account', () => {
  const { status, reason, warnings } = project.results()['cannot be switched off'];
  expect([status, reason]).toEqual(['failed', expect.stringContaining('500')]);
  expect(warnings.join()).toContain('busyOnBusy may still be on for 1010');
});

test('no known deviation covers a service that stays on', () => {
  expect([verdicts['LAB-LEFT-001'], verdicts['LAB-LEFT-002']]).toEqual(
    Array(2).fill(expect.stringMatching(/^failed: [^]*another failure too/)),
  );
});

test('a request that is still switching on when the test ends is not overtaken by the one that switches off', () => {
  expect(verdicts['times out while switching on']).toMatch(/^failed: Test timed out/);
  expect(requests.filter((request) => request.includes('/slow/'))).toEqual(['GET /slow/on', 'GET /slow/off']);
});

test('a secret from the environment goes to the device, and into no output', () => {
  expect(requests.filter((request) => request.includes(`/broken/${API_KEY}`))).toHaveLength(1);
  expect(verdicts['a trigger with a secret']).toContain('/broken/***?k=***');
  const files = readdirSync(project.path('offhook-results'), { recursive: true, withFileTypes: true });
  const texts = files.filter((file) => file.isFile()).map((file) => readFileSync(join(file.parentPath, file.name)));
  expect([output, ...texts].filter((written) => written.includes('k3y-0f'))).toEqual([]);
});

test('values are escaped for the place where they stand', () => {
  expect(requests).toContain('POST /dial?to=sip%3Aa%22b%40c%3Bd%3De%26f ["sip:a\\"b@c;d=e&f"]');
});

test('pre-provisioned accounts go to one spec at a time, and to no other', () => {
  expect([1, 2, 3].map((number) => verdicts[`LAB-OWN-00${number}`])).toEqual(['passed', 'passed', 'passed']);
});

test('what the profile cannot give skips a spec, and fails a test', () => {
  expect(verdicts).toMatchObject({
    'not in the profile': 'failed: The profile has no services.findMe.',
    'LAB-SKIP-001': 'skipped: services.forwardBusy is pre-provisioned, so a test cannot switch it.',
    'LAB-SKIP-002': 'skipped: services.forwardBusy is pre-provisioned, on accounts that do not fit.',
    'LAB-SKIP-003': 'skipped: The profile has no services.findMe or triggers.hold.',
    'LAB-ROLE-001': 'passed',
  });
});

import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { config } from './harness/project.ts';
import { caseFile, useWorkspace } from './harness/workspace.ts';

const workspace = useWorkspace();
const requests = [];
const api = createServer(async (request, response) => {
  requests.push(`${request.method} ${request.url} ${await text(request)}`.trim());
  response.writeHead(request.url === '/broken' ? 500 : 204).end();
});
let device, project, verdicts;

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
      forwardBusy: { account: '1001', targets: ['1002'] },
    },
    triggers: { call: { http: { url: 'dial?to={uri}', json: '["{uri}"]' } } },
  });
  project = workspace.project({ 'a.test.ts': caseFile('services'), 'vitest.config.js': config({ dut }) });
  await project.vitest();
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

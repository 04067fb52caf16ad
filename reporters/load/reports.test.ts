import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { judgeLoad, reportOf, resultOf } from '#load';
import { call, PLAN, runAfter, times } from '../../packages/load/testing/runs.ts';
import { clearResults, readSummary, writeLoadResults } from '../index.ts';
import { allureResultsIn, folderWith } from '../testing/folders.ts';
import { DEVICE, HOSTILE, received, sent } from '../testing/journals.ts';
import { projectWith } from '../testing/project.ts';
import { elementsOf, named } from '../testing/xml.ts';

const REFUSED = [sent(0, 'caller', 'INVITE'), received(2, 'caller', '503 Service Unavailable (INVITE)')];

function calls(recorder, cause = 'caller makeCall: Rejected 503', messages = REFUSED) {
  times(300, (index) => {
    recorder.at(5 + index * 10);
    call(recorder, { setup: 1 + (index % 50), ...(index % 100 === 0 && { cause, messages }) });
  });
}

async function write(run, options = {}) {
  const out = folderWith();
  const printed = [];
  const print = (text) => printed.push(text.replaceAll(out, 'OUT'));
  const status = await writeLoadResults(out, run, { device: DEVICE, html: false, print, ...options });
  const [allure] = allureResultsIn(join(out, 'allure-results'));
  return { out, status, allure, printed: printed.join('\n'), summary: await readSummary(out) };
}

test('a load that fails fills the folder, and the terminal has its figures', async () => {
  const run = runAfter(calls, { thresholds: { setupP99: '150ms' } });
  const { out, status, allure, printed, summary } = await write(run, { html: true });

  expect(status).toBe(1);
  expect(printed).toMatchInlineSnapshot(`
    "Outputs
      makeCall  OK ×297, Rejected ×3

    Counters
      sip.sent  INVITE ×300

    Load: uac
      Calls  attempted  succeeded  failed  unfinished
      uac          300        297       3           0

      99.8 calls a second, at most 1 at once, 0 retransmissions, in 10 s
      SER 99%  SEER 99%  ISA 1%  SCR 99%

      Times (ms)          count  min  mean  p50  p90  p95  p99  p999  max
      setup                 297    1  25.7   26   46   48   50    50   50
      setupFailed             3    1     1    1    1    1    1     1    1
      generator lateness    300    1     1    1    1    1    1     1    1

      Failures by cause
      3  caller makeCall: Rejected 503

      Threshold           limit  actual
      failed          at most 0       3  NOT MET
      setupP99   at most 150 ms   50 ms      met

    The first failure
    caller makeCall: Rejected 503
      in full

    0 passed, 1 failed, 0 skipped, 0 warnings against lab-proxy (127.0.0.1:5060)
    Results  OUT
    Report   OUT/report/index.html"
  `);
  expect(summary).toMatchObject({ load: { attempted: 300, succeeded: 297, failed: 3 }, totals: { failed: 1 } });
  expect(summary.tests[0].load[0]).toMatchObject({ ser: 99, thresholds: [{ met: false }, { met: true }] });
  expect(named(elementsOf(readFileSync(join(out, 'junit.xml'), 'utf8')), 'failure')).toHaveLength(1);
  expect(existsSync(join(out, 'report', 'index.html'))).toBe(true);
  expect(allure.status).toBe('failed');
  expect(allure.attachments.map(({ name }) => name)).toEqual([
    'Load figures',
    'Calls a second',
    'Calls at once',
    'Setup time (ms)',
    'Generator delay (ms)',
    ...[1, 2, 3].flatMap((number) => ['ladder', 'messages', 'capture'].map((kind) => `Failure ${number}: ${kind}`)),
    'Load counters and outputs',
  ]);
  expect(String(allure.attachment('Failure 1: ladder'))).toMatch(/lab-proxy[^]*503 Service Unavailable[^]*FAILED/);
  // 100 calls in each of the first 3 of 10 seconds, at the top of a plot from x = 68 to 732.
  expect(String(allure.attachment('Calls a second'))).toContain('d="M101.2 52m-2 0h2L167.6 52L234 52"');
});

test("failures beside an overloaded generator are filed as broken, not as the device's", async () => {
  const { allure, printed } = await write(runAfter((recorder) => (calls(recorder), recorder.dropped(40))));
  expect(allure.status).toBe('broken');
  expect(printed).toMatch(/Load: uac\n +The generator did not keep up.*\n +It dropped 40 datagrams/);
});

test('a run with no planned end is not reported as interrupted, and one without a call is still reported', async () => {
  const stopped = await write(runAfter(call, { interrupted: true, plan: { ...PLAN, duration: undefined } }));
  expect(stopped).toMatchObject({ status: 0, summary: { interrupted: false } });
  expect(await write(runAfter(() => {}))).toMatchObject({
    status: 1,
    printed: expect.stringContaining('No call was made'),
  });
});

test("a device's text stays text, and plain credentials reach no file", async () => {
  const header = 'Authorization: Basic c2VjcmV0';
  const bytes = Buffer.from(`INVITE sip:a SIP/2.0\r\n${header}\r\nSubject: ${HOSTILE}\r\n\r\n`);
  const record = (recorder) => {
    calls(recorder, `${HOSTILE} ${header}`, [sent(0, 'caller', HOSTILE, { bytes })]);
    recorder.warn(`${HOSTILE} ${header}`);
    recorder.countOutput(HOSTILE, HOSTILE);
  };
  const { out, allure, printed, summary } = await write(runAfter(record, { scenarios: [HOSTILE] }));

  expect(summary.totals.warnings).toBe(1);
  for (const control of ['\x1b', '\0', '\u202e']) expect(printed).not.toContain(control);
  expect(named(elementsOf(String(allure.attachment('Failure 1: ladder'))), 'script')).toEqual([]);
  expect(String(allure.attachment('Failure 1: messages'))).toContain('Authorization: Basic ********\n');
  const files = readdirSync(out, { recursive: true }).filter((name) => name.includes('.'));
  expect(files.filter((name) => readFileSync(join(out, name)).includes('c2VjcmV0'))).toEqual([]);
});

test("the next run removes our load.json, and leaves a user's alone", async () => {
  const folders = [(await write(runAfter(call))).out, folderWith({ 'load.json': '{ "mine": 1 }' })];
  for (const folder of folders) await clearResults(folder);
  expect(folders.map((folder) => existsSync(join(folder, 'load.json')))).toEqual([false, true]);
});

test('the loads of a Vitest test reach the terminal, the summary and Allure', async () => {
  const result = resultOf(runAfter(calls));
  judgeLoad(result, { failed: 3 });
  const loads = JSON.stringify([reportOf(result), reportOf(resultOf(runAfter(call)))]);
  const project = projectWith({ 'a.test.js': `test('holds', ({ task }) => { task.meta.offhookLoads = ${loads}; });` });
  const { code, output } = await project.run();

  expect(code, output).toBe(0);
  expect(output).toMatch(/Load: holds[^]*failed +at most 3 +3 +met/);
  expect(project.summary()).toMatchObject({
    load: { attempted: 301, succeeded: 298, failed: 3 },
    counters: { 'sip.sent.INVITE': 301 },
  });
  const [allure] = allureResultsIn(join(project.root, 'out', 'allure-results'));
  expect(String(allure.attachment('Load 2: Load figures'))).toMatch(/uac +1 +1 +0 +0/);
});

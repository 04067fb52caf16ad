import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, test, vi } from 'vitest';
import { OutDir } from '../out-dir.ts';
import { allureResultsIn, embeddedJson, folderWith } from '../testing/folders.ts';
import {
  DEVICE,
  failedResult,
  heard,
  journalOf,
  knownResult,
  sent,
  resultOf,
  runOf,
  SPEC,
} from '../testing/journals.ts';
import { withAttachments } from './embed.ts';
import { renderHtml } from './html.ts';
import { writeAllureResults } from './results.ts';
import { seal } from './seal.ts';

vi.mock('node:child_process', async (importActual) => {
  const actual = await importActual();
  return { ...actual, execFile: vi.fn(actual.execFile) };
});

const FAILURES = [
  ['Password refused', 'failed', 'StepFailure', 'alice register ended on Rejected: lab refused the password of 1001'],
  ['Malformed message', 'failed', 'StepFailure', 'bob waitRequest ended on Error: the INVITE is malformed'],
  ['Wait timed out', 'failed', 'StepFailure', 'bob waitRequest ended on Timeout: none\n  Arrived: it is malformed'],
  ['Transport failure', 'failed', 'StepFailure', 'alice makeCall ended on Transport Failure: ECONNREFUSED'],
  ['Request rejected', 'failed', 'StepFailure', 'alice makeCall ended on Rejected: 486 Busy Here'],
  ['Check failed', 'failed', 'StepFailure', 'alice variableTest ended on False: $a > 1'],
  ['Check failed', 'failed', 'AssertionError', 'expected 1 to be 2'],
  ['Step failed', 'failed', 'StepFailure', 'alice waitMessage ended on busy: this output resolves to FAILED'],
  ['Warning treated as failure', 'failed', 'WarningFailure', 'alice: waitResponse ended on Timeout: none'],
  ['Mistake in the test or profile', 'broken', 'UsageError', 'timeout "soon" is not a duration'],
  ['Precondition not met', 'broken', 'PreconditionError', 'the profile has no account'],
  ['Test ran out of time', 'broken', 'Error', 'Test timed out in 5000ms.\nIf this is a long-running test'],
  ['Error in the test code', 'broken', 'TypeError', 'alice.dial is not a function'],
];

async function generate(results, device = DEVICE) {
  // Brackets and braces mean something in a glob pattern.
  const outDir = join(folderWith(), 'lab [1] {a,b}');
  writeAllureResults(runOf(results, { device }), join(outDir, 'allure-results'));
  const html = [...(await renderHtml(join(outDir, 'allure-results'), device))].join('');
  expect(readdirSync(outDir)).toEqual(['allure-results']);
  return html;
}

test('Allure sorts each kind of failure into its category', async () => {
  const html = await generate(
    FAILURES.map(([, , name, text], index) => failedResult(name, text, { title: `${index}` })),
  );
  const { roots, nodes } = embeddedJson(html, 'widgets/categories.json');
  const found = [];
  for (const { name, childrenIds } of roots.map((id) => nodes[id])) {
    for (const id of childrenIds) found[nodes[id].name] = [name, nodes[id].status];
  }
  expect(found).toEqual(FAILURES.map(([category, status]) => [category, status]));
});

test('the page names the device as text, hides no test behind its namesake, and loads nothing', async () => {
  const name = 'Büro → </title><script src="https://x.example"></script>';
  const html = await generate([failedResult('AssertionError', 'no'), resultOf()], { ...DEVICE, name });

  expect(embeddedJson(html, 'widgets/statistic.json')).toMatchObject({ total: 2, failed: 1, passed: 1 });
  expect(embeddedJson(html, 'widgets/allure_environment.json')).toContainEqual({ name: 'Device', values: [name] });
  expect(html).not.toMatch(/googletagmanager|gtag\(/);
  expect(new Set(html.match(/ (?:src|href)="[a-z]*:?/g))).toEqual(new Set([' href="data:', ' src="data:']));
  expect(html).toContain('<meta http-equiv="Content-Security-Policy" content="default-src data: blob:');
});

test("the page says that it holds its data before Allure's application starts", async () => {
  const html = await generate([resultOf()]);
  const [beforeApplication] = html.split('src="data:text/javascript', 1);
  expect(beforeApplication).toContain('window.allureReportData = {}');
  expect(html).toContain('window.allureReportData = window.allureReportData || {}');
});

test("Allure's own complaint is passed on", async () => {
  const actual = await vi.importActual('node:child_process');
  execFile.mockImplementationOnce((file, args, ...rest) => actual.execFile(file, args.with(2, 'nowhere'), ...rest));
  await expect(renderHtml(folderWith(), DEVICE)).rejects.toThrow(
    /^Allure ended with 1\. No test results directories found/,
  );
});

test('a page whose analytics tag has an unknown form is refused', () => {
  const page = '<meta charset="utf-8"><script defer src="https://www.googletagmanager.com/gtm.js"></script>';
  expect(() => seal(page)).toThrow('cannot remove the analytics tag');
});

test("the style that keeps a long ladder at full height names an element of Allure's application", async () => {
  const html = await generate([resultOf()]);
  const [, testId] = /<style>\[data-testid="([\w-]+)"\] img \{ max-height: none/.exec(html);
  const [, application] = /src="data:text\/javascript;base64,([^"]*)"/.exec(html);
  expect(Buffer.from(application, 'base64').includes(`"data-testid":"${testId}"`)).toBe(true);
});

test('a known deviation has its category, and the conformance table leads to its page', async () => {
  const folder = new OutDir(folderWith());
  const skipped = resultOf({ spec: { ...SPEC, id: 'SIP-REG-002' }, status: 'skipped', reason: 'No account.' });
  const run = runOf([knownResult({ title: 'known', device: 'embedded-pbx' }), skipped]);
  await folder.writeAllureResults(run);
  await folder.writeHtml(run);
  await folder.writeConformance(run, true);
  const html = readFileSync(folder.html, 'utf8');

  const { roots, nodes } = embeddedJson(html, 'widgets/categories.json');
  expect(roots.map((id) => [nodes[id].name, nodes[id].statistic.total])).toEqual([['Known deviation', 1]]);
  const [, page] = /href="index.html#(\w+)">SIP-REG-001</.exec(readFileSync(folder.conformance, 'utf8'));
  expect(embeddedJson(html, `data/test-results/${page}.json`)).toMatchObject({
    name: 'known',
    status: 'skipped',
    error: { message: 'Known deviation (RFC 3261 §10.3): It answers 500.\n\nexpected 200' },
    parameters: [{ name: 'device', value: 'embedded-pbx' }],
  });
  expect(html).toContain('<body><a href="conformance.html"');
  expect(embeddedJson(html, 'widgets/globals.json').attachments).toMatchObject([
    { name: 'Conformance by RFC section' },
  ]);
});

test('the page holds every attachment byte for byte, and a recording once', async () => {
  const samples = Int16Array.from({ length: 800 }, (_, index) => index);
  const journal = journalOf([
    sent(0, 'alice', 'INVITE'),
    heard(1, 'alice', samples),
    heard(
      2,
      'alice',
      samples.map((one) => -one),
    ),
  ]);
  const folder = folderWith();
  writeAllureResults(runOf([resultOf({ journal })]), folder);
  const html = [...(await renderHtml(folder, DEVICE))].join('');

  const data = {};
  const ours = html.slice(html.indexOf('<script>function offhookPlayer'), html.lastIndexOf('<script defer>'));
  runInNewContext(ours.replace(/<\/?script>/g, ';'), {
    allureReportData: data,
    btoa,
    d: (name, value) => (data[name] = value),
  });
  const [written] = allureResultsIn(folder);
  const links = embeddedJson(html, /data\/test-results\/\w+\.json/.exec(html)[0]).attachments.map(({ link }) => link);
  expect(links.map(({ name }) => name)).toEqual(written.attachments.map(({ name }) => name));
  for (const { id, ext, name, missed, contentLength } of links) {
    const content = written.attachment(name);
    expect([missed, contentLength, data[`data/attachments/${id}${ext}`]]).toEqual([
      false,
      content.length,
      content.toString('base64'),
    ]);
  }
  expect(ours.match(/<script>offhookPlayer\(/g)).toHaveLength(2);
});

test('a page that names its attachments in an unknown way is refused', () => {
  expect(() => withAttachments('<script defer>', '.', new Set(['a.txt']))).toThrow('cannot put the attachments');
});

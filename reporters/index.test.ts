import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { createReporters, readSummary, writeAbortedRun } from './index.ts';
import { folderWith } from './testing/folders.ts';
import { BUILT_REPORTERS } from './testing/project.ts';
import { elementsOf, named } from './testing/xml.ts';

const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((path) => path.replaceAll(sep, '/'));

test("an aborted run replaces our four outputs and leaves findings and the user's files", async () => {
  const ours = ['allure-results/old-result.json', 'report/index.html', 'junit.xml', 'summary.json'];
  const folder = folderWith(
    Object.fromEntries([...ours, 'findings/a.sip', 'notes.txt', 'report/q3.pdf'].map((path) => [path, 'old'])),
  );

  await writeAbortedRun(folder, 'No answer from 127.0.0.1:9');

  expect(filesIn(folder).toSorted()).toEqual([
    'findings',
    'findings/a.sip',
    'junit.xml',
    'notes.txt',
    'report',
    'report/q3.pdf',
    'summary.json',
  ]);
  expect(await readSummary(folder)).toMatchObject({
    totals: { passed: 0, failed: 0, skipped: 0, warnings: 0 },
    tests: [],
    error: 'No answer from 127.0.0.1:9',
  });
  const junit = elementsOf(readFileSync(join(folder, 'junit.xml'), 'utf8'));
  expect(named(junit, 'error')).toMatchObject([{ text: 'No answer from 127.0.0.1:9' }]);
});

test('an aborted run creates its folder', async () => {
  const folder = join(folderWith(), 'nightly', 'results');
  await writeAbortedRun(folder, 'bad profile');
  expect((await readSummary(folder)).error).toBe('bad profile');
});

test('a file in the way of the folder is refused before any test runs', async () => {
  const outDir = join(folderWith({ results: 'mine' }), 'results', 'today');
  await expect(createReporters({ outDir, device: () => undefined, interrupted: () => false })).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringMatching(/^Cannot write results to .*today: .*results is a file/),
  });
});

test('importing the module loads neither Allure nor Vitest', () => {
  const hook = `export function resolve(name, context, next) {
    if (/allure|vitest|#net/.test(name)) throw new Error('loaded ' + name);
    return next(name, context);
  }`;
  const script = `
    (await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
    console.log(typeof (await import(${JSON.stringify(BUILT_REPORTERS)})).packJournal);`;
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' })).toBe(
    'function\n',
  );
});

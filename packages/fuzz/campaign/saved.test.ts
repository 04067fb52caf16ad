import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { load, loadAll, pathFor, save } from './saved.ts';

const TEXT = readFileSync(new URL('../testing/finding-format-1.json', import.meta.url), 'utf8');
const { cases, earlier, original } = JSON.parse(TEXT);
const verdict = { fault: 'crashed', cause: 'life' };
const folder = mkdtempSync(join(tmpdir(), 'offhook-findings-'));
afterAll(() => rmSync(folder, { recursive: true }));

function loadFrom(content) {
  writeFileSync(join(folder, 'a.json'), content);
  return load(join(folder, 'a.json'));
}

test.for([
  ['as it was written', TEXT],
  ['with a byte-order mark and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
  ['as UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['as windows-1252', Buffer.from(TEXT, 'latin1')],
])('a finding of format 1 opens whole %s', async ([, content]) => {
  expect(await loadFrom(content)).toMatchObject({ verdict, cases, earlier, original, shrunk: false });
});

test('a finding is saved inside its folder with its exact bytes, and opens by either file', async () => {
  const own = join(folder, 'new');
  const path = pathFor(own, '../../INVITE > $(x)', verdict);
  await save(path, { verdict, cases, earlier, shrunk: true }, {}, 'A\0\xff');
  expect(path.slice(own.length)).toMatch(/^\/INVITE-x-[\da-f]{6}\.json$/);
  expect([...readFileSync(path.replace(/json$/, 'sip'))]).toEqual([65, 0, 255]);
  expect(await loadAll(own)).toEqual([{ path, verdict, cases, earlier, shrunk: true }]);
  expect((await load(path.replace(/json$/, 'sip'))).path).toBe(path);
  expect(await loadAll(join(folder, 'none'))).toEqual([]);
});

test.for([
  ['{', 'it is not JSON'],
  ['null', 'it is no finding'],
  [TEXT.replace('"format": 1', '"format": 2'), 'it has format 2. Upgrade Offhook'],
  [TEXT.replace('300', '1e9'), 'its case 1 in "cases" is none that this release can send'],
  [TEXT.replace('"CANCEL"', '"DANCE"'), 'its case 2 in "earlier" is none that this release can send'],
  [JSON.stringify({ ...JSON.parse(TEXT), cases: [] }), 'it has no list of cases'],
  [JSON.stringify({ ...JSON.parse(TEXT), earlier: Array(2000).fill(cases[0]) }), 'it has more than 2000 cases'],
])('a spoilt file is refused by name: %#', async ([content, reason]) => {
  await expect(loadFrom(content)).rejects.toThrow(`Cannot replay ${join(folder, 'a.json')}: ${reason}.`);
});

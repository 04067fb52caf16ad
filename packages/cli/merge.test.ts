import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeEach, expect, test, vi } from 'vitest';
import { readSummary } from '#reporters';
import { renderLoadFile } from '../../reporters/load/file.ts';
import { folderWith } from '../../reporters/testing/folders.ts';
import { DEVICE } from '../../reporters/testing/journals.ts';
import { call, PLAN, runAfter, START, times } from '../load/testing/runs.ts';
import { main } from './index.ts';

// Allure takes a second for each page, and the reporters' own tests make one.
vi.mock('../../reporters/allure/html.ts', () => ({ renderHtml: async () => [''] }));

const FORMAT_1 = fileURLToPath(new URL('../../reporters/testing/load-format-1.json', import.meta.url));
const errors = [];

beforeEach(() => {
  errors.length = 0;
  vi.spyOn(console, 'log').mockImplementation(() => {});
  vi.spyOn(console, 'error').mockImplementation((text) => errors.push(text));
});

/** Shard 1 makes 100 calls of 10 ms in the first second, shard 2 calls of 20 ms in the second, and so on. */
function shard(number, overrides = {}, device = DEVICE) {
  const record = (recorder) => (
    recorder.at((number - 1) * 1000),
    times(100, () => call(recorder, { setup: 10 * number }))
  );
  const run = runAfter(record, { shards: { numbers: [number], count: 2 }, ...overrides }, number - 1);
  return renderLoadFile({ run, device });
}

async function merge(files, paths = ['a', 'b'], ...flags) {
  const root = folderWith(files);
  const out = join(root, 'out');
  const again = () => main(['merge', ...paths.map((path) => join(root, path)), '--out', out, ...flags]);
  const status = await again();
  const read = () => readFileSync(join(out, 'load.json'), 'utf8');
  return { status, again, read, summary: await readSummary(out).catch(() => undefined) };
}

const pair = (second, first = shard(1)) => ({ 'a/load.json': first, 'b/load.json': second });

test('shards add up, on one timeline, whether files, folders or their parent are named', async () => {
  const files = pair(shard(2, { plan: { ...PLAN, seed: 99 } }));
  for (const paths of [['a', 'b/load.json'], ['.']]) {
    const { status, summary, read, again } = await merge(files, paths);
    expect([status, await again()]).toEqual([0, 0]);
    expect(summary).toMatchObject({ load: { attempted: 200, succeeded: 200, failed: 0 }, device: DEVICE });
    expect(summary.tests[0].load[0].setup).toMatchObject({ count: 200, min: 10, mean: 15, max: 20 });
    expect(JSON.parse(read()).run.figures.timeline.points).toMatchObject([
      { second: START / 1000, began: 100 },
      { second: START / 1000 + 1, began: 100 },
    ]);
  }
});

test('a missing shard fails the run, and can be added later', async () => {
  const part = await merge(pair(shard(2)), ['a']);
  expect(part.status).toBe(1);
  expect(part.summary.tests[0].reason).toBe('The load failed. Shard 2 of 2 is missing.');
  expect((await merge(pair(shard(2), part.read()))).status).toBe(0);
});

test("the whole is judged by the shards' thresholds, and by those that are added", async () => {
  const thresholds = { setupMean: '12ms' };
  const files = pair(shard(2, { thresholds }), shard(1, { thresholds }));
  expect((await merge(files)).summary.tests[0].reason).toContain('setupMean to be at most 12 ms, but got 15 ms');
  expect((await merge(files, ['.'], '--threshold', 'setupMean=15')).status).toBe(0);
  expect((await merge(files, ['.'], '--threshold', 'succeeded=201', '--threshold', 'setupMean=15')).status).toBe(1);
});

test('a file that was saved again as UTF-16 reads the same', async () => {
  const saved = `\ufeff${JSON.stringify(JSON.parse(shard(2)), undefined, 2).replaceAll('\n', '\r\n')}`;
  expect((await merge(pair(Buffer.from(saved, 'utf16le')))).summary.load.attempted).toBe(200);
});

test.for([
  ['a duplicate', shard(1), 'Shard 1 of 2 is given twice'],
  ['another rate', shard(2, { plan: { ...PLAN, objective: { ...PLAN.objective, cps: 5 } } }), 'in cps (100, and 5)'],
  ['another scenario', shard(2, { scenarios: ['register'] }), 'in scenarios (uac, and register)'],
  ['another split', shard(2, { shards: { numbers: [2], count: 3 } }), 'in number of shards (2, and 3)'],
  ['other thresholds', shard(2, { thresholds: { failed: 1 } }), 'in thresholds (none, and failed=1)'],
  ['another talk time', shard(2, { identity: { talkTime: 5 } }), 'in talkTime (none, and 5)'],
  ['another device', shard(2, {}, { ...DEVICE, name: 'other' }), 'in device (lab-proxy, and other)'],
  ['a later run', shard(2, { start: START + 60_000, end: START + 70_000 }), 'one ended at 2025-01-02T03:04:15.000Z'],
  ['a cut file', shard(2).slice(0, 500), 'It is damaged, or is not JSON'],
  ['an empty file', '', 'It is damaged, or is not JSON'],
  ['another kind of file', '{ "format": 1 }', 'It is not a load.json written by offhook load'],
  ['a newer file', shard(2).replace('"format":1', '"format":2'), 'It has format 2, and this Offhook reads up to 1'],
  ['a lost key', shard(2).replace('"faults"', '"x"'), 'run.figures.faults is missing'],
  [
    'a changed count',
    shard(2).replace('"succeeded":100', '"succeeded":99'),
    'run.figures is missing, wrong or does not add up',
  ],
  ['a changed histogram', shard(2).replace('"count":100', '"count":101'), 'run.figures.samples.lateness is'],
  ['an unknown threshold', shard(2, { thresholds: { speed: 1 } }), 'There is no threshold "speed"'],
])('%s is refused, and no earlier pass is left standing', async ([, second, error]) => {
  const { status, summary } = await merge({ ...pair(second), 'out/summary.json': '{}' });
  expect(status).toBe(2);
  expect(errors).toEqual([expect.stringContaining(error)]);
  expect(errors[0]).toContain(join('b', 'load.json'));
  expect(summary.error).toContain(error);
});

test('a folder without results is refused, and a shard is never overwritten', async () => {
  expect((await merge({ 'a/other.txt': '' }, ['a'])).status).toBe(2);
  const { status, read } = await merge({ 'a/load.json': shard(1), 'out/load.json': shard(2) }, ['a', 'out']);
  expect([status, read()]).toEqual([2, shard(2)]);
  expect(errors).toEqual([expect.stringContaining('no such file'), expect.stringContaining('would be overwritten')]);
});

test('a load.json of format 1 opens', async () => {
  const { status, summary } = await merge({ 'load.json': readFileSync(FORMAT_1) }, ['load.json']);
  expect(status).toBe(0);
  expect(summary.tests[0].load[0]).toMatchObject({
    attempted: 20,
    failed: 1,
    ser: 95,
    setup: { count: 19, min: 2, mean: 11, max: 20 },
    causes: [{ text: 'caller makeCall: Rejected 503', count: 1 }],
    thresholds: [{ limit: 'at most 5%' }, { limit: 'at most 150 ms' }],
  });
});

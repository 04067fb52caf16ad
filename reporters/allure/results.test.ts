import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { allureResultsIn, folderWith } from '../testing/folders.ts';
import {
  failedResult,
  heard,
  journalOf,
  resultOf,
  runOf,
  sent,
  SPEC,
  START,
  step,
  warning,
} from '../testing/journals.ts';
import { writeAllureResults } from './results.ts';

function write(...results) {
  const folder = folderWith();
  writeAllureResults(runOf(results), folder);
  return allureResultsIn(folder);
}

test('a spec has its labels, links, steps, times and attachments', () => {
  const message = sent(1, 'alice', 'REGISTER');
  const entries = [step(1, [0, 40], 'alice', 'register'), message, warning(2, 'alice', 'no Date')];
  const journal = journalOf(entries, { counters: { 'sip.sent.REGISTER': 1 }, outputs: { register: { OK: 1 } } });

  const [result] = write(resultOf({ spec: SPEC, suite: 'sip-core', groups: ['registration'], journal }));

  expect(result).toMatchObject({
    status: 'passed',
    start: START,
    stop: START + 120,
    titlePath: ['sip-core', 'registration'],
    links: [{ name: 'RFC 3261 §10.3' }, { name: 'RFC 3665 §2.1' }],
    steps: [
      { name: 'alice', steps: [{ name: 'register → OK (SUCCESS)', status: 'passed', start: START, stop: START + 40 }] },
      { name: '1 warning' },
    ],
  });
  expect(result.labels.map(({ name, value }) => `${name}=${value}`)).toEqual(
    expect.arrayContaining(['framework=vitest', 'suite=sip-core', 'spec=SIP-REG-001', 'level=MUST', 'tag=warning']),
  );
  expect(String(result.attachment('Ladder'))).toContain('>lab-proxy<');
  expect(String(result.attachment('Message log'))).toContain('REGISTER sip:bob@lab.example SIP/2.0');
  expect(result.attachment('Capture').includes(message.bytes)).toBe(true);
  expect(String(result.attachment('Counters and outputs'))).toBe(
    'Counters\n  sip.sent.REGISTER  1\n\nOutputs\n  register → OK  1\n',
  );
});

test('a party that heard something has a waveform, a player and a recording; all share one table', () => {
  const entries = [heard(0, 'bob', new Int16Array(0), { streams: [] }), heard(0, 'alice', Int16Array.of(1, -2))];

  const [result] = write(resultOf({ journal: journalOf(entries) }));

  expect(result.attachments.map(({ name, type }) => [name, type])).toEqual([
    ['Media streams', 'text/plain'],
    ['Waveform 2. alice, call with bob', 'image/svg+xml'],
    ['Player 2. alice, call with bob', 'text/html'],
    ['Recording 2. alice, call with bob', 'audio/wav'],
  ]);
  const wav = result.attachment('Recording 2. alice, call with bob');
  expect([wav.toString('latin1', 8, 12), wav.readUInt32LE(24), wav.toString('hex', 44)]).toEqual([
    'WAVE',
    8000,
    '0100feff',
  ]);
  expect(String(result.attachment('Player 2. alice, call with bob'))).toContain(
    `src="data:audio/wav;base64,${wav.toString('base64')}"`,
  );
});

test('a skipped test has its reason, and no empty attachment', () => {
  const [result] = write(resultOf({ status: 'skipped', reason: 'needs prack', duration: 0, journal: journalOf([]) }));
  expect(result).toMatchObject({ status: 'skipped', statusDetails: { message: 'needs prack' }, attachments: [] });
  expect(result.stop).toBe(result.start);
});

test("the status follows the error's name, not its wording", () => {
  const results = write(
    failedResult('StepFailure', 'alice register ended on Rejected: 403', { title: 'a' }),
    failedResult('UsageError', 'cannot assert on that', { title: 'b' }),
  );
  expect(results.map(({ status }) => status)).toEqual(['failed', 'broken']);
});

test("a spec's history id depends on its id alone", () => {
  const [here] = write(resultOf({ spec: SPEC }));
  const [there] = write(resultOf({ spec: SPEC, title: 'reworded', suite: 'mine', file: 'mine/all.test.ts' }));
  const [other] = write(resultOf({ spec: { ...SPEC, id: 'SIP-REG-002' } }));
  expect(there.historyId).toBe(here.historyId);
  expect(other.historyId).not.toBe(here.historyId);
});

test("a spec's text stays text in its description", () => {
  const [result] = write(resultOf({ spec: { ...SPEC, rule: '<img src=x>' } }));
  expect(result.descriptionHtml).toBe('<p>MUST, by &lt;img src=x&gt;. Needs role proxy, features.auth.</p>');
});

test('the device is the environment', () => {
  const folder = folderWith();
  writeAllureResults(runOf([resultOf()]), folder);
  expect(readFileSync(join(folder, 'environment.properties'), 'utf8').split(/\r?\n/)).toEqual(
    expect.arrayContaining(['Device=lab-proxy', 'Role=proxy', 'Address=127.0.0.1:5060', 'Features=auth']),
  );
});

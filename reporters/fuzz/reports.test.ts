import { expect, test } from 'vitest';
import { attachmentsOf } from '../allure/attachments.ts';
import { renderJunit } from '../junit.ts';
import { packJournal, unpackJournal } from '../packed-journal.ts';
import { summarize } from '../summary.ts';
import { renderTerminalSummary } from '../terminal.ts';
import { DEVICE, failedResult, HOSTILE, journalOf, LOG_ALL, runOf, sent, START } from '../testing/journals.ts';
import { elementsOf, named } from '../testing/xml.ts';

// oxlint-disable-next-line no-control-regex
const CONTROL = /[\0-\x08\x0b-\x1f\x7f-\x9f\u202e]/;
const REPLAY = `offhook run --replay /${'folder/'.repeat(60)}a.sip`;
const FINDING = {
  name: 'INVITE Via.branch long',
  fault: 'stopped answering',
  detail: 'It was silent for 4 s.',
  rule: 'RFC 3261 §8.2',
  level: 'MUST',
  difference: ['- Via: a', '+ Via: aaa'],
  file: '/out/findings/a.sip',
  replay: REPLAY,
};
const rows = [
  { name: 'Via.branch', counts: [12, 0] },
  { name: 'CSeq', counts: [null, 3] },
];

function entryWith(finding = {}, overrides = {}) {
  const figures = { seed: 7, cases: 500, duration: 2000, notes: ['TCP was left out.'] };
  const found = {
    coverage: [{ title: 'Fields', columns: ['long', 'nul'], rows }],
    findings: [{ ...FINDING, message: 'INVITE', ...finding }],
  };
  return { kind: 'fuzz', time: START, party: '', property: 'robustness', ...figures, ...found, ...overrides };
}

/** Every report of a journal that has made the trip from a worker. */
function report(entries, failure = 'It broke.') {
  const journal = unpackJournal(JSON.parse(JSON.stringify(packJournal(journalOf(entries), LOG_ALL))));
  const result = failedResult('StepFailure', failure, { journal });
  const summary = summarize(runOf([result]));
  const files = Object.fromEntries(attachmentsOf(result, DEVICE).map(({ name, content }) => [name, content]));
  return {
    fuzz: summary.tests[0].fuzz,
    terminal: renderTerminalSummary(summary),
    files,
    junit: renderJunit(runOf([result])),
  };
}

test('the summary has the entry without its messages, and its coverage in figures', () => {
  const coverage = [{ title: 'Fields', applicable: 3, covered: 2, missed: ['Via.branch nul'] }];
  expect(report([entryWith()]).fuzz).toStrictEqual([{ ...entryWith(), coverage, findings: [FINDING] }]);
});

test('the terminal has the figures, the notes, and the replay command whole', () => {
  expect(report([entryWith()]).terminal).toEqual([
    'Fuzzing',
    '  robustness: 500 cases, 250 a second, seed 7, 2 of 3 covered',
    '    TCP was left out.',
    '    × INVITE Via.branch long: stopped answering',
    `      ${REPLAY}`,
    '',
  ]);
  const idle = entryWith({}, { cases: 0, duration: 0, coverage: [], notes: [], findings: [] });
  expect(report([idle]).terminal).toEqual(['Fuzzing', '  robustness: 0 cases, seed 7', '']);
});

test('a coverage table tells what was missed from what does not apply', () => {
  expect(report([entryWith()]).files['Coverage of robustness: Fields'].split('\n')).toEqual([
    'Fields: 2 of 3 covered',
    'A number counts cases. ">> 0" was never tried, and "·" does not apply.',
    '',
    '                   nul',
    '            long     |',
    'Via.branch    12  >> 0',
    'CSeq           ·     3',
    '',
  ]);
});

test('a large table keeps every row, and the summary counts more misses than it lists', () => {
  const many = Array.from({ length: 1200 }, (_, index) => ({ name: `row${index}`, counts: [0, 1, null] }));
  const { fuzz, files } = report([
    entryWith({}, { coverage: [{ title: 'All', columns: ['a', 'b', 'c'], rows: many }] }),
  ]);
  expect(fuzz[0].coverage).toEqual([
    { title: 'All', applicable: 2400, covered: 1200, missed: many.slice(0, 100).map(({ name }) => `${name} a`) },
  ]);
  expect(files['Coverage of robustness: All'].match(/^row/gm)).toHaveLength(1200);
});

test('a finding has a text, in which a known deviation has no file or command', () => {
  const textOf = (finding) => report([entryWith(finding)]).files['Finding 1: INVITE Via.branch long'];
  expect(textOf().split('\n')).toEqual([
    'Case    INVITE Via.branch long',
    'Fault   stopped answering',
    'Detail  It was silent for 4 s.',
    'Rule    RFC 3261 §8.2 (MUST)',
    'Seed    7',
    'File    /out/findings/a.sip',
    `Replay  ${REPLAY}`,
    '',
    'Difference from the valid message',
    '  - Via: a',
    '  + Via: aaa',
    '',
  ]);
  expect(textOf({ file: undefined, replay: undefined })).toContain('Seed    7\n\nDifference');
});

test('Basic and Bearer credentials are masked everywhere', () => {
  const line = 'Proxy-Authorization: Bearer hush';
  const finding = { message: `A\r\n${line}\r\n`, difference: [`+ ${line}`], detail: `It echoed ${line}` };
  const { files, ...others } = report([entryWith(finding, { notes: [line] })]);
  expect(String(files['finding-1.sip'])).toBe('A\r\nProxy-Authorization: Bearer ****\r\n');
  expect(Object.values(files).join() + JSON.stringify(others)).not.toContain('hush');
});

test('60 KB of any bytes are exact in the files, and text elsewhere', () => {
  const noise = Buffer.from(Array.from({ length: 60_000 }, (_, index) => (index % 2 ? 0 : (index / 2) % 256)));
  const bytes = Buffer.concat([Buffer.from('INVITE sip:a SIP/2.0\r\nCall-ID: '), noise]);
  const message = bytes.toString('latin1');
  const texts = Object.fromEntries(['name', 'fault', 'detail', 'rule', 'file', 'replay'].map((key) => [key, HOSTILE]));
  const coverage = [{ title: HOSTILE, columns: [HOSTILE], rows: [{ name: HOSTILE, counts: [0] }] }];
  const entry = entryWith(
    { ...texts, message, difference: [`+ ${message}`] },
    { property: HOSTILE, notes: [message], coverage },
  );

  const { files, terminal, fuzz, junit } = report([sent(1, 'alice', message, { bytes }), entry], message);

  const { 'finding-1.sip': saved, Capture, ...readable } = files;
  expect(saved.equals(bytes)).toBe(true);
  expect(Capture.includes(bytes)).toBe(true);
  expect(Object.keys(readable)).toHaveLength(4);
  expect([...Object.entries(readable).flat(), ...terminal, junit].filter((text) => CONTROL.test(text))).toEqual([]);
  expect(JSON.stringify(fuzz)).not.toMatch(/(?<!\\)\\u00/);
  expect(named(elementsOf(files.Ladder), 'script')).toEqual([]);
  expect(files.Ladder.length).toBeLessThan(20_000);
  expect(named(elementsOf(junit), 'failure')).toHaveLength(1);
});

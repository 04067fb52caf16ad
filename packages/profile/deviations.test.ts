import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { refusal, writeFiles } from '../files/testing/folder.ts';
import { checkProfile, loadProfile } from './index.ts';

const FORMAT_1 = readFileSync(new URL('testing/format-1/deviations.yaml', import.meta.url), 'utf8');
const ENTRIES = [
  {
    id: 'SIP-UA-003',
    rule: 'RFC 3261 §15.1.2',
    evidence: 'A BYE for an unknown call gets 200. Vendor ticket 4711.',
    match: ['481'],
  },
  {
    id: 'SIP-REG-007',
    evidence: 'The 200 to a fetch has no Contact.',
    match: ['has no Contact', 'Expected: a Contact'],
    transports: ['tcp', 'tls'],
    intermittent: true,
  },
  { id: 'LAB-1', evidence: 'It never answers.', match: [] },
];

async function load(content, name = 'known.yaml') {
  const path = writeFiles({ 'lab/lab.yaml': `role: proxy\nknownDeviations: ${name}\n`, [`lab/${name}`]: content });
  return (await loadProfile(path)).knownDeviations;
}

test.each([
  ['as it is', FORMAT_1],
  ['with a byte-order mark and CRLF', `\ufeff${FORMAT_1.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\ufeff${FORMAT_1}`, 'utf16le')],
  ['with its keys in capitals', FORMAT_1.replace(/^[ -]*\w+:/gm, (key) => key.toUpperCase())],
  ['as JSON', JSON.stringify(parse(FORMAT_1)), 'known.json'],
])('format 1 is read %s, from beside the profile', async (_, content, name) => {
  expect(await load(content, name)).toStrictEqual(ENTRIES);
});

test('the entries may stand in the profile', async () => {
  const profile = await checkProfile({ role: 'proxy', knownDeviations: parse(FORMAT_1).deviations });
  expect(profile.knownDeviations).toStrictEqual(ENTRIES);
});

test('a file whose last entry has been removed is empty, not wrong', async () => {
  expect(await load('format: 1\ndeviations:\n')).toEqual([]);
});

test('all mistakes are listed with their lines', async () => {
  const content = `format: 1
deviations:
  - id: SIP-REG-001
  - id: sip-reg-001
    evidence: again
  - id: SIP-REG-*
    reason: all of them
  - id: SIP-REG-002
    evidence: " "
    match: ""
    transports: [sctp]
  - SIP-REG-003
  - id: SIP-REG-004
    evidence: an empty match would cover every failure
    match: []
`;
  expect(await refusal(load(content))).toMatchInlineSnapshot(`
    "9 mistakes in the profile:
      lab/known.yaml:3: deviations[0].evidence: is missing. Add it.
      lab/known.yaml:4: deviations[1].id: SIP-REG-001 is also at lab/known.yaml:3. Make them one entry; match takes a list.
      lab/known.yaml:6: deviations[2].id: must be the id of one spec, such as SIP-REG-001.
      lab/known.yaml:7: deviations[2].reason: unknown key. Did you mean evidence?
      lab/known.yaml:9: deviations[3].evidence: must be text of 1 to 4000 characters.
      lab/known.yaml:10: deviations[3].match: must be text of 1 to 4000 characters.
      lab/known.yaml:11: deviations[3].transports[0]: is sctp, but must be one of: udp, tcp, tls, ws, wss.
      lab/known.yaml:12: deviations[4]: must be a section of keys and values.
      lab/known.yaml:15: deviations[5].match: must be text, or a list of 1 to 20 texts. Text that holds a colon needs quotes."
  `);
});

test.each([
  ['a bare list', '- id: SIP-REG-001\n  evidence: x\n', 'Put the list of entries under deviations.'],
  ['a newer format', 'format: 2\nother: []\n', 'has format 2, but this Offhook reads up to format 1'],
  ['an empty file', '', 'Cannot read the known-deviations file lab/known.yaml. It is empty.'],
  ['too many entries', `deviations:\n${'  - { id: A-1, evidence: x }\n'.repeat(2001)}`, 'at most 2000 entries'],
])('%s is refused', async (_, content, message) => {
  expect(await refusal(load(content))).toContain(message);
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '#core';
import { refusal, writeFiles } from '../files/testing/folder.ts';
import { checkSettings, loadSettings, saveSettings } from './index.ts';

const load = (text) => loadSettings(writeFiles({ 's.yaml': text }));

test('the schema takes every default setting as it is', async () => {
  expect(await checkSettings(DEFAULT_SETTINGS)).toStrictEqual(DEFAULT_SETTINGS);
});

test.each(['s.yaml', 's.yml', 's.json'])('settings come back from %s as they were saved', async (name) => {
  const settings = {
    ...DEFAULT_SETTINGS,
    delay: { random: ['1s', { expression: "length('${A}: #')" }] },
    constants: { null: 0.5, '007': '2min' },
    log: { channels: ['null', '007', 'yes', '“a”'] },
    functions: { hold: { resolve: { '486': 'SUCCESS' } }, resume: {} },
  };
  const path = writeFiles({ [name]: 'old' });
  await saveSettings(path, settings);
  expect(await loadSettings(path)).toStrictEqual(settings);
  expect(readFileSync(path, 'utf8')).toMatch(name.endsWith('json') ? /^\{\n {2}"format": 1,/ : /^format: 1\n/);
});

test('wrong settings or a wrong extension leave the file as it was', async () => {
  const [yaml, text] = [writeFiles({ 's.yaml': 'old' }), writeFiles({ 's.txt': 'old' })];
  expect(await refusal(saveSettings(yaml, { timeout: -1 }))).toContain('inline settings: timeout: is -1');
  expect(await refusal(saveSettings(text, {}))).toContain('must end in .yaml, .yml or .json');
  expect([yaml, text].map((path) => readFileSync(path, 'utf8'))).toEqual(['old', 'old']);
});

test('a file of comments changes nothing', async () => {
  expect(await load('# timeout: 5s')).toStrictEqual({});
});

test('names are read in any letter case, and a list may be one line', async () => {
  expect(
    await load('SIP: { T1: 1.1S, codecs: "pcma, OPUS" }\nfunctions: { MakeCall: { Resolve: { OK: failed } } }'),
  ).toStrictEqual({
    sip: { t1: 1100, codecs: ['PCMA', 'opus'] },
    functions: { makeCall: { resolve: { OK: 'FAILED' } } },
  });
});

test.each([
  ['timeout: soon', 'timeout: is soon, but must be a time from 0 to 24h'],
  ['timeout: 25h', 'timeout: is 25h, but must be a time from 0 to 24h'],
  ['timeout: { constant: A, random: [1, 2] }', 'timeout: must be a time'],
  ['delay: { random: [2s, 1s] }', 'delay.random: put the shorter time first'],
  ['delay: { random: [2s] }', 'delay.random: must be two times'],
  ['constants: { A: -1s }', 'constants.A: is -1s, but must be a time from 0 to 86400000 ms'],
  ['sip: { t1: 0 }', 'sip.t1: is 0, but must be a time from 1 to 60000 ms'],
  ['sip: { queueLimit: 0 }', 'sip.queueLimit: is 0, but must be a whole number from 1 to 100000'],
  ['sip: { registerExpires: 500ms }', 'sip.registerExpires: is 500ms, but must be whole seconds from 1'],
  ['sip: { codecs: [] }', 'sip.codecs: must be a list of one codec or more'],
  ['sip: { codecs: [PCMU, pcmu] }', 'sip.codecs: names an item twice'],
  [
    'sip: { codecs: [G.729] }',
    'sip.codecs[0]: is G.729, but must be one of: PCMU, PCMA, G722, G729, G723, AMR, L16, opus. Did you mean G729?',
  ],
  ['outputs: { timeout: FAILED }', 'outputs.timeout: did you mean Timeout?'],
  [
    'outputs: { busy: FAIL }',
    'outputs.busy: is FAIL, but must be one of: SUCCESS, WARNING, FAILED. Did you mean FAILED?',
  ],
  ['functions: { makeCal: {} }', 'functions.makeCal: unknown key. Did you mean makeCall?'],
  [
    'functions: { hold: { expires: 1 } }',
    'functions.hold.expires: unknown key. The keys here are: delay, timeout, resolve.',
  ],
  ['- a', 'the top level: must be a section'],
])('%s is refused', async (line, mistake) => {
  expect(await refusal(load(line))).toContain(`1 mistake in the settings:\n  s.yaml:1: ${mistake}`);
});

test('a newer format says to upgrade', async () => {
  expect(await refusal(load('format: 2'))).toContain('Upgrade Offhook');
});

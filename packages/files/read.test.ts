import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { readBytes, readLines, readTextFile } from './read.ts';
import { refusal, writeFiles } from './testing/folder.ts';

const latin1 = (text) => Buffer.from(text, 'latin1');

test('a text file keeps its line ends and loses its mark', async () => {
  expect(await readTextFile(writeFiles({ a: '\ufeffa\r\nb\n' }), 'message')).toBe('a\r\nb\n');
});

test('a missing file, a folder and a file past the limit each name their cause', async () => {
  const path = writeFiles({ a: '1234' });
  expect(await refusal(readBytes(`${path}b`, 'clip'))).toBe('Cannot read the clip ab. There is no such file.');
  expect(await refusal(readBytes(dirname(path), 'clip'))).toContain('It is a folder');
  expect(await refusal(readBytes(path, 'clip', 3))).toBe('Cannot read the clip a. It has 4 bytes; the limit is 3.');
  expect(await readBytes(path, 'clip', 4)).toHaveLength(4);
});

test('lines end in LF however they were saved', async () => {
  expect(await readLines(writeFiles({ a: latin1('Zo\xeb\r\nb\rc\r\r\n\x1a') }), 'list', {})).toBe('Zoë\nb\nc\n');
});

test.each([
  ['a workbook', 'PK\x03\x04rest', 'Save it as text'],
  ['a binary file', 'abcdefghijklmnop\0', 'not a text file'],
  ['an empty file', '\n', 'It is empty'],
  ['Cyrillic with no encoding named', 'a\n\xc8\xe2\xe0\xed', 'line 2 does not look like windows-1252'],
  ['UTF-8 mixed with a code page', 'Zo\xeb\nM\xc3\xbcller', 'line 2 does not look like windows-1252'],
])('%s is refused where lines are wanted', async (_name, content, message) => {
  expect(await refusal(readLines(writeFiles({ a: latin1(content) }), 'list', {}))).toContain(message);
});

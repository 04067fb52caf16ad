import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { readDocument, writeDocument } from './document.ts';
import { refusal, writeFiles } from './testing/folder.ts';

const read = (text, name = 'a.yaml') => readDocument(writeFiles({ [name]: text }), 'file');

test('every scalar stays as typed, and knows its line', async () => {
  const document = await read('---\na: 0044\nB:\n  - 1e3\n  - { c: no, d: }\n---\n');
  expect(document.value).toEqual({ a: '0044', B: ['1e3', { c: 'no', d: null }] });
  expect([['a'], ['b', 0], ['b', 1, 'c'], ['b', 'absent']].map(document.lineOf)).toEqual([2, 4, 5, 3]);
});

test('JSON may have tabs, comments, a last comma and unquoted leading zeros', async () => {
  const { value } = await read('{\n\t// it\'s one\n\t"a":0044, /* two */\n\t"b": "x // y\\/\\u00e9",\n}', 'a.json');
  expect(value).toEqual({ a: '0044', b: 'x // y/é' });
});

test('anchors and merges work, and own keys win', async () => {
  const { value } = await read('- &base { a: &one 1, b: 2 }\n- { b: *one, <<: *base }');
  expect(value[1]).toEqual({ a: '1', b: '1' });
});

test('__proto__ is a key like any other', async () => {
  const { value } = await read('__proto__: { polluted: 1 }');
  expect([Object.keys(value), value.polluted]).toEqual([['__proto__'], undefined]);
});

test.each([
  ['password: "hunter2', 'a quote, bracket'],
  ['password: "hunter2\\q"', 'a backslash'],
  ['password: @hunter2', 'needs quotes'],
  ['password: *hunter2', '* starts an alias'],
  ['password: &hunter2 x', '& starts an anchor'],
  ['password: !hunter2', '! starts a tag'],
  ['password: |hunter2', 'not valid YAML'],
  ['password: hunter2: x', 'quote a value'],
  ['password: “hunter2”', 'typographic quotes'],
  ['b: { password: ${hunter2} }', '${...}'],
  ['password:\u00a0hunter2', 'no-break space'],
  ['\tpassword: hunter2\n\tb: 1', 'a tab indents'],
  ['a: hunter2', 'given twice'],
  ['---\npassword: hunter2', 'a second document'],
  ['<<: hunter2', '<< merges tables'],
])('%j is refused with its line and without its text', async (line, cause) => {
  const message = await refusal(read(`a: "1"\n${line}`));
  expect(message).toContain('a.yaml:2: ');
  expect(message).toContain(cause);
  expect(message).not.toContain('hunter2');
});

const laughs = Array.from({ length: 12 }, (_, n) => `- &a${n + 1} [${`*a${n},`.repeat(9)}]`).join('\n');

test.each([
  ['aliases that multiply', `- &a0 [x]\n${laughs}`, 'more than 200000 values'],
  ['an alias inside its own anchor', '&a [*a]', 'nested more than 32 deep'],
  ['deep nesting', '['.repeat(5000) + ']'.repeat(5000), 'nested more than 32 deep'],
  ['a long list', '- 1\n'.repeat(10_001), 'more than 10000 items'],
  ['stray brackets', ']'.repeat(100_000), 'a.yaml:1: column 1: this is not valid YAML'],
  ['a large file', '#'.repeat(1024 * 1024 + 1), 'the limit is 1048576'],
])('%s meets a limit', async (_name, text, limit) => {
  expect(await refusal(read(text))).toContain(limit);
});

test('a failed write leaves nothing behind', async () => {
  const folder = dirname(writeFiles({ 'a.yaml/kept': '' }));
  expect(await refusal(writeDocument(folder, 'file', {}))).toContain('Cannot write the file a.yaml.');
  expect(readdirSync(dirname(folder))).toEqual(['a.yaml']);
});

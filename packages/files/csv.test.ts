import { expect, test } from 'vitest';
import { readCsv } from './csv.ts';
import { refusal, writeFiles } from './testing/folder.ts';

const read = (text) => readCsv(writeFiles({ 'a.csv': text }), 'table');

test('quotes follow RFC 4180 §2, and rows know their lines', async () => {
  const { rows } = await read('sep=,\r\na,"b,""c"""\r\n\r\n,\r\n" d ", e"f \r\n"g\r\nh",="007"');
  expect(rows).toEqual([
    { line: 2, cells: ['a', 'b,"c"'] },
    { line: 5, cells: [' d ', 'e"f'] },
    { line: 7, cells: ['g\nh', '007'] },
  ]);
});

test.each([',', ';', '\t', '|'])('an empty cell between two %j is kept', async (delimiter) => {
  const { rows } = await read(['a', '', 'b', ''].join(delimiter));
  expect(rows[0].cells).toEqual(['a', '', 'b', '']);
});

test('without a header, the delimiter is the one that comes first in the rows', async () => {
  const { rows } = await read('1;a,b,c\n2;d,e,f');
  expect(rows[0].cells).toEqual(['1', 'a,b,c']);
});

test('an open quote is refused with its line and without its text', async () => {
  const message = await refusal(read('a,b\n\n1,"hunter2\n2,x\n'));
  expect(message).toContain('A quote in the row at line 3 is not closed');
  expect(message).not.toContain('hunter2');
});

test('too many lines and too long a line are refused', async () => {
  expect(await refusal(read('1\n'.repeat(200_001)))).toContain('more than 200000 lines');
  expect(await refusal(read(','.repeat(65_537)))).toContain('Line 1 has more than 65536 characters');
});

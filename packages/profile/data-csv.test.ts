import { expect, test } from 'vitest';
import { refusal, writeFiles } from '../files/testing/folder.ts';
import { loadDataRows } from './data-csv.ts';

const read = (content) => loadDataRows(writeFiles({ 'data.csv': content }));

test.for([
  ['plain', 'number,pin\n0044,1\n+45,2\n'],
  ['from a spreadsheet', '\ufeffCallees;\r\n;\r\nNumber;PIN\r\n="0044";1\r\n\'+45;2\r\n;\r\n'],
  ['UTF-16 with tabs', Buffer.from('\ufeffnumber\tpin\n0044\t1\n+45\t2\n', 'utf16le')],
  ['joined, with a comment', '# exported\nnumber,pin\n0044,1\nnumber,pin\n+45,2\n'],
])('a data file: %s', async ([, content]) => {
  expect(await read(content)).toMatchObject([
    { number: '0044', pin: '1' },
    { number: '+45', pin: '2' },
  ]);
});

test('one column may have a title, or hold words', async () => {
  expect(await read('Numbers to call\nnumber\n1\n')).toEqual([{ number: '1' }]);
  expect(await read('name\nalice\nbob\n')).toEqual([{ name: 'alice' }, { name: 'bob' }]);
});

test.for([
  ['2001\n2002\n', 'needs a header'],
  ['2001,7\nalice,bob\n', 'needs a header'],
  ['number\n', 'no rows below its header'],
  ['pin,PIN\n1,2\n', 'two columns have one name'],
  ['number,pin\n1,2,3\n', 'data.csv:2: the row has 3 cells for 2 columns'],
  ['number,pin\n1,2\n3\n', 'data.csv:3: the row has 1 cells for 2 columns'],
  ['number\n4.41E+11\n', 'a spreadsheet has changed this value'],
  ['number,name\n1,"a\nb"\n', 'holds a line break'],
])('%j is refused', async ([content, message]) => {
  expect(await refusal(read(content))).toContain(message);
});

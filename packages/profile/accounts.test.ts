import { describe, expect, test } from 'vitest';
import { refusal, writeFiles } from '../files/testing/folder.ts';
import { checkProfile } from './index.ts';

const accountsOf = async (...accounts) =>
  (await checkProfile({ role: 'proxy', sip: { host: 'pbx' }, accounts })).accounts;
const fromCsv = (content, entry = {}) => accountsOf({ csv: writeFiles({ 'a.csv': content }), ...entry });

describe('ranges', () => {
  test.each([
    ['9-11', '9 10 11'],
    ['0099 – 0100', '0099 0100'],
    ['+4409-+4410', '+4409 +4410'],
    ['lab-2-09-lab-2-10', 'lab-2-09 lab-2-10'],
    ['7-7', '7'],
    ['99999999999999999998-99999999999999999999', '99999999999999999998 99999999999999999999'],
  ])('%s is %s', async (range, users) => {
    expect((await accountsOf({ range })).map(({ user }) => user).join(' ')).toBe(users);
  });

  test.each([
    ['1002-99', 'runs backwards'],
    ['08-100', 'both ends need the same number of digits'],
    ['8-012', 'both ends need the same number of digits'],
    ['+441-442', 'differ only in their last digits'],
    ['1001', 'differ only in their last digits'],
    ['a b1-a b2', 'must be the user part'],
    ['1-999999999999', 'holds 999999999999 accounts; the limit is 100000'],
  ])('%s is refused', async (range, message) => {
    expect(await refusal(accountsOf({ range }))).toContain(message);
  });

  test('the limit counts all entries together', async () => {
    expect(await accountsOf({ range: '1-100000' })).toHaveLength(100_000);
    expect(await refusal(accountsOf({ range: '1-100000' }, { user: 'a' }))).toContain(
      'accounts[1]: brings the accounts',
    );
  });
});

test('an account is a duplicate only within its domain', async () => {
  expect(await accountsOf({ user: 'a' }, { user: 'A' }, { user: 'a', domain: 'other' })).toHaveLength(3);
  expect(await refusal(accountsOf({ user: 'a' }, { user: 'a', domain: 'PBX' }))).toContain(
    'accounts[1]: the account a is also at accounts[0]',
  );
});

describe('CSV', () => {
  const clean = 'user,password\n0044123,1e3\n+44124,sécret\n';

  test.each([
    ['a clean file', clean],
    ['CRLF and a BOM', `\ufeff${clean.replaceAll('\n', '\r\n')}`],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${clean.replaceAll(',', '\t')}`, 'utf16le')],
    ['windows-1252', Buffer.from(clean, 'latin1')],
    ['semicolons', clean.replaceAll(',', ';')],
    ['a sep= line', `sep=:\n${clean.replaceAll(',', ':')}`],
    ['title rows', `Users\nLab 2, exported 2024, by IT;\n\n${clean.replaceAll(',', ';')}`],
    ['other column names', clean.replace('user,password', ' SIP User Name , SECRET')],
    ['other columns and order', 'Room;Password;Extension;\n1,2,3;1e3;0044123;\n#4;sécret;+44124;'],
    ['no header', '0044123;1e3\n+44124;sécret'],
    ['empty rows and comments', '\n#user,password\n,\n0044123,1e3\n\n#1003,gone\n+44124,sécret\n,,\n'],
    ['a repeated header', clean.replace('+', 'user,password\n+')],
    ['quotes and spaces', '"user", "password"\n "0044123" , 1e3\n+44124 ,"sécret"'],
    ["Excel's formulas", 'user,password\n="0044123",1e3\n"=""+44124""",sécret'],
    ['apostrophes', "user,password\n'0044123,1e3\n'+44124,sécret"],
  ])('%s gives the same accounts', async (_name, content) => {
    expect(await fromCsv(content)).toStrictEqual([
      { user: '0044123', password: '1e3' },
      { user: '+44124', password: 'sécret' },
    ]);
  });

  test('a password that is also a column name does not make its row a header', async () => {
    expect(await fromCsv('alice,password\nbob,user\ncarol,x')).toHaveLength(3);
  });

  test('the keys beside csv fill empty cells, and a cell is never a template', async () => {
    expect(await fromCsv('user,password\n1,\n2,{user}${A}', { password: 'p{user}' })).toEqual([
      { user: '1', password: 'p1' },
      { user: '2', password: '{user}${A}' },
    ]);
  });

  test('encoding names the code page', async () => {
    const content = Buffer.from('user,name\n1,\xc8\xe2\xe0\xed', 'latin1');
    expect(await fromCsv(content, { encoding: 'windows-1251' })).toEqual([{ user: '1', displayName: 'Иван' }]);
  });

  test.each([
    ['user,password\n4.41E+11,hunter2', 'a.csv:2: user: a spreadsheet has changed'],
    ['user;password\n4,41E+11;hunter2', 'a.csv:2: user: a spreadsheet has changed'],
    ['user,password\n1001.0,hunter2', 'a.csv:2: user: a spreadsheet has changed'],
    ['user,password\n#REF!,hunter2', 'a.csv:2: user: a spreadsheet has changed'],
    ['user,password\n1,1.23E+15', 'a.csv:2: password: a spreadsheet has changed'],
    ['user,password\n1,x,hunter2', 'a.csv:2: the row has 3 cells for 2 columns'],
    ['user,password\n1,hunter2\nTotal', 'a.csv:3: the row ends before the password column'],
    ['user,password\n-,hunter2', 'a.csv:2: user: has no letter or digit'],
    ['user,password\n１００１,hunter2', 'a.csv:2: user: must be the user part'],
    ['user,password\n1,"hunter2\n2,x"', 'a.csv:3: password: holds a line break'],
    ['user,password\nhunter2,1\nhunter2,2', 'a.csv:3: user: this account is also at a.csv:2'],
    ['user,pasword\n1,hunter2', 'a.csv:1: header: column 2 is unknown. Did you mean password?'],
    ['user,Kennwort\n1,hunter2', 'a.csv:1: header: no column is named password'],
    ['Extension,Username,password\n1,a,hunter2', 'the columns Extension and Username could each be user'],
    ['Rufnummer;Kennwort\n1;hunter2', 'a.csv:1: this looks like a title or a header'],
    ['1,Alice,hunter2', 'a.csv:1: there are more than two columns'],
    ['user,password\n', 'a.csv holds no accounts'],
  ])('%j is refused without showing a password', async (content, mistake) => {
    const message = await refusal(fromCsv(content));
    expect(message).toContain(mistake);
    expect(message).not.toContain('hunter2');
  });

  test('of many mistakes, the first 50 are listed', async () => {
    const lines = (await refusal(fromCsv('4.41E+11,x\n'.repeat(60)))).split('\n');
    expect([lines[0], lines.length, lines.at(-1)]).toEqual(['60 mistakes in the profile:', 52, '  and 10 more']);
  });
});

import { expect, test } from 'vitest';
import { formatNameAddress, parseNameAddress, splitParams } from './index.ts';

test.each([
  ['"A \\"<b>\\"; c" <sip:a@h;lr> ; TAG = 1', { name: 'A "<b>"; c', uri: 'sip:a@h;lr', tag: '1' }],
  ['Al Smith<tel:+1>', { name: 'Al Smith', uri: 'tel:+1', tag: undefined }],
  ['<sip:a@h;tag=no>', { name: undefined, uri: 'sip:a@h;tag=no', tag: undefined }],
  ['sip:a@h;tag=2', { name: undefined, uri: 'sip:a@h', tag: '2' }],
  ['sip:a@h;x="<y>";tag=3', { name: undefined, uri: 'sip:a@h', tag: '3' }],
])('%s is taken apart', (text, expected) => {
  expect(parseNameAddress(text)).toMatchObject(expected);
});

test.each(['', '*', 'bob', '"open <sip:a@h>', '<sip:a@h', '<>', '<sip:a@h>, <sip:b@h>'])('%j is no address', (text) => {
  expect(parseNameAddress(text)).toBeUndefined();
});

test('a name is quoted and escaped, and parameter values are quoted only if they must be', () => {
  const params = { expires: 60, '+sip.instance': '<urn:x>', ob: '' };
  expect(formatNameAddress({ name: 'A "B" \\', uri: 'sip:a@h', params })).toBe(
    '"A \\"B\\" \\\\" <sip:a@h>;expires=60;+sip.instance="<urn:x>";ob',
  );
});

test('no text can break out into another header', () => {
  expect(formatNameAddress({ name: 'a\r\nX: 1', uri: 'sip:h>\r\nY: 2', params: { 'k\n': 'v\nZ' } })).toBe(
    '"a X: 1" <sip:h%3E%0D%0AY: 2>;k%0A="v Z"',
  );
});

test.each([
  ['presence;ID=1', 'presence', [['id', '1']]],
  ['"A;" <sip:a;lr>;tag=1', '"A;" <sip:a;lr>', [['tag', '1']]],
  ['SIP ; text = "a;\\"b"', 'SIP', [['text', 'a;"b']]],
  ['odd"<id;to-tag=1', 'odd"<id', [['to-tag', '1']]],
  ['x;__proto__', 'x', [['__proto__', '']]],
])('splitParams parts %s', (text, value, params) => {
  expect(splitParams(text)).toEqual({ value, params: new Map(params) });
});

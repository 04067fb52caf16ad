import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isQuotable, MAX_CHALLENGES, MAX_VALUE_LENGTH, parseChallenges, quotedParameter } from './syntax.ts';

const read = (...values) =>
  parseChallenges(values).map(({ scheme, parameters }) => [scheme, Object.fromEntries(parameters)]);

test('one value may hold several challenges, of any scheme', () => {
  expect(read('Negotiate, Bearer abc+/==, Basic realm="a, Digest b",Digest realm="c", nonce="d"', 'NTLM')).toEqual([
    ['Negotiate', {}],
    ['Bearer', {}],
    ['Basic', { realm: 'a, Digest b' }],
    ['Digest', { realm: 'c', nonce: 'd' }],
    ['NTLM', {}],
  ]);
});

test.each([
  ['odd case, spaces and folding', 'digest  REALM = "a" ,\r\n\tNonce=b,,', { realm: 'a', nonce: 'b' }],
  ['escapes', String.raw`Digest realm="a\"b\\c"`, { realm: 'a"b\\c' }],
  ['an unquoted base64 nonce', 'Digest nonce=ab/c+d==, realm=""', { nonce: 'ab/c+d==', realm: '' }],
  ['an unquoted qop list', 'Digest qop=auth,auth-int, nonce="n"', { qop: 'auth,auth-int', nonce: 'n' }],
  ['a repeated name, whose first value counts', 'Digest realm="a", realm="b"', { realm: 'a' }],
  ['a string with no end, which is left out', 'Digest realm="a", nonce="b', { realm: 'a' }],
])('reads %s', (_what, value, expected) => {
  expect(read(value).map(([, parameters]) => parameters)).toEqual([expected]);
});

test('a parameter with no scheme is no challenge', () => {
  expect(read('realm="a", nonce="b"', '')).toEqual([]);
});

test('the length of a value and the number of challenges are limited', () => {
  expect(read(`Digest realm="${'a'.repeat(MAX_VALUE_LENGTH)}"`, 'Basic')).toEqual([['Basic', {}]]);
  expect(read('Basic, '.repeat(100), 'Basic')).toHaveLength(MAX_CHALLENGES);
});

test('any text that is quoted reads back as that one parameter', () => {
  const text = fc.string({ unit: fc.constantFrom(...'"\\,= \taé') }).filter(isQuotable);
  fc.assert(
    fc.property(text, (realm) => {
      expect(read(`Digest ${quotedParameter('realm', realm)}, last=1`)).toEqual([['Digest', { realm, last: '1' }]]);
    }),
    { seed: 1 },
  );
});

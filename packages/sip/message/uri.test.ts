import { describe, expect, test } from 'vitest';
import { formatUri, parseUri, sameUri } from './index.ts';

describe('parseUri', () => {
  test('undoes the escapes of every component', () => {
    expect(parseUri('SIPS:a%20%C5%BE;x=1:p%40@Example.com:5061;%4Cr;Name=v%3B?Replaces=c%40h%3Bto-tag%3D1&x=')).toEqual(
      {
        scheme: 'sips',
        user: 'a ž;x=1',
        password: 'p@',
        host: 'Example.com',
        port: 5061,
        params: new Map(Object.entries({ lr: '', name: 'v;' })),
        headers: new Map(Object.entries({ replaces: 'c@h;to-tag=1', x: '' })),
      },
    );
  });

  test.each([
    ['sip:[::1]:5070', '::1', 5070],
    ['sip:[2001:db8::10:5070]', '2001:db8::10:5070', undefined],
    ['sip:u@[2001:db8:::192.0.2.1]', '2001:db8::192.0.2.1', undefined],
  ])('%s has a host without brackets', (text, host, port) => {
    expect(parseUri(text)).toMatchObject({ host, port });
  });

  test('keeps a % that is no escape', () => {
    expect(parseUri('sip:100%@h').user).toBe('100%');
  });

  test.each([
    'tel:+1',
    'sip:',
    'sip:a@',
    'sip:h:70000',
    'sip:h:',
    'sip:::1',
    'sip:[::1',
    'sip:[x]',
    '<sip:h>',
    'sip:a b',
  ])('refuses %s', (text) => expect(parseUri(text)).toBeUndefined());
});

describe('formatUri', () => {
  test('escapes what each component may not hold', () => {
    const uri = { user: '*21#é@:', host: 'h', params: { lr: '', a: 'b;c', no: undefined }, headers: { R: 'c@h;t=1&' } };
    expect(formatUri(uri)).toBe('sip:*21%23%C3%A9%40%3A@h;lr;a=b%3Bc?R=c%40h%3Bt%3D1%26');
  });

  test.each(['::1', '[::1]', '::1%lo'])('puts one pair of brackets around %s', (host) => {
    expect(formatUri({ host, port: 5060 })).toBe('sip:[::1]:5060');
  });

  test('lets no line break through a host', () => {
    expect(formatUri({ host: 'h\r\nX' })).toBe('sip:h%0D%0AX');
  });
});

describe('sameUri follows RFC 3261 §19.1.4', () => {
  test.each([
    ['an escape of an unreserved character', 'sip:%62ob@h', 'sip:bob@h', true],
    ['the case of scheme, host and parameters', 'SIP:b@HOST;Transport=TCP', 'sip:b@host;transport=tcp', true],
    ['an unknown parameter on one side', 'sip:b@h;x=1;lr', 'sip:b@h', true],
    ['the order of parameters and headers', 'sip:h;a=1;ttl=2?s=x&b=y', 'sip:h;ttl=2;a=1?b=y&Subject=x', true],
    ['the spelling of an IPv6 address', 'sip:[2001:DB8:0::1]', 'sip:[2001:db8::0.0.0.1]', true],
    ['the case of hexadecimal digits', 'sip:a%3bb@h', 'sip:a%3Bb@h', true],
    ['the case of another scheme', 'TEL:+1', 'tel:+1', true],
    ['an escape of a reserved character', 'sip:a%3Bb@h', 'sip:a;b@h', false],
    ['an escaped percent sign', 'sip:a%253Bb@h', 'sip:a%3Bb@h', false],
    ['bytes that are not UTF-8', 'sip:%E9@h', 'sip:%E8@h', false],
    ['sip and sips', 'sip:b@h', 'sips:b@h', false],
    ['the case of the user', 'sip:Bob@h', 'sip:bob@h', false],
    ['a password', 'sip:b:p@h', 'sip:b@h', false],
    ['the default port', 'sip:b@h:5060', 'sip:b@h', false],
    ['a parameter with two values', 'sip:b@h;x=1', 'sip:b@h;x=2', false],
    ['a header on one side', 'sip:b@h?x=1', 'sip:b@h', false],
    ['another number', 'tel:+1', 'tel:+2', false],
    ...['transport=udp', 'user=ip', 'ttl=1', 'method=INVITE', 'maddr=h'].map((one) => [
      one,
      `sip:h;${one}`,
      'sip:h',
      false,
    ]),
  ])('%s', (_, a, b, same) => {
    expect([sameUri(a, b), sameUri(b, a)]).toEqual([same, same]);
  });
});

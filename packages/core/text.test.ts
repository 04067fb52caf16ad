import { expect, test } from 'vitest';
import { formatAddress, printable, printableLines } from './text.ts';

test('terminal escapes, line breaks and direction overrides become visible', () => {
  expect(printable('a\x1b[2J\r\nb\x9b\u202ec ü')).toBe('a\\x1b[2J\\x0d\\x0ab\\x9b\\u202ec ü');
  expect(printableLines('a\r\n\x07b')).toBe('a\n\\x07b');
});

test('long text is cut', () => {
  expect(printable('abcdef', 3)).toBe('abc…');
});

test('an IPv6 address gets brackets', () => {
  expect([formatAddress({ host: '::1', port: 5060 }), formatAddress({ host: 'lab' })]).toEqual(['[::1]:5060', 'lab']);
});

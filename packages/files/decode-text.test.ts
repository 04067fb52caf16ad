import { expect, test } from 'vitest';
import { decodeText } from './decode-text.ts';

const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

test.each([
  ['UTF-8', '61 e282ac 0d0a'],
  ['UTF-8 with a mark', 'efbbbf 61 e282ac 0d0a'],
  ['UTF-8 with two marks', 'efbbbf efbbbf 61 e282ac 0d0a'],
  ['UTF-16LE with a mark', 'fffe 6100 ac20 0d00 0a00'],
  ['UTF-16BE with a mark', 'feff 0061 20ac 000d 000a'],
  ['UTF-16LE', '6100 ac20 0d00 0a00'],
  ['UTF-16BE', '0061 20ac 000d 000a'],
  ['UTF-32LE with a mark', 'fffe0000 61000000 ac200000 0d000000 0a000000'],
  ['UTF-32BE with a mark', '0000feff 00000061 000020ac 0000000d 0000000a'],
  ['windows-1252', '61 80 0d0a'],
])('%s is recognised', (_name, hex) => {
  expect(decodeText(bytes(hex))).toBe('a€\r\n');
});

test('the encoding option applies to text that is not Unicode', () => {
  expect(decodeText(bytes('c4 e0'), { encoding: 'windows-1251' })).toBe('Да');
  expect(decodeText(bytes('d094 d0b0'), { encoding: 'windows-1251' })).toBe('Да');
});

test('a view into a larger buffer, no bytes, and a stray zero are read as they are', () => {
  expect(decodeText(new Uint8Array([0x61, 0x62, 0x63]).subarray(1, 2))).toBe('b');
  expect(decodeText(new Uint8Array())).toBe('');
  expect(decodeText(Buffer.from('Subject: a\0b'))).toBe('Subject: a\0b');
});

test.each([
  ['efbbbf 61 ff', 'utf-8'],
  ['fffe 6100 62', 'utf-16le'],
  ['fffe0000 610000', 'utf-32le'],
  ['61 81', 'windows-1252'],
])('the damaged text %s is refused, not patched', (hex, encoding) => {
  expect(() => decodeText(bytes(hex))).toThrow(`not valid ${encoding}`);
});

test.each(['klingon', 'base64'])('the encoding %s is refused even when it is not needed', (encoding) => {
  expect(() => decodeText(bytes('61'), { encoding })).toThrow(`The encoding ${encoding} is unknown`);
});

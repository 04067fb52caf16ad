import { expect, test } from 'vitest';
import { interpolate } from './index.ts';

const lookup = (name) => ({ cseq: '5', list: ['a', 'b'], template: '{{ $cseq }}', lines: 'a\r\nVia: x' })[name];

test.each([
  ['CSeq: {{ $cseq + 1 }} BYE{{$list}}', 'CSeq: 6 BYEa, b'],
  ['{"a":{"b":{{$cseq}}}}', '{"a":{"b":5}}'],
  ["it's $cseq }}", "it's $cseq }}"],
  ["{{ '{{' }} {{ '\\'}}' }}", "{{ '}}"],
  ['{{ $lines }}', 'a\r\nVia: x'],
])('%s', (text, expected) => {
  expect(interpolate(text, lookup)).toBe(expected);
});

test('a value is not evaluated again', () => {
  expect(interpolate('{{ $template }}', lookup)).toBe('{{ $cseq }}');
});

test('other delimiters work, even those that an expression uses itself', () => {
  expect(interpolate('{{x}} [$list[1]]', lookup, { delimiters: ['[', ']'] })).toBe('{{x}} b');
  expect(interpolate('|$cseq|-|1|', lookup, { delimiters: ['|', '|'] })).toBe('5-1');
});

test('a value cannot add a header where one line is wanted', () => {
  expect(() => interpolate('{{ $lines }}', lookup, { singleLine: true })).toThrow('`$lines` holds a line break');
  expect(interpolate('a\r\n{{ $cseq }}', lookup, { singleLine: true })).toBe('a\r\n5');
});

test('an expression that is left open is refused', () => {
  expect(() => interpolate('ab {{ $cseq', lookup)).toThrow('The {{ at character 4 (`{{ $cseq`) has no closing }}');
  expect(() => interpolate('{{ ($cseq }}', lookup)).toThrow('expected )');
});

test('an empty delimiter is refused', () => {
  expect(() => interpolate('a', lookup, { delimiters: ['', ''] })).toThrow('not empty');
});

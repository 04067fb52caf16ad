import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../errors.ts';
import { evaluate, formatValue } from './index.ts';

const variables = new Map<string, unknown>(
  Object.entries({
    status: '200',
    cseq: '5',
    nine: '9',
    ten: '10',
    national: '0044123',
    global: '+44123',
    empty: '',
    version: '9007199254740993',
    routes: ['a', 'b', 'c'],
    hostile: '\x1b[2J',
    object: {},
    nan: NaN,
    half: 'x'.repeat(600_000),
  }),
);
const run = (source) => evaluate(source, (name) => variables.get(name));

describe('values', () => {
  test.each([
    ['1 + 2 * 3', 7],
    ['(1 + 2) * 3', 9],
    ['10 - 3 - 2', 5],
    ['7 / 2', 3.5],
    ['-7 % 4', -3],
    ['0 * -1', 0],
    ['0.1 + 0.2 == 0.3', true],
    ['100.1 - 100', 0.1],
    ['0.1 * 3', 0.3],
    ['9007199254740990 + 1', 9007199254740991],
    ['$cseq + 1', 6],
    ['$ten - $nine', 1],
    ['$status == 200', true],
    ['$status != 200', false],
    ['$nine < $ten', true],
    ['$ten <= 10 && $ten >= 10 && !($ten > 10)', true],
    ["$national == '44123'", false],
    ["'1.0' == '1'", false],
    ['$nine ~ $national', '90044123'],
    ["'n' ~ $cseq + 1 == 'n6'", true],
    ['true || false && false', true],
    ["false ? 1 : true ? 'b' : 'c'", 'b'],
    ['$routes[0] ~ $routes[-1]', 'ac'],
    ['[[1, 2], []][0][1]', 2],
    ["$routes ~ ['d']", ['a', 'b', 'c', 'd']],
    ['[$status] == [200]', true],
    ['[1] == [1, 2]', false],
    [String.raw`'it\'s' ~ "\r\n\t\\\""`, 'it\'s\r\n\t\\"'],
    ["length($routes) ~ length('é😀')", '32'],
    ["number($national) + number(' +1 ')", 44124],
    ["string(5) == '5'", true],
    ['substring($national, 2, 4) ~ substring($national, -1) ~ substring($cseq, 3)', '443'],
    ["[contains($routes, 'b'), contains($routes, 'x'), contains($global, 441)]", [true, false, true]],
    ["[startsWith($global, '+'), endsWith($global, '+')]", [true, false]],
    ["upper('aB') ~ lower('aB') ~ trim(' c ')", 'ABabc'],
    ['pad(number($national) + 1, 7)', '0044124'],
    ["join(split('a;b', ';'), '-')", 'a-b'],
    ['[abs(-2), floor(2.7), round(2.5), min($nine, $ten), max($nine, $ten)]', [2, 2, 3, 9, 10]],
  ])('%s', (source, expected) => {
    expect(run(source)).toStrictEqual(expected);
  });

  test.each(['!(false && $unset)', 'true || 1 / 0', 'true ? true : $unset'])('%s skips the unused side', (source) => {
    expect(run(source)).toBe(true);
  });

  test('a parsed expression reads the variables anew each time', () => {
    expect([1, 2].map((value) => evaluate('$a * 2', () => value))).toEqual([2, 4]);
  });

  test('whole-number arithmetic agrees with BigInt', () => {
    const number = fc.integer({ min: -9999, max: 9999 });
    fc.assert(
      fc.property(number, number, number, (a, b, c) => {
        expect(BigInt(run(`${a} - ${b} * ${c} + ${a} % 7`))).toBe(BigInt(a) - BigInt(b) * BigInt(c) + (BigInt(a) % 7n));
      }),
      { seed: 1 },
    );
  });

  test('the longest chain of operators fits the stack', () => {
    expect(run(Array(1000).fill('1').join('+'))).toBe(1000);
  });
});

describe('mistakes', () => {
  test.each([
    ['$nine + $ten', 'character 7: + adds numbers and never joins text'],
    ["'9' + 1001", 'character 5: + adds numbers and never joins text'],
    ['$national + 1', "the text '0044123' would lose its leading zero"],
    ['$national == 44123', 'would lose its leading zero'],
    ['$global > 1', 'would lose its leading +'],
    ['$national == 0044123', 'character 14: 0044123 would lose its leading zero as a number. If it is text, quote it'],
    ['$global == +44123', 'Quote a phone number'],
    ['$empty == 0', "expected a number, but got the text ''"],
    ["'a' < 'b'", "expected a number, but got the text 'a'"],
    ["number('0x10')", 'expected a number'],
    ['$version + 1', 'too large to be exact'],
    ['9007199254740991 + 1', 'too large to be exact'],
    ['9007199254740993', 'too large to be exact'],
    ["'true' == true", "cannot compare the text 'true' with the boolean true"],
    ["$routes == 'a'", 'cannot compare an array of 3'],
    ['1 < 2 < 3', 'expected a number, but got the boolean true'],
    ['$status && true', 'expected true or false'],
    ['1 + $unset', 'character 5: the variable $unset is not set'],
    ['1 / (2 - 2)', 'character 3: division by zero'],
    ['1 % 0', 'division by zero'],
    ['1.5 % 1', 'expected a whole number'],
    ['$routes[3]', 'index 3 is outside an array of 3'],
    ["$routes['length']", 'expected a number'],
    ['$status[0]', 'expected an array'],
    ["$routes ~ 'a'", 'Pick an item, or use join()'],
    ['pad(-1, 3)', 'expected only digits'],
    ['', 'expected a value, but found the end'],
    ['(1', 'character 3: expected ), but found the end'],
    ['1 2', 'expected an operator, but found 2'],
    ['$status = 200', 'Compare with =='],
    ['$status === 200', 'Compare with =='],
    ['true and false', 'Write && for "and"'],
    ['status', 'Write $status for a variable'],
    ['2s', '2s is not a number'],
    ["'open", 'character 1: this quote is never closed'],
    [String.raw`'\d'`, 'unknown escape'],
    ['constructor(1)', 'unknown function constructor'],
    ["substring('a')", 'Write substring(text, start, end?)'],
    ['$hostile + 1', String.raw`'\x1b[2J'`],
    ['$object', 'a value must be text'],
    ['$nan', 'a finite number'],
    ['$half ~ $half', 'too large: the limit is 1000000'],
    ['[$half, $half]', 'too large: the limit is 1000000'],
    ['pad(1, 999999999999)', 'too large: the limit is 1000000'],
    ["join(split($half, ''), $half)", 'too large: the limit is 1000000'],
    ['('.repeat(51), 'nested more than 50 deep'],
    ['!'.repeat(51), 'nested more than 50 deep'],
    ['1'.repeat(2001), 'the limit is 2000'],
  ])('%# is refused with its cause', (source, message) => {
    expect(() => run(source)).toThrow(UsageError);
    expect(() => run(source)).toThrow(message);
  });

  test('any sequence of tokens gives a value or a UsageError', () => {
    const token = fc.constantFrom(
      ...`1 0 'a' $cseq $routes true ( ) [ ] , ? : + - / ~ == < && ! length ' \\`.split(' '),
    );
    fc.assert(
      fc.property(fc.array(token, { maxLength: 7 }), (tokens) => {
        try {
          return run(tokens.join(' ')) !== undefined;
        } catch (error) {
          return error instanceof UsageError;
        }
      }),
      { seed: 2, numRuns: 2000 },
    );
  });
});

test('a value is written without an exponent, and an array with commas', () => {
  expect(formatValue([1e-7, 1e21, true, ['a']])).toBe('0.0000001, 1000000000000000000000, true, a');
});

import { expect, test, vi } from 'vitest';
import { rememberingLast } from './small.ts';

test('works a result out again when any of the three values differs, and only then', () => {
  const work = vi.fn((a: number, b: number, c: number) => [a, b, c]);
  const ask = rememberingLast(work);
  expect(ask(1, 2, 3)).toBe(ask(1, 2, 3));
  expect([ask(0, 2, 3), ask(0, 0, 3), ask(0, 0, 0)].join(' ')).toBe('0,2,3 0,0,3 0,0,0');
  expect(work).toHaveBeenCalledTimes(4);
});

test('what throws, throws again', () => {
  const parse = rememberingLast((text: string) => JSON.parse(text));
  expect(parse('1')).toBe(1);
  expect(() => parse('{')).toThrow(SyntaxError);
  expect(() => parse('{')).toThrow(SyntaxError);
});

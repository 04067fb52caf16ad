import fc from 'fast-check';
import type { Edit } from './edit.ts';
import type { Field } from './fields.ts';
import type { Line } from './lines.ts';
import { editsOf, type Mutation } from './mutations.ts';

function textOf(unit: fc.Arbitrary<string>): fc.Arbitrary<string> {
  return fc.string({ unit, minLength: 1, maxLength: 6 });
}

/** Buffers and integers come in powers of two, and bugs lie one off them. */
function nearPowerOfTwo(highest: number): fc.Arbitrary<bigint> {
  return fc
    .tuple(fc.integer({ min: 2, max: highest }), fc.integer({ min: -2, max: 2 }))
    .map(([power, off]) => 2n ** BigInt(power) + BigInt(off));
}

const COUNT = fc.oneof(nearPowerOfTwo(15).map(Number), fc.integer({ min: 2, max: 9000 }));
const NUMBER = fc.tuple(fc.constantFrom('', '', '-', '+', '000'), nearPowerOfTwo(65)).map((parts) => parts.join(''));
const PUNCTUATION = textOf(fc.constantFrom(...'"\\<>;,:=@/?&()[]* \t\r\n'));
const ODD_BYTES = textOf(
  fc.oneof(
    fc.integer({ min: 0x7f, max: 0x11f }).map((code) => String.fromCharCode(code % 0x100)),
    fc.nat(255).map((code) => `%${code.toString(16)}`),
    fc.constantFrom('%', '%s', '%n', '%%'),
  ),
);

const DIALLED = /\*|%(?:2[3ab]|3\d)/;

/** Any edit of a class that applies to the field. None adds a digit to a user, which might be somebody's number. */
export function randomEdit(mutation: Mutation, field: Field, line: Line): fc.Arbitrary<Edit> {
  const planned = fc.constantFrom(...editsOf(mutation, field, line, 2));
  const isAddress = field.kind === 'user' || field.kind === 'host' || field.kind === 'port';
  const adding = (text: fc.Arbitrary<string>): fc.Arbitrary<Edit> =>
    fc.record({
      op: isAddress ? fc.constant('append' as const) : fc.constantFrom('append', 'prepend', 'set'),
      text: field.kind === 'user' ? text.filter((each) => !DIALLED.test(each)) : text,
      times: fc.oneof({ arbitrary: fc.constant(1), weight: 3 }, fc.integer({ min: 2, max: 600 })),
    });
  const varied = (times: fc.Arbitrary<number>): fc.Arbitrary<Edit> =>
    fc.tuple(planned, times).map(([edit, count]) => ({ ...edit, times: count }));
  if (mutation === 'long') return varied(COUNT);
  if (mutation === 'repeated') return varied(fc.integer({ min: 2, max: 400 }));
  if (mutation === 'length') return varied(fc.integer({ min: -200, max: 70_000 }).filter((by) => by !== 0));
  if (mutation === 'numeric') return NUMBER.map((text) => ({ op: 'set', text }));
  if (mutation === 'encoding') return adding(ODD_BYTES);
  if (mutation === 'delimiter') return adding(PUNCTUATION);
  return mutation === 'truncated' && !isAddress ? varied(fc.nat(100)) : planned;
}

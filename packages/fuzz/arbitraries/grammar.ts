/** The operators of ABNF, and the basic rules of RFC 3261 §25.1. A choice shrinks to its first, so that is the plainest. */
import fc from 'fast-check';

export type Rule = fc.Arbitrary<string>;
type Part = Rule | string;

function ruleOf(part: Part): Rule {
  return typeof part === 'string' ? fc.constant(part) : part;
}

export function sequence(...parts: Part[]): Rule {
  return fc.tuple(...parts.map(ruleOf)).map((texts) => texts.join(''));
}

export function either(...parts: Part[]): Rule {
  if (parts.every((part) => typeof part === 'string')) return fc.constantFrom(...parts);
  return fc.oneof({ withCrossShrink: true }, ...parts.map(ruleOf));
}

/** `usual` four times in five. */
export function mostly(usual: Part, ...others: Part[]): Rule {
  return fc.oneof({ withCrossShrink: true }, { arbitrary: ruleOf(usual), weight: 4 }, either(...others));
}

export function optional(...parts: Part[]): Rule {
  return either('', sequence(...parts));
}

export function rarely(...parts: Part[]): Rule {
  return mostly('', sequence(...parts));
}

export function repeat(part: Rule, minLength: number, maxLength: number): Rule {
  return fc.array(part, { minLength, maxLength, size: 'max' }).map((texts) => texts.join(''));
}

export function separated(item: Rule, separator: Part, most = 3): Rule {
  // One array, so that shrinking can drop any item, the first too.
  return fc
    .array(fc.tuple(ruleOf(separator), item), { minLength: 1, maxLength: most, size: 'max' })
    .map((pairs) => pairs.flat().slice(1).join(''));
}

export function oneOf(characters: string): Rule {
  return fc.constantFrom(...characters);
}

export function number(min: number, max: number): Rule {
  return fc.integer({ min, max }).map(String);
}

/** Up to `most` of these, no two with one name (RFC 3261 §7.3.1, §19.1.1). */
export function distinct(parameter: Rule, most: number): Rule {
  const selector = (written: string): string => /[^\s;,=]+/.exec(written)?.[0].toLowerCase() ?? '';
  return fc.uniqueArray(parameter, { maxLength: most, selector }).map((texts) => texts.join(''));
}

export const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
export const DIGITS = '0123456789';
export const ALPHANUMERIC = LETTERS + DIGITS;
export const UNRESERVED = `${ALPHANUMERIC}-_.!~*'()`;
const TOKEN_MARKS = "-.!%*_+`'~";
const ASCII = String.fromCodePoint(...Array.from({ length: 128 }, (_, code) => code));
const VISIBLE = `a${ASCII.slice(0x21, 0x7f)}`;

export function visibleBut(excluded: string): Rule {
  return fc.constantFrom(...[...VISIBLE].filter((character) => !excluded.includes(character)));
}

/** Two, three and four bytes of UTF-8. The list is of what code often takes for a space, a line break or a fault. */
export const nonAscii: Rule = either(
  oneOf('éß中😀\u0085\u00a0\u2028\u202e\ufeff\ufffd'),
  fc
    .oneof(fc.integer({ min: 0x80, max: 0xd7ff }), fc.integer({ min: 0xe000, max: 0x10_ffff }))
    .map((code) => String.fromCodePoint(code)),
);

/** LWS, but for folding: a value stays on one line. */
export const space: Rule = either(' ', ' ', ' ', ' ', '\t', '  ', ' \t ');

/** A separator, and the whitespace that may stand around it. */
export function spaced(mark: string): Rule {
  return either(...Array<string>(8).fill(mark), `${mark} `, ` ${mark}`, ` ${mark} `, `\t${mark}\t`);
}

export const semicolon: Rule = spaced(';');
export const comma: Rule = spaced(',');
export const equals: Rule = spaced('=');
export const slash: Rule = spaced('/');

export const token: Rule = mostly(
  repeat(oneOf(ALPHANUMERIC), 1, 8),
  repeat(oneOf(`a${TOKEN_MARKS}`), 1, 8),
  repeat(oneOf(ALPHANUMERIC + TOKEN_MARKS), 1, 40),
);

/** A name that no RFC has given a meaning, and so a grammar. */
export const extension: Rule = sequence(either('x', 'X-', ...TOKEN_MARKS), token);
export const word: Rule = either(token, repeat(oneOf(`a1${TOKEN_MARKS}()<>:\\"/[]?{}`), 1, 16));
export const seconds: Rule = mostly(number(0, 7200), number(0, 2 ** 32 - 1), sequence('00', number(0, 99)));

export function hex(least: number, most: number): Rule {
  return repeat(oneOf(`${DIGITS}abcdef`), least, most);
}

const escaped: Rule = either(
  either('%20', '%00', '%25', '%40', '%3a', '%3B', '%0d%0A', '%C3%A9', '%ff'),
  sequence('%', hex(2, 2)),
);

/** A piece of a URI: what is unreserved, `marks`, and escapes. */
export function uriText(marks: string, least = 1): Rule {
  const odd = either(oneOf(UNRESERVED), oneOf(marks), escaped);
  return either(repeat(oneOf(ALPHANUMERIC), least, 8), repeat(odd, least, 10));
}

const quotedPair: Rule = sequence('\\', mostly(oneOf('"\\()a'), oneOf(ASCII.replace(/[\r\n]/g, ''))));

export const quotedString: Rule = sequence(
  '"',
  repeat(mostly(visibleBut('"\\'), space, oneOf(',;<>'), quotedPair, nonAscii), 0, 12),
  '"',
);

function commentOf(depth: number): Rule {
  const nested = depth > 0 ? [commentOf(depth - 1)] : [];
  return sequence('(', repeat(mostly(visibleBut('()\\'), space, quotedPair, nonAscii, ...nested), 0, 10), ')');
}

export const comment: Rule = commentOf(3);

/** TEXT-UTF8-TRIM */
export const text: Rule = separated(repeat(mostly(visibleBut(''), nonAscii), 1, 8), space, 4);

import { UsageError } from '../errors.ts';
import { printable } from '../text.ts';
import { evaluate } from './evaluate.ts';
import { MAX_LENGTH } from './parse.ts';
import { isQuote } from './tokens.ts';
import { formatValue, type Lookup } from './value.ts';

export interface InterpolateOptions {
  /** What stands before and after an expression. The default is `{{` and `}}`. */
  readonly delimiters?: readonly [string, string] | undefined;
  /** Refuse a value that holds CR or LF, which would start a new header. */
  readonly singleLine?: boolean | undefined;
}

/** Replaces each `{{ expression }}` by its value. A value is never read as an expression again. */
export function interpolate(text: string, lookup: Lookup, options: InterpolateOptions = {}): string {
  const [opener, closer] = options.delimiters ?? ['{{', '}}'];
  if (!opener || !closer) throw new UsageError("Delimiters are two texts that are not empty, such as ['{{', '}}'].");
  let result = '';
  let done = 0;
  for (let start = text.indexOf(opener); start >= 0; start = text.indexOf(opener, done)) {
    const end = findCloser(text, start + opener.length, closer);
    if (end === undefined) {
      throw new UsageError(
        `The ${opener} at character ${start + 1} (\`${printable(text.slice(start), 40)}\`) has no closing ${closer} ` +
          `outside quotes within ${MAX_LENGTH} characters. For a literal ${opener}, write ${opener}'${opener}'${closer}.`,
      );
    }
    result += text.slice(done, start) + valueText(text.slice(start + opener.length, end).trim(), lookup, options);
    done = end + closer.length;
  }
  return result + text.slice(done);
}

function valueText(source: string, lookup: Lookup, { singleLine }: InterpolateOptions): string {
  const value = formatValue(evaluate(source, lookup));
  if (!singleLine || !/[\r\n]/.test(value)) return value;
  throw new UsageError(`The value of \`${printable(source, 120)}\` holds a line break, but must fit on one line.`);
}

/** Passes over quotes and brackets, so that the closer may also occur inside the expression. */
function findCloser(text: string, from: number, closer: string): number | undefined {
  const last = Math.min(text.length, from + MAX_LENGTH);
  let quote = '';
  let depth = 0;
  let firstInBrackets: number | undefined;
  for (let index = from; index <= last; index += 1) {
    const character = text.charAt(index);
    if (quote) {
      if (character === '\\') index += 1;
      else if (character === quote) quote = '';
      continue;
    }
    if (text.startsWith(closer, index)) {
      if (depth <= 0) return index;
      firstInBrackets ??= index;
    }
    if (isQuote(character)) quote = character;
    else if (character === '(' || character === '[') depth += 1;
    else if (character === ')' || character === ']') depth -= 1;
  }
  // A bracket was left open, which the parser explains better.
  return firstInBrackets;
}

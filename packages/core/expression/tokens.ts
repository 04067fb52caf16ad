import { printable } from '../text.ts';
import { Fault } from './fault.ts';

export interface Token {
  readonly kind: 'number' | 'text' | 'variable' | 'word' | 'symbol' | 'end';
  /** As written; for text, without its quotes and escapes. */
  readonly text: string;
  readonly offset: number;
}

const PATTERNS = [
  ['number', /\d[\w.]*/y],
  ['variable', /\$[A-Za-z_]\w*/y],
  ['word', /[A-Za-z_]\w*/y],
  ['symbol', /==(?!=)|!=(?!=)|<=|>=|&&|\|\||!(?!=)|[-+*/%~<>?:,()[\]]/y],
] as const;

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', '\\': '\\', "'": "'", '"': '"' };

const HINTS: Readonly<Record<string, string>> = {
  '=': 'Compare with ==.',
  '!': 'Compare with !=.',
  '&': 'Write && for "and", or ~ to join text.',
  '|': 'Write || for "or".',
  $: 'A variable is $ and a name of letters, digits and _, such as $status.',
};

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let offset = 0;
  while (offset < source.length) {
    if (/\s/.test(source.charAt(offset))) {
      offset += 1;
      continue;
    }
    const [token, end] = isQuote(source.charAt(offset)) ? readText(source, offset) : readPlain(source, offset);
    tokens.push(token);
    offset = end;
  }
  return tokens;
}

export function isQuote(character: string): boolean {
  return character === "'" || character === '"';
}

function readPlain(source: string, offset: number): [Token, number] {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = offset;
    const text = pattern.exec(source)?.[0];
    if (text) return [{ kind, text, offset }, offset + text.length];
  }
  const character = String.fromCodePoint(source.codePointAt(offset) ?? 0);
  const hint = HINTS[character] ?? `Text goes between plain quotes, ' or ".`;
  throw new Fault(`unexpected ${printable(character)}. ${hint}`, offset);
}

function readText(source: string, offset: number): [Token, number] {
  let text = '';
  for (let index = offset + 1; index < source.length; index += 1) {
    const character = source.charAt(index);
    if (character === source.charAt(offset)) return [{ kind: 'text', text, offset }, index + 1];
    if (character !== '\\') {
      text += character;
      continue;
    }
    const escaped = ESCAPES[source.charAt(index + 1)];
    if (escaped === undefined) throw new Fault(`unknown escape. Use \\n, \\r, \\t, \\\\, \\' or \\".`, index);
    text += escaped;
    index += 1;
  }
  throw new Fault('this quote is never closed.', offset);
}

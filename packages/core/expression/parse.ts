import { Fault } from './fault.ts';
import { FUNCTIONS, type BuiltIn } from './functions.ts';
import { ADDING_TEXT, OPERATIONS, type Operation } from './operators.ts';
import { tokenize, type Token } from './tokens.ts';
import type { Value } from './value.ts';

export type Tree = { readonly offset: number } & (
  | { readonly kind: 'literal'; readonly value: Value }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'array'; readonly items: readonly Tree[] }
  | { readonly kind: 'index'; readonly array: Tree; readonly index: Tree }
  | { readonly kind: 'call'; readonly builtIn: BuiltIn; readonly items: readonly Tree[] }
  | { readonly kind: 'not' | 'negate'; readonly operand: Tree }
  | { readonly kind: 'and' | 'or'; readonly left: Tree; readonly right: Tree }
  | { readonly kind: 'operation'; readonly operation: Operation; readonly left: Tree; readonly right: Tree }
  | { readonly kind: 'choice'; readonly condition: Tree; readonly ifTrue: Tree; readonly ifFalse: Tree }
);

export const MAX_LENGTH = 2000;
const MAX_DEPTH = 50;

/** Loosest first. */
const PRECEDENCE = [['||'], ['&&'], ['==', '!='], ['<', '<=', '>', '>='], ['~'], ['+', '-'], ['*', '/', '%']];

const WORD_OPERATORS = new Map([
  ['and', '&&'],
  ['or', '||'],
  ['not', '!'],
]);

export function parse(source: string): Tree {
  if (source.length > MAX_LENGTH) throw new Fault(`it has ${source.length} characters; the limit is ${MAX_LENGTH}.`);
  return new Parser(source).whole();
}

class Parser {
  readonly #tokens: readonly Token[];
  readonly #end: Token;
  #position = 0;
  #depth = 0;

  constructor(source: string) {
    this.#tokens = tokenize(source);
    this.#end = { kind: 'end', text: '', offset: source.length };
  }

  whole(): Tree {
    const tree = this.#choice();
    if (this.#peek().kind !== 'end') throw unexpected(this.#peek(), 'an operator');
    return tree;
  }

  #choice(): Tree {
    const condition = this.#binary(0);
    const mark = this.#accept('?');
    if (!mark) return condition;
    const ifTrue = this.#nested();
    this.#expect(':');
    return { kind: 'choice', condition, ifTrue, ifFalse: this.#nested(), offset: mark.offset };
  }

  #nested(read: () => Tree = () => this.#choice()): Tree {
    this.#depth += 1;
    if (this.#depth > MAX_DEPTH) throw new Fault(`it is nested more than ${MAX_DEPTH} deep.`, this.#peek().offset);
    const tree = read();
    this.#depth -= 1;
    return tree;
  }

  #binary(level: number): Tree {
    const symbols = PRECEDENCE[level];
    if (!symbols) return this.#unary();
    let tree = this.#binary(level + 1);
    for (let operator = this.#accept(...symbols); operator; operator = this.#accept(...symbols)) {
      tree = combine(operator, tree, this.#binary(level + 1));
    }
    return tree;
  }

  #unary(): Tree {
    const operator = this.#accept('!', '-');
    if (!operator) return this.#indexed();
    const operand = this.#nested(() => this.#unary());
    return { kind: operator.text === '!' ? 'not' : 'negate', operand, offset: operator.offset };
  }

  #indexed(): Tree {
    let tree = this.#primary();
    for (let bracket = this.#accept('['); bracket; bracket = this.#accept('[')) {
      tree = { kind: 'index', array: tree, index: this.#nested(), offset: bracket.offset };
      this.#expect(']');
    }
    return tree;
  }

  #primary(): Tree {
    const token = this.#peek();
    const { kind, text, offset } = token;
    this.#position += 1;
    if (kind === 'number') return { kind: 'literal', value: numberOf(token), offset };
    if (kind === 'text') return { kind: 'literal', value: text, offset };
    if (kind === 'variable') return { kind: 'variable', name: text.slice(1), offset };
    if (kind === 'word') return this.#word(token);
    if (text === '[') return { kind: 'array', items: this.#list(']'), offset };
    if (text !== '(') throw unexpected(token, 'a value');
    const tree = this.#nested();
    this.#expect(')');
    return tree;
  }

  #word(token: Token): Tree {
    const { text, offset } = token;
    if (text === 'true' || text === 'false') return { kind: 'literal', value: text === 'true', offset };
    if (WORD_OPERATORS.has(text)) throw unexpected(token, 'a value');
    if (!this.#accept('(')) {
      throw new Fault(`unknown word ${text}. Write $${text} for a variable or '${text}' for text.`, offset);
    }
    const builtIn = FUNCTIONS.get(text);
    if (!builtIn) throw new Fault(`unknown function ${text}. There are: ${[...FUNCTIONS.keys()].join(', ')}.`, offset);
    const items = this.#list(')');
    const required = builtIn.parameters.filter((name) => !name.endsWith('?'));
    if (items.length < required.length || items.length > builtIn.parameters.length) {
      throw new Fault(`wrong number of arguments. Write ${text}(${builtIn.parameters.join(', ')}).`, offset);
    }
    return { kind: 'call', builtIn, items, offset };
  }

  #list(closer: string): Tree[] {
    if (this.#accept(closer)) return [];
    const items = [this.#nested()];
    while (this.#accept(',')) items.push(this.#nested());
    this.#expect(closer);
    return items;
  }

  #peek(): Token {
    return this.#tokens[this.#position] ?? this.#end;
  }

  #accept(...symbols: string[]): Token | undefined {
    const token = this.#peek();
    if (token.kind !== 'symbol' || !symbols.includes(token.text)) return undefined;
    this.#position += 1;
    return token;
  }

  #expect(symbol: string): void {
    if (!this.#accept(symbol)) throw unexpected(this.#peek(), symbol);
  }
}

function combine({ text, offset }: Token, left: Tree, right: Tree): Tree {
  const operation = OPERATIONS.get(text);
  if (!operation) return { kind: text === '&&' ? 'and' : 'or', left, right, offset };
  if (text === '+' && [left, right].some((side) => side.kind === 'literal' && typeof side.value === 'string')) {
    throw new Fault(ADDING_TEXT, offset);
  }
  return { kind: 'operation', operation, left, right, offset };
}

function numberOf({ text, offset }: Token): number {
  const fix = `If it is text, quote it: '${text}'.`;
  if (!/^\d+(?:\.\d+)?$/.test(text)) throw new Fault(`${text} is not a number. ${fix}`, offset);
  if (/^0\d/.test(text)) throw new Fault(`${text} would lose its leading zero as a number. ${fix}`, offset);
  if (Number(text) > Number.MAX_SAFE_INTEGER) throw new Fault(`${text} is too large to be exact. ${fix}`, offset);
  return Number(text);
}

function unexpected(token: Token, wanted: string): Fault {
  const found = { end: 'the end', text: 'quoted text' }[token.kind as string] ?? token.text;
  return new Fault(`expected ${wanted}, but found ${found}.${hintFor(token)}`, token.offset);
}

function hintFor({ kind, text }: Token): string {
  if (kind === 'word' && WORD_OPERATORS.has(text)) return ` Write ${WORD_OPERATORS.get(text)} for "${text}".`;
  return kind === 'symbol' && text === '+' ? " Quote a phone number: '+44123'." : '';
}

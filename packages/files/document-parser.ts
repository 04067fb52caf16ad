import { Composer, isScalar, Lexer, LineCounter, Parser } from 'yaml';
import type { CST, ErrorCode, YAMLError } from 'yaml';
import { MAX_DEPTH, TreeReader, type Report } from './document-tree.ts';
import type { DataDocument } from './document.ts';
import { Mistakes } from './mistakes.ts';

const GENERAL_MESSAGE =
  'this is not valid YAML or JSON. Check brackets and indentation, and quote a value that holds ${...} or any of { } [ ] , : # *';

// The library's own messages quote the source, which may be a password.
const SYNTAX_MESSAGES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'a tab indents this line. YAML needs spaces.',
  BAD_INDENT: 'the indentation is wrong, or a bracket above is not closed.',
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape. Double it, or use single quotes.',
  BAD_SCALAR_START: 'a value that starts with this character needs quotes.',
  BLOCK_AS_IMPLICIT_KEY: 'a key starts inside a value. Check the indentation, and quote a value that holds ": ".',
  MULTILINE_IMPLICIT_KEY: 'a key needs a colon and a space after it.',
  MISSING_CHAR: 'a quote, bracket, comma, colon or space is missing here or above. A value with ${...} needs quotes.',
};

export function parseText(text: string, name: string, what: string): DataDocument {
  const lineCounter = new LineCounter();
  const mistakes = new Mistakes();
  const reported = new Set<number>();
  const report: Report = (offset, message) => {
    const { line, col: column } = lineCounter.linePos(offset);
    if (!reported.has(line)) mistakes.add({ file: name, line, field: `column ${column}`, message });
    reported.add(line);
  };

  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  // With `true` there is always a document, to carry the errors of a file that has none.
  const documents = [...composer.compose(tokenize(text, lineCounter, report), true)];
  reportSyntax(
    documents.flatMap(({ errors }) => errors),
    text,
    report,
  );
  const [first, second] = documents.filter(({ contents }) => !(isScalar(contents) && contents.value === ''));
  if (second) report(second.range[0], 'a second document starts here. Keep one in a file.');
  mistakes.throwIfAny(what);

  const reader = new TreeReader(report);
  const value = reader.readRoot(first?.contents);
  mistakes.throwIfAny(what);
  return { name, value, lineOf: (path) => lineCounter.linePos(reader.offsetOf(path)).line };
}

/** Stops at a stray token, and at deep nesting: the library would recurse until Node aborts. */
function tokenize(text: string, lineCounter: LineCounter, report: Report): CST.Token[] {
  const parser = new Parser(lineCounter.addNewLine);
  const tokens: CST.Token[] = [];
  lineCounter.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    if (tokens.at(-1)?.type === 'error') return tokens;
    // Besides the collections, the stack holds the document and a scalar.
    if (parser.stack.length <= MAX_DEPTH + 2) continue;
    report(parser.offset, `the data is nested more than ${MAX_DEPTH} deep. Check the indentation and brackets above.`);
    return [];
  }
  return [...tokens, ...parser.end()];
}

/** A wrong kind of space makes the lines after it look wrong too, so it is reported alone. */
function reportSyntax(errors: readonly YAMLError[], text: string, report: Report): void {
  if (errors.length === 0) return;
  const noBreakSpace = text.search(/(?<=^ {0,99}|[:-])\u00a0/m);
  if (noBreakSpace >= 0) {
    return report(noBreakSpace, 'this is a no-break space, as copied from a web page. Use plain spaces throughout.');
  }
  const tabs = errors.filter(({ code }) => code === 'TAB_AS_INDENT');
  for (const { pos, code } of tabs.length > 0 ? tabs : errors) report(pos[0], SYNTAX_MESSAGES[code] ?? GENERAL_MESSAGE);
}

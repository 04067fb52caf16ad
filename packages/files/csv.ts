import type { Options } from 'csv-parse/sync';
import { readLines, unreadable, type ReadTextOptions } from './read.ts';

export interface CsvRow {
  /** The line of the file on which the row ends. */
  readonly line: number;
  /** Always text. Spaces around a cell count only inside its quotes. */
  readonly cells: readonly string[];
}

export interface CsvTable {
  readonly header: CsvRow | undefined;
  /** Without empty rows, the header and what stands above it. */
  readonly rows: readonly CsvRow[];
}

export interface CsvOptions extends ReadTextOptions {
  /** Which of the first rows is the header, if any. A row is asked about once for each possible delimiter. */
  findHeader?(firstRows: readonly CsvRow[]): CsvRow | undefined;
}

type Parse = (text: string, options: Options) => unknown;

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 20;
const MAX_ROWS = 200_000;
const MAX_LINE_LENGTH = 65_536;

/** Reads a table as spreadsheets and people write it, whatever its delimiter, encoding and line ends. */
export async function readCsv(path: string, what: string, options: CsvOptions = {}): Promise<CsvTable> {
  const whole = await readLines(path, what, options);
  const refusal = exceededLimit(whole);
  if (refusal) throw unreadable(path, what, refusal);
  const { parse } = await import('csv-parse/sync');
  const declared = /^"?sep=([^\n"])[^\n]*/i.exec(whole);
  const text = whole.slice(declared?.[0].length ?? 0);
  const delimiter = declared?.[1] ?? detectDelimiter(parse, text, options);
  const { rows, brokenLine } = parseRows(parse, text, delimiter);
  if (brokenLine !== undefined) {
    const fix = 'Put the whole cell in quotes, and double each quote inside it.';
    throw unreadable(path, what, `A quote in the row at line ${brokenLine} is not closed where its cell ends. ${fix}`);
  }
  const header = options.findHeader?.(rows.slice(0, SAMPLE_ROWS));
  return { header, rows: header ? rows.slice(rows.indexOf(header) + 1) : rows };
}

function exceededLimit(text: string): string | undefined {
  const lines = text.split('\n', MAX_ROWS + 2);
  if (lines.length > MAX_ROWS + 1) return `It has more than ${MAX_ROWS} lines, which is the limit.`;
  const long = lines.findIndex((line) => line.length > MAX_LINE_LENGTH);
  return long < 0 ? undefined : `Line ${long + 1} has more than ${MAX_LINE_LENGTH} characters, which is the limit.`;
}

/** The one that splits the header best. Without a header, the one that most rows have first. */
function detectDelimiter(parse: Parse, text: string, { findHeader }: CsvOptions): string {
  const lines = text.split('\n').filter((line) => /[^\s,;|"]/.test(line));
  const sample = lines.slice(0, SAMPLE_ROWS);
  const firsts = sample.map((line) => /[,;\t|]/.exec(line.replace(/"[^"]*"/g, ''))?.[0]);
  const scored = DELIMITERS.map((delimiter) => ({
    delimiter,
    columns: findHeader?.(parseRows(parse, sample.join('\n'), delimiter).rows)?.cells.length ?? 0,
    votes: firsts.filter((first) => first === delimiter).length,
  }));
  return scored.toSorted((a, b) => b.columns - a.columns || b.votes - a.votes)[0]?.delimiter ?? ',';
}

function parseRows(parse: Parse, text: string, delimiter: string): { rows: CsvRow[]; brokenLine?: number } {
  const rows: CsvRow[] = [];
  let lastLine = 0;
  const collect = (record: string[], { lines }: { lines: number }): null => {
    lastLine = lines;
    if (record.some((cell) => cell.trim() !== '')) rows.push({ line: lines, cells: record.map(withoutFormula) });
    return null;
  };
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
      on_record: collect,
    });
    return { rows };
  } catch {
    // The library's message quotes the cell, which may be a password.
    return { rows, brokenLine: lastLine + 1 };
  }
}

/** `="0044"` is how a file makes Excel keep leading zeros. */
function withoutFormula(cell: string): string {
  return /^="([^"]*)"$/.exec(cell)?.[1] ?? cell;
}

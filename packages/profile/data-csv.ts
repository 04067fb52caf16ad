import { UsageError } from '#core';
import { Mistakes, readCsv, type CsvRow } from '#files';
import { width } from './account-columns.ts';
import { FORMATTED_NUMBER, FORMULA_ERROR, isSpoiled, SPOILED, withoutApostrophe } from './spreadsheet.ts';

const NAME = /^[A-Za-z_]\w*$/;

function nameOf(cell: string): string {
  return cell
    .trim()
    .replace(/^\$/, '')
    .replaceAll(/[\s-]+/g, '_');
}

function isComment({ cells: [first = ''] }: CsvRow): boolean {
  return first.startsWith('# ') && !FORMULA_ERROR.test(first);
}

/** A title has fewer cells than the rows below it. */
function findHeader(rows: readonly CsvRow[]): CsvRow | undefined {
  const filled = ({ cells }: CsvRow): string[] => cells.map(nameOf).filter((name) => name !== '');
  const named = rows.filter((row) => filled(row).every((name) => NAME.test(name)));
  const header = named.find((row) => filled(row).length > 1) ?? named[0];
  const isTitle = (row: CsvRow): boolean =>
    isComment(row) || (filled(row).length === 1 && /[\p{L}]/u.test(row.cells.join('')));
  return header && rows.slice(0, rows.indexOf(header)).every(isTitle)
    ? header
    : named[0] === rows[0]
      ? named[0]
      : undefined;
}

function namesOf(header: CsvRow, file: string): string[] {
  const names = header.cells.map(nameOf);
  const folded = names.map((name) => name.toLowerCase());
  const twice = names.find((name, place) => name !== '' && folded.indexOf(name.toLowerCase()) < place);
  if (twice === undefined) return names;
  throw new UsageError(`${file}:${header.line}: two columns have one name. Is the header missing?`);
}

/**
 * Rows of variables, named by the header. Each is also there in lower case, since people capitalize headers.
 * No mistake repeats a cell, which may be a PIN.
 */
export async function loadDataRows(file: string): Promise<Record<string, string>[]> {
  const { header, rows } = await readCsv(file, 'data file', { findHeader });
  if (!header)
    throw new UsageError(
      `${file} needs a header that names each column's variable in letters, digits and _, such as number.`,
    );
  const names = namesOf(header, file);
  const mistakes = new Mistakes();
  const repeatsHeader = ({ cells }: CsvRow): boolean =>
    names.every((name, place) => name === nameOf(cells[place] ?? ''));
  const read = (row: CsvRow): Record<string, string> => {
    const note = (message: string, field?: string): void => mistakes.add({ file, line: row.line, field, message });
    if (width(row) > width(header))
      note(`the row has ${width(row)} cells for ${width(header)} columns. Quote a cell that holds the delimiter.`);
    const entries = names.flatMap((name, place): [string, string][] => {
      const cell = withoutApostrophe(row.cells[place] ?? '');
      if (name === '') return [];
      if (isSpoiled(cell) || (/^number$/i.test(name) && FORMATTED_NUMBER.test(cell))) note(SPOILED, name);
      return [name, name.toLowerCase()].map((key) => [key, cell]);
    });
    return Object.fromEntries(entries);
  };
  const table = rows.filter((row) => !isComment(row) && !repeatsHeader(row)).map(read);
  mistakes.throwIfAny('data file');
  if (table.length === 0) throw new UsageError(`${file} has no rows below its header.`);
  return table;
}

import { UsageError } from '#core';
import { Mistakes, readCsv, type CsvRow } from '#files';
import { width } from './account-columns.ts';
import { FORMATTED_NUMBER, isSpoiled, SPOILED, withoutApostrophe } from './spreadsheet.ts';

const NAME = /^[A-Za-z_]\w*$/;

function nameOf(cell: string): string {
  return cell
    .trim()
    .replace(/^\$/, '')
    .replaceAll(/[\s-]+/g, '_');
}

function isComment({ cells: [first = ''] }: CsvRow): boolean {
  return /^(?:# |```)/.test(first);
}

function filled({ cells }: CsvRow): string[] {
  return cells.filter((cell) => cell.trim() !== '');
}

function isNames(row: CsvRow | undefined): boolean {
  return row !== undefined && filled(row).every((cell) => NAME.test(nameOf(cell)));
}

/** The first row that is no title: a lone text above several names, or above one name if it is a phrase or set apart. */
function findHeader(firstRows: readonly CsvRow[]): CsvRow | undefined {
  const rows = firstRows.filter((row) => !isComment(row));
  const isTitle = (row: CsvRow, place: number): boolean => {
    const [text = '', ...others] = filled(row);
    if (others.length > 0 || !/\p{L}/u.test(text)) return false;
    const below = rows.slice(place + 1);
    if (!isNames(row) || below.some((later) => filled(later).length > 1)) return true;
    return below.some(isNames) && (/\s/.test(text.trim()) || (below[0]?.line ?? 0) > row.line + 1);
  };
  const header = rows.find((row, place) => !isTitle(row, place));
  return isNames(header) ? header : undefined;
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
    if (width(row) > width(header) || row.cells.length < width(header))
      note(
        `the row has ${row.cells.length} cells for ${width(header)} columns. Complete it, and quote a cell that holds the delimiter.`,
      );
    const entries = names.flatMap((name, place): [string, string][] => {
      const cell = withoutApostrophe(row.cells[place] ?? '');
      if (name === '') return [];
      if (/\p{Cc}/u.test(cell)) note('holds a line break or a control character. Is a quote left open?', name);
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

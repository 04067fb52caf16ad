import { UsageError } from '#core';
import { readCsv, type CsvRow, type Mistakes } from '#files';
import { findHeader, layoutOfHeader, layoutWithoutHeader, width, type Column, type Layout } from './account-columns.ts';
import { readHost } from './addresses.ts';
import { FORMATTED_NUMBER, FORMULA_ERROR, isSpoiled, SPOILED, withoutApostrophe } from './spreadsheet.ts';
import type { Account } from './types.ts';
import { checkUser } from './user.ts';

export interface AccountRow {
  readonly account: Account;
  readonly line: number;
}

export interface AccountsCsvOptions {
  readonly encoding: string | undefined;
  readonly hasDefaultPassword: boolean;
}

const MAX_CELL_LENGTH = 256;

/** The accounts of a file. No mistake repeats a cell: with the columns mixed up, any cell may be a password. */
export async function readAccountsCsv(
  file: string,
  { encoding, hasDefaultPassword }: AccountsCsvOptions,
  mistakes: Mistakes,
): Promise<AccountRow[]> {
  const { header, rows: allRows } = await readCsv(file, 'accounts file', { encoding, findHeader });
  const noting = <T>(row: CsvRow | undefined, field: string | undefined, read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      mistakes.add({ file, line: row?.line, field, message: error.message });
      return undefined;
    }
  };

  const layout = header
    ? noting(header, 'header', () => layoutOfHeader(header, hasDefaultPassword))
    : noting(allRows[0], undefined, () => layoutWithoutHeader(allRows.filter((row) => !isComment(row, 0))));
  if (!layout) return [];
  const rows = allRows.filter((row) => !isComment(row, layout.get('user')) && !repeats(header, row));
  if (rows.length === 0) throw new UsageError(`${file} holds no accounts.`);

  return rows.flatMap((row) => {
    if (!noting(row, undefined, () => checkShape(row, header, layout, hasDefaultPassword))) return [];
    const account: Partial<Account> = {};
    for (const [column, index] of layout) {
      const value = noting(row, column, () => readCell(row.cells[index] ?? '', column));
      if (value) account[column] = value;
    }
    return account.user === undefined ? [] : [{ account: { ...account, user: account.user }, line: row.line }];
  });
}

/** In any other column than the user's, a # may start a name or a password. */
function isComment(row: CsvRow, userIndex: number | undefined): boolean {
  const [first = ''] = row.cells;
  return first.startsWith('#') && !FORMULA_ERROR.test(first) && (userIndex === 0 || row.cells.length === 1);
}

/** Files that are joined together repeat their header. */
function repeats(header: CsvRow | undefined, row: CsvRow): boolean {
  return header !== undefined && header.cells.every((cell, index) => cell === (row.cells[index] ?? '').trim());
}

function checkShape(row: CsvRow, header: CsvRow | undefined, layout: Layout, hasDefaultPassword: boolean): true {
  const columns = header ? width(header) : layout.size;
  if (width(row) > columns) {
    throw new UsageError(
      `the row has ${width(row)} cells for ${columns} columns. Quote a cell that holds the delimiter.`,
    );
  }
  if (header && !hasDefaultPassword && row.cells.length <= (layout.get('password') ?? -1)) {
    throw new UsageError('the row ends before the password column. Complete it or remove it.');
  }
  return true;
}

function readCell(cell: string, column: Column): string {
  const text = column === 'password' ? cell : cell.trim();
  if (/\p{Cc}/u.test(text)) throw new UsageError('holds a line break or a control character. Is a quote left open?');
  if (text.length > MAX_CELL_LENGTH) throw new UsageError(`has more than ${MAX_CELL_LENGTH} characters.`);
  const isIdentifier = column === 'user' || column === 'authUser';
  if (isSpoiled(text) || (isIdentifier && FORMATTED_NUMBER.test(text))) throw new UsageError(SPOILED);
  if (column === 'domain' && text) return readHost(text);
  const value = isIdentifier ? withoutApostrophe(text) : text;
  if (column !== 'user') return value;
  if (!/[\p{L}\p{N}]/u.test(value)) throw new UsageError('has no letter or digit. Fill it in, or remove the row.');
  checkUser(value);
  return value;
}

import { UsageError } from '#core';
import { nearMiss, type CsvRow } from '#files';
import type { Account } from './types.ts';

export type Column = keyof Account;

/** Which cell of a row holds what. */
export type Layout = ReadonlyMap<Column, number>;

/** In lower case, without punctuation and without a leading "SIP". The first is the column's own name. */
const NAMES: Readonly<Record<Column, readonly string[]>> = {
  user: ['user', 'username', 'userid', 'account', 'extension', 'ext', 'number', 'phone', 'phonenumber', 'dn'],
  password: ['password', 'pass', 'passwd', 'pwd', 'pw', 'secret', 'authpassword', 'authenticationpassword'],
  authUser: ['authuser', 'authusername', 'authid', 'authname', 'authenticationid', 'authorizationuser', 'login'],
  displayName: ['displayname', 'name', 'fullname', 'display', 'calleridname'],
  domain: ['domain'],
};

const COLUMNS = Object.keys(NAMES) as Column[];
const ADD_HEADER = `Start the file with a header row that names its columns: ${COLUMNS.join(', ')}.`;

/** The row that names the user column, and the most others. */
export function findHeader(rows: readonly CsvRow[]): CsvRow | undefined {
  let best: { row: CsvRow; known: number } | undefined;
  for (const [index, row] of rows.entries()) {
    const columns = new Set(row.cells.map(columnOf).filter(Boolean));
    if (!columns.has('user') || row.cells.some((cell) => /^\+?\d+$/.test(cell))) continue;
    // One known word may be somebody's password, unless only titles come before it.
    if (columns.size === 1 && !rows.slice(0, index).every((above) => width(above) === 1)) continue;
    if (columns.size > (best?.known ?? 0)) best = { row, known: columns.size };
  }
  return best?.row;
}

export function layoutOfHeader(header: CsvRow, hasDefaultPassword: boolean): Layout {
  const layout = new Map<Column, number>();
  for (const column of COLUMNS) {
    const index = indexOfColumn(column, header.cells);
    if (index !== undefined) layout.set(column, index);
  }
  const others = header.cells.filter((cell) => cell !== '' && !columnOf(cell));
  const absent = COLUMNS.filter((column) => !layout.has(column));
  for (const cell of others) {
    const meant = nearMiss(fold(cell), absent);
    if (meant) throw new UsageError(`column ${header.cells.indexOf(cell) + 1} is unknown. Did you mean ${meant}?`);
  }
  if (others.length > 0 && !layout.has('password') && !hasDefaultPassword) {
    throw new UsageError('no column is named password. Rename one, or give a password beside csv ("" for none).');
  }
  return layout;
}

/** Without a header, the columns are user and password. Whatever suggests otherwise is refused. */
export function layoutWithoutHeader([first, second]: readonly CsvRow[]): Layout {
  if (first && width(first) > 2)
    throw new UsageError(`there are more than two columns and no user column. ${ADD_HEADER}`);
  if (first && !hasNumber(first) && second && (hasNumber(second) || (hasName(first) && !hasName(second)))) {
    throw new UsageError(`this looks like a title or a header, but no column is named user. ${ADD_HEADER}`);
  }
  return new Map([
    ['user', 0],
    ['password', 1],
  ]);
}

/** The number of cells, without empty ones at the end. */
export function width({ cells }: CsvRow): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

function indexOfColumn(column: Column, cells: readonly string[]): number | undefined {
  const all = [...cells.keys()].filter((index) => columnOf(cells[index] ?? '') === column);
  const exact = all.filter((index) => fold(cells[index] ?? '') === NAMES[column][0]);
  const chosen = exact.length > 0 ? exact : all;
  if (chosen.length <= 1) return chosen[0];
  const names = chosen.map((index) => cells[index]).join(' and ');
  throw new UsageError(`the columns ${names} could each be ${column}. Name exactly one of them ${column}.`);
}

function columnOf(cell: string): Column | undefined {
  const name = fold(cell);
  return COLUMNS.find((column) => NAMES[column].includes(name));
}

function fold(cell: string): string {
  return cell
    .toLowerCase()
    .replace(/[\s_.#*:-]/g, '')
    .replace(/^sip/, '');
}

function hasNumber({ cells }: CsvRow): boolean {
  return /\d/.test(cells[0] ?? '');
}

function hasName({ cells }: CsvRow): boolean {
  return cells.some(columnOf);
}

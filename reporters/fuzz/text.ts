import { printable, type FuzzCoverage, type FuzzFinding } from '#core';
import { alignColumns, plural } from '../text.ts';
import { summarizeCoverage, summarizeFinding, type SummaryFuzz } from './summary.ts';

const MISSED = '>> 0';
const NOT_APPLICABLE = '·';
const ROWS_UNDER_A_HEADING = 40;
const MAX_DIFFERENCE_LINES = 200;
const MAX_DIFFERENCE_WIDTH = 1000;

/** The columns' names stand on a line each, since Allure wraps a line after about 110 characters. */
export function renderCoverage(coverage: FuzzCoverage): string {
  const { title, applicable, covered } = summarizeCoverage(coverage);
  const columns = coverage.columns.map((column) => printable(column, 40));
  const rows = coverage.rows.map(({ name, counts }) => ({
    name: printable(name, 80),
    cells: counts.map((count) => (count === null ? NOT_APPLICABLE : count === 0 ? MISSED : String(count))),
  }));
  const margin = widest([...columns, ...rows.map(({ name }) => name)]);
  const width = widest(rows.flatMap(({ cells }) => cells)) + 2;
  const heading = columns
    .map(
      (column, index) =>
        column.padStart(margin + (index + 1) * width) + '|'.padStart(width).repeat(columns.length - 1 - index),
    )
    .toReversed();
  return [
    `${title}: ${covered} of ${applicable} covered`,
    `A number counts cases. "${MISSED}" was never tried, and "${NOT_APPLICABLE}" does not apply.`,
    ...rows.flatMap(({ name, cells }, index) => [
      ...(index % ROWS_UNDER_A_HEADING === 0 ? ['', ...heading] : []),
      name.padEnd(margin) + cells.map((cell) => cell.padStart(width)).join(''),
    ]),
    '',
  ].join('\n');
}

function widest(texts: readonly string[]): number {
  return texts.reduce((most, { length }) => Math.max(most, length), 0);
}

export function renderFinding(finding: FuzzFinding, seed: number): string {
  const { name, fault, detail, rule, level, file, replay } = summarizeFinding(finding);
  const facts = {
    Case: name,
    Fault: fault,
    Detail: detail,
    Rule: `${rule} (${level})`,
    Seed: String(seed),
    File: file,
    Replay: replay,
  };
  const { difference } = finding;
  const left = difference.length - MAX_DIFFERENCE_LINES;
  return [
    ...alignColumns(Object.entries(facts).flatMap(([label, value]) => (value ? [[label, value] as const] : []))),
    ...(difference.length > 0 ? ['', 'Difference from the valid message'] : []),
    ...difference.slice(0, MAX_DIFFERENCE_LINES).map((line) => `  ${printable(line, MAX_DIFFERENCE_WIDTH)}`),
    ...(left > 0 ? [`  … and ${plural(left, 'more line')}`] : []),
    '',
  ].join('\n');
}

/** For the terminal. A replay command has a line to itself, to be copied. */
export function describeFuzzing({ property, cases, duration, seed, coverage, notes, findings }: SummaryFuzz): string[] {
  const sum = (key: 'covered' | 'applicable'): number => coverage.reduce((total, table) => total + table[key], 0);
  const rate = (cases * 1000) / duration;
  const figures = [
    plural(cases, 'case'),
    ...(duration > 0 ? [`${rate < 10 ? Number(rate.toPrecision(2)) : Math.round(rate)} a second`] : []),
    `seed ${seed}`,
    ...(coverage.length > 0 ? [`${sum('covered')} of ${sum('applicable')} covered`] : []),
  ];
  return [
    `${property}: ${figures.join(', ')}`,
    ...notes.map((note) => `  ${printable(note, 1000)}`),
    ...findings.flatMap(({ name, fault, replay, known, level }) => [
      `  ${known ? 'known:' : level === 'SHOULD' ? 'warning:' : '×'} ${printable(name)}: ${printable(fault)}`,
      ...(replay ? [`    ${replay}`] : []),
    ]),
  ];
}

import { printable, type FuzzCoverage, type FuzzFinding } from '#core';
import { alignColumns, plural } from '../text.ts';
import { summarizeCoverage, summarizeFinding, type SummaryFuzz } from './summary.ts';

const MISSED = '>> 0';
const NOT_APPLICABLE = '·';
const ROWS_UNDER_A_HEADING = 30;
const MAX_DIFFERENCE_LINES = 200;
const MAX_DIFFERENCE_WIDTH = 1000;

export function renderCoverage(coverage: FuzzCoverage): string {
  const { title, applicable, covered } = summarizeCoverage(coverage);
  const heading = ['', ...coverage.columns.map((column) => printable(column, 40))];
  const rows = coverage.rows.map(({ name, counts }) => [
    printable(name, 80),
    ...counts.map((count) => (count === null ? NOT_APPLICABLE : count === 0 ? MISSED : String(count))),
  ]);
  const widths = heading.map(({ length }, index) =>
    rows.reduce((most, row) => Math.max(most, row[index]?.length ?? 0), length),
  );
  const line = (cells: readonly string[]): string =>
    cells.map((cell, index) => cell[index === 0 ? 'padEnd' : 'padStart'](widths[index] ?? 0)).join('  ');
  return [
    `${title}: ${covered} of ${applicable} covered`,
    `A number counts cases. "${MISSED}" was never tried, and "${NOT_APPLICABLE}" does not apply.`,
    ...rows.flatMap((row, index) => (index % ROWS_UNDER_A_HEADING === 0 ? ['', line(heading), line(row)] : line(row))),
    '',
  ].join('\n');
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
    ...findings.flatMap(({ name, fault, replay }) => [
      `  × ${printable(name)}: ${printable(fault)}`,
      ...(replay ? [`    ${replay}`] : []),
    ]),
  ];
}

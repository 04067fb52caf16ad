import { MEASURES, printable } from '#core';
import { describeOverload, formatCount, formatNumber, formatRate, formatTime, type Statistics } from '#load';
import type { SummaryLoad } from './summary.ts';

const RATIOS = ['ser', 'seer', 'isa', 'scr', 'ira'] as const;
const TOTALS = ['attempted', 'succeeded', 'failed', 'unfinished'] as const;
const COLUMNS = ['min', 'mean', 'p50', 'p90', 'p95', 'p99', 'p999', 'max'] as const;

type Row = readonly string[];

/** Names on the left and figures on the right. A table without rows is left out. */
function table(head: Row, rows: readonly Row[]): string[] {
  if (rows.length === 0) return [];
  const widths = head.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0] ?? 0) : cell.padStart(widths[column] ?? 0);
  return [head, ...rows].map((row) => row.map(pad).join('  ').trimEnd());
}

function describeCalls(load: SummaryLoad): string[] {
  const rows = load.scenarios.length > 1 ? [...load.scenarios, { ...load, name: 'all' }] : load.scenarios;
  return table(
    ['Calls', ...TOTALS],
    rows.map((row) => [printable(row.name, 40), ...TOTALS.map((key) => formatNumber(row[key]))]),
  );
}

function describeLevel(load: SummaryLoad): string[] {
  const { cps, mostAtOnce, duration, retransmissions, sharedAccounts, shards } = load;
  // Cut off, not rounded, so that one failure in a million shows neither as 100% nor as 0%.
  const percent = (value: number): string =>
    formatNumber(value > 0 && value < 0.001 ? 0.001 : Math.floor(value * 1000 + 1e-6) / 1000, 3);
  const ratios = RATIOS.flatMap((name) =>
    load[name] === undefined ? [] : `${name.toUpperCase()} ${percent(load[name])}%`,
  );
  return [
    `${formatRate(cps)} calls a second, at most ${formatNumber(mostAtOnce)} at once, ` +
      `${formatCount(retransmissions, 'retransmission')}, in ${formatTime(duration)}`,
    ratios.join('  '),
    sharedAccounts > 0 ? `${formatCount(sharedAccounts, 'call')} used an account that another call was using.` : '',
    shards && shards.count > 1 && !shards.joined
      ? `This is shard ${shards.numbers.join(', ')} of ${shards.count} alone.`
      : '',
  ].filter(Boolean);
}

function describeMeasures(load: SummaryLoad): string[] {
  const measured: [string, Statistics | undefined][] = [
    ...MEASURES.map((name): [string, Statistics | undefined] => [name === 'mos' ? 'mos (score)' : name, load[name]]),
    ['generator lateness', load.generator.lateness],
    ['generator lag', load.generator.lag],
  ];
  const show = (value: number): string => formatNumber(value, value < 10 ? 2 : value < 100 ? 1 : 0);
  return table(
    ['Times (ms)', 'count', ...COLUMNS],
    measured.flatMap(([name, figures]) =>
      figures ? [[name, formatNumber(figures.count), ...COLUMNS.map((key) => show(figures[key]))]] : [],
    ),
  );
}

function describeCauses({ causes }: SummaryLoad, limit: number): string[] {
  if (causes.length === 0) return [];
  const width = formatNumber(causes[0]?.count ?? 0).length;
  return [
    'Failures by cause',
    ...causes
      .slice(0, limit)
      .map(({ text, count }) => `${formatNumber(count).padStart(width)}  ${printable(text, 400)}`),
    ...(causes.length > limit ? ['… the rest is in summary.json'] : []),
  ];
}

/** The state of the generator comes first, since it may explain all the rest. */
export function describeLoad(load: SummaryLoad, maxCauses = Infinity): string[] {
  const blocks = [
    describeOverload(load.generator),
    load.problems.map((problem) => `FAILED: ${printable(problem, 400)}`),
    describeCalls(load),
    describeLevel(load),
    describeMeasures(load),
    describeCauses(load, maxCauses),
    table(
      ['Threshold', 'limit', 'actual', ''],
      load.thresholds.map(({ name, limit, actual, met }) => [name, limit, actual, met ? 'met' : 'NOT MET']),
    ),
  ];
  return blocks.flatMap((lines) => (lines.length === 0 ? [] : ['', ...lines])).slice(1);
}

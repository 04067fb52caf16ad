import { printable } from '#core';
import { describeDevices } from './describe.ts';
import { describeFuzzing } from './fuzz/text.ts';
import { describeLoad } from './load/text.ts';
import type { Summary, SummaryTest } from './summary.ts';
import { alignColumns, firstLine, groupPairs, plural } from './text.ts';

const WIDTH = 100;
const MAX_LINES = 12;
const MAX_STEPS = 40;

/** What Vitest's own summary does not say. Empty sections are left out. */
export function renderTerminalSummary(summary: Summary): string[] {
  const known = describeKnown(summary.tests);
  const strays = summary.strayDeviations ?? [];
  return [
    ...section('Outputs', describeOutputs(summary.outputs), MAX_STEPS),
    ...section('Counters', describeCounters(summary.counters), MAX_LINES),
    ...section(`Warnings (${summary.totals.warnings})`, describeWarnings(summary.tests), 2 * MAX_LINES),
    ...section(`Known deviations (${known.length})`, known, 2 * MAX_LINES),
    ...section('Known deviations that name no spec: correct or remove them', wrap(strays, WIDTH - 2), MAX_LINES),
    ...section(`Skipped (${summary.totals.skipped})`, describeSkips(summary.tests), 3 * MAX_LINES),
    ...section(
      'Fuzzing',
      summary.tests.flatMap(({ fuzz = [] }) => fuzz.flatMap(describeFuzzing)),
      Infinity,
    ),
    ...summary.tests.flatMap(({ name, load = [] }) =>
      load.flatMap((each) => section(`Load: ${name}`, describeLoad(each, MAX_LINES), Infinity)),
    ),
  ];
}

export function renderVerdict({ totals, device, interrupted, error }: Summary): string[] {
  const known = totals.known > 0 ? `${plural(totals.known, 'known deviation')}, ` : '';
  const counts = `${totals.passed} passed, ${totals.failed} failed, ${known}${totals.skipped} skipped`;
  const against = device === null ? '' : ` against ${describeDevices(device)}`;
  return [
    `${counts}, ${plural(totals.warnings, 'warning')}${against}`,
    ...(interrupted ? ['The run was interrupted; these are the results so far.'] : []),
    ...(error === undefined ? [] : [error]),
  ];
}

function section(title: string, lines: readonly string[], limit: number): string[] {
  if (lines.length === 0) return [];
  const rest = lines.length > limit ? ['… the rest is in summary.json'] : [];
  return [title, ...[...lines.slice(0, limit), ...rest].map((line) => line && `  ${line}`), ''];
}

function describeOutputs(outputs: Summary['outputs']): string[] {
  const rows = Object.entries(outputs).map(
    ([step, counts]) => [printable(step, 40), Object.entries(counts).map(describeCount)] as const,
  );
  return alignWrapped(rows);
}

/** One row for each dotted prefix: `sip.sent  ACK 2, INVITE 2`. */
function describeCounters(counters: Summary['counters']): string[] {
  const groups = groupPairs(
    Object.entries(counters).map(([name, count]) => {
      const dot = name.lastIndexOf('.');
      return [printable(name.slice(0, Math.max(dot, 0)), 40), describeCount([name.slice(dot + 1), count])];
    }),
  );
  return alignWrapped([...groups]);
}

function describeWarnings(tests: readonly SummaryTest[]): string[] {
  const pairs = tests.flatMap((test) => test.warnings.map((warning) => [headline(warning), test] as const));
  return [...groupPairs(pairs)].flatMap(([text, warned]) => [text, `  ${listTests([...new Set(warned)], WIDTH - 4)}`]);
}

function describeKnown(tests: readonly SummaryTest[]): string[] {
  return alignColumns(tests.flatMap(({ id, known }) => (known ? [[id, headline(known.evidence)] as const] : [])));
}

/** A line for each reason, the most frequent first. */
function describeSkips(tests: readonly SummaryTest[]): string[] {
  const skipped = tests.filter(({ status }) => status === 'skipped');
  const groups = [...groupPairs(skipped.map((test) => [headline(test.reason), test]))];
  const digits = String(skipped.length).length;
  return groups
    .toSorted(([, first], [, second]) => second.length - first.length)
    .map(([reason, group]) => {
      const start = `${String(group.length).padStart(digits)}  ${reason}  `;
      return start + listTests(group, WIDTH - 2 - start.length);
    });
}

function headline(text: string): string {
  return printable(firstLine(text), 200);
}

/** As many as fit in `width`, and at least one. Ids that follow one another are a range: `SIP-UA-001..040`. */
function listTests(tests: readonly SummaryTest[], width: number): string {
  const runs: SummaryTest[][] = [];
  for (const test of tests) {
    const run = runs.at(-1);
    if (run && follows(test.id, run.at(-1)?.id ?? '')) run.push(test);
    else runs.push([test]);
  }
  let [line, names, left] = ['', '', tests.length];
  for (const run of runs) {
    const [first = '', ...others] = run.map(({ id, name }) => printable(id || name, 60));
    names += `${names && ', '}${first}${others.at(-1)?.replace(/^.*-/, '..') ?? ''}`;
    left -= run.length;
    const longer = left > 0 ? `${names} and ${left} more` : names;
    if (line !== '' && longer.length > width) break;
    line = longer;
  }
  return line;
}

function follows(id: string, previous: string): boolean {
  const [, prefix, number] = /^(.*-)(\d+)$/.exec(previous) ?? [];
  return prefix !== undefined && id === prefix + String(Number(number) + 1).padStart(number?.length ?? 0, '0');
}

function describeCount([name, count]: readonly [string, number]): string {
  return `${printable(name, 40)} ×${count}`;
}

function alignWrapped(rows: readonly (readonly [string, readonly string[]])[]): string[] {
  const room = WIDTH - rows.reduce((widest, [label]) => Math.max(widest, label.length), 0) - 4;
  return alignColumns(
    rows.flatMap(([label, items]) => wrap(items, room).map((line, index) => [index === 0 ? label : '', line] as const)),
  );
}

function wrap(items: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last === undefined || last.length + item.length + 2 > width) lines.push(item);
    else lines[lines.length - 1] = `${last}, ${item}`;
  }
  return lines;
}

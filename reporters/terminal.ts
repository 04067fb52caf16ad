import { printable } from '#core';
import type { Summary, SummaryTest } from './summary.ts';
import { alignColumns, firstLine, plural } from './text.ts';

const WIDTH = 100;
const MAX_LINES = 12;
const MAX_STEPS = 40;
const MAX_NAMES = 4;

/** What Vitest's own summary does not say. Empty sections are left out. */
export function renderTerminalSummary(summary: Summary): string[] {
  return [
    ...section('Outputs', describeOutputs(summary.outputs), MAX_STEPS),
    ...section('Counters', describeCounters(summary.counters), MAX_LINES),
    ...section(`Warnings (${summary.totals.warnings})`, describeWarnings(summary.tests), 2 * MAX_LINES),
    ...section(`Skipped (${summary.totals.skipped})`, describeSkips(summary.tests), 2 * MAX_LINES),
  ];
}

export function renderVerdict({ totals, device, interrupted, error }: Summary): string[] {
  const counts = `${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`;
  const against = device === null ? '' : ` against ${printable(device.name)} (${printable(device.address)})`;
  return [
    `${counts}, ${plural(totals.warnings, 'warning')}${against}`,
    ...(interrupted ? ['The run was interrupted; these are the results so far.'] : []),
    ...(error === undefined ? [] : [error]),
  ];
}

function section(title: string, lines: readonly string[], limit: number): string[] {
  if (lines.length === 0) return [];
  const rest = lines.length > limit ? ['… the rest is in summary.json'] : [];
  return [title, ...[...lines.slice(0, limit), ...rest].map((line) => `  ${line}`), ''];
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
  return listByText(tests.flatMap((test) => [...new Set(test.warnings)].map((warning) => [warning, test] as const)));
}

function describeSkips(tests: readonly SummaryTest[]): string[] {
  return listByText(tests.filter(({ status }) => status === 'skipped').map((test) => [test.reason, test]));
}

/** Each text once, with the tests that have it below. */
function listByText(pairs: readonly (readonly [string, SummaryTest])[]): string[] {
  const groups = groupPairs(
    pairs.map(([text, { id, name }]) => [printable(firstLine(text), 200), printable(id || name, 60)]),
  );
  return [...groups].flatMap(([text, names]) => {
    const rest = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '';
    return [text, `  ${names.slice(0, MAX_NAMES).join(', ')}${rest}`];
  });
}

function describeCount([name, count]: readonly [string, number]): string {
  return `${printable(name, 40)} ×${count}`;
}

function groupPairs(pairs: readonly (readonly [string, string])[]): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [key, value] of pairs) {
    groups.set(key, groups.get(key) ?? []);
    groups.get(key)?.push(value);
  }
  return groups;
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

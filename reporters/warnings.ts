import { printable, printableLines } from '#core';
import type { TestResult } from './run.ts';
import { partyName } from './text.ts';

function warningsWhere({ journal, known }: TestResult, isKnown: boolean): string[] {
  return (journal?.entries ?? []).flatMap((entry) =>
    entry.kind === 'warning' && (known?.warnings.includes(entry.text) ?? false) === isKnown
      ? `${printable(partyName(entry.party))}: ${printableLines(entry.text)}`
      : [],
  );
}

function loadWarnings({ loads = [] }: TestResult): { readonly text: string; readonly count: number }[] {
  return loads.flatMap(({ result }) => result.warnings);
}

/** Those that no known deviation covers. */
export function warningsOf(result: TestResult): string[] {
  const underLoad = loadWarnings(result).map(({ text, count }) => `×${count} ${printable(text, 400)}`);
  return [...warningsWhere(result, false), ...underLoad];
}

/** As `warningsOf`, with those that a full journal dropped. */
export function countWarnings(result: TestResult): number {
  const underLoad = loadWarnings(result).reduce((sum, { count }) => sum + count, 0);
  return (result.journal?.warnings ?? 0) - warningsWhere(result, true).length + underLoad;
}

/** The failures and warnings that a known deviation covers. */
export function knownFindingsOf(result: TestResult): string[] {
  return [...(result.known?.failures ?? []), ...warningsWhere(result, true)];
}

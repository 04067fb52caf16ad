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

/** Those that no known deviation covers. */
export function warningsOf(result: TestResult): string[] {
  return warningsWhere(result, false);
}

/** As `warningsOf`, with those that a full journal dropped. */
export function countWarnings(result: TestResult): number {
  return (result.journal?.warnings ?? 0) - warningsWhere(result, true).length;
}

/** The failures and warnings that a known deviation covers. */
export function knownFindingsOf(result: TestResult): string[] {
  return [...(result.known?.failures ?? []), ...warningsWhere(result, true)];
}

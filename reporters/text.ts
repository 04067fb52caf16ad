import { stripVTControlCharacters } from 'node:util';
import { printableLines } from '#core';

const MAX_TEXT = 20_000;
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Text for an XML or HTML element or a double-quoted attribute. What XML cannot hold becomes a visible escape. */
export function escapeMarkup(text: string): string {
  return printableLines(text).replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

/** Text that was meant for a terminal, without its colours and cut to a length that a report can hold. */
export function plainText(text: string): string {
  const plain = printableLines(stripVTControlCharacters(text.slice(0, MAX_TEXT)));
  return text.length > MAX_TEXT ? `${plain}… (${text.length - MAX_TEXT} more characters)` : plain;
}

export function firstLine(text: string): string {
  return text.split(/\r?\n/, 1)[0] ?? '';
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Seconds since `origin`, such as `+0.012`. */
export function formatOffset(time: number, origin: number): string {
  return `+${(Math.max(0, time - origin) / 1000).toFixed(3)}`;
}

/** A journal entry that belongs to no party belongs to the test. */
export function partyName(party: string): string {
  return party === '' ? 'test' : party;
}

/** Two columns, the first padded to its widest cell. */
export function alignColumns(rows: readonly (readonly [string, string])[]): string[] {
  const width = rows.reduce((widest, [label]) => Math.max(widest, label.length), 0);
  return rows.map(([label, value]) => `${label.padEnd(width)}  ${value}`);
}

export function groupPairs<Value>(pairs: readonly (readonly [string, Value])[]): Map<string, Value[]> {
  const groups = new Map<string, Value[]>();
  for (const [key, value] of pairs) {
    groups.set(key, groups.get(key) ?? []);
    groups.get(key)?.push(value);
  }
  return groups;
}

/** Digits count as numbers, so §9 comes before §10. */
export const compareNaturally: (first: string, second: string) => number = new Intl.Collator('en', { numeric: true })
  .compare;

import { isUtf8 } from 'node:buffer';
import { isListHeader, listItems } from '../names.ts';
import type { Row } from '../row.ts';
import type { Rows } from '../rows.ts';
import { isToken } from '../syntax.ts';
import type { Findings } from './findings.ts';
import { grammarOf, type Grammar } from './grammars.ts';

// oxlint-disable-next-line no-control-regex
export const CONTROL = /[\x00-\x08\x0a-\x1f\x7f]/;
const PAIR_OR_DELIMITER = /\\[^\r\n]|["()]/g;

/** Judges each row by its header's grammar. A row that is known to be sound can only be at fault as a repeat. */
export function checkRows(rows: Rows, bytes: Buffer, findings: Findings): void {
  if (rows.strayLine !== undefined) {
    findings.about('A line', 'RFC 3261 §7.3.1', rows.strayLine).error('among the headers is not "name: value"');
  }
  let isHeadUtf8: boolean | undefined;
  const seen: Grammar[] = [];
  for (const row of rows.list) {
    const grammar = (row.grammar ??= grammarOf(row.key));
    const isRepeat = grammar !== undefined && seen.includes(grammar);
    if (grammar && !isRepeat) seen.push(grammar);
    if (row.isSound && !isRepeat) continue;
    const mayBeGarbled = row.value.includes('\ufffd');
    const isGarbled = mayBeGarbled && !(isHeadUtf8 ??= isUtf8(bytes.subarray(0, rows.bodyStart)));
    const before = findings.count;
    checkRow(row, grammar, isRepeat, isGarbled, findings);
    if (findings.count === before && !mayBeGarbled) row.isSound = true;
  }
}

function checkRow(
  row: Row,
  grammar: Grammar | undefined,
  isRepeat: boolean,
  isGarbled: boolean,
  findings: Findings,
): void {
  const { key, value } = row;
  // Only a token can be the name of a known header.
  const name = grammar?.name ?? row.name;
  if (!grammar && !isToken(name))
    return findings.about('A header name', 'RFC 3261 §25.1', name).error('is not a token');
  findings.about(name, grammar?.rule ?? 'RFC 3261 §25.1', grammar?.secret ? '' : value);
  checkCharacters(value, isGarbled, grammar, findings);
  if (!grammar) return;
  if (isListHeader(key)) checkList(key, value, grammar, findings);
  else checkSingle(value, grammar, isRepeat, findings);
}

function withoutQuotedPairs(value: string, hasComments: boolean): string {
  let depth = 0;
  let isQuoted = false;
  return value.replace(PAIR_OR_DELIMITER, (found) => {
    if (found.length > 1) return isQuoted || depth > 0 ? '' : found;
    if (found === '"') isQuoted = depth === 0 && !isQuoted;
    else if (hasComments && !isQuoted) depth = Math.max(0, depth + (found === '(' ? 1 : -1));
    return found;
  });
}

function checkCharacters(value: string, isGarbled: boolean, grammar: Grammar | undefined, findings: Findings): void {
  if (CONTROL.test(value) && CONTROL.test(withoutQuotedPairs(value, grammar?.comments ?? false))) {
    findings.error('has a control character', 'RFC 3261 §25.1');
  }
  if (!isGarbled) return;
  // The grammar of an extension header admits some bytes that are not UTF-8.
  findings[grammar ? 'error' : 'warning']('is not valid UTF-8', 'RFC 3261 §25.1');
}

function checkList(canonical: string, value: string, grammar: Grammar, findings: Findings): void {
  if (value === '') return grammar.mayBeEmpty ? undefined : findings.error('is empty');
  const items = listItems(canonical, value);
  if (items.includes('')) findings.error('has an empty item in its list');
  for (const item of items) {
    if (item !== '') grammar.check(item, findings.about(grammar.name, grammar.rule, item));
  }
}

function checkSingle(value: string, grammar: Grammar, isRepeat: boolean, findings: Findings): void {
  if (isRepeat && !grammar.repeats) findings.error('appears more than once', 'RFC 3261 §7.3.1');
  if (value === '' && !grammar.mayBeEmpty) findings.error('is empty');
  else grammar.check(value, findings);
}

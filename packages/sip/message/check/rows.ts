import { canonicalName, isListHeader, listItems } from '../names.ts';
import type { Rows } from '../rows.ts';
import { isToken } from '../syntax.ts';
import type { Findings } from './findings.ts';
import { grammarOf, type Grammar } from './grammars.ts';

// oxlint-disable-next-line no-control-regex
export const CONTROL = /[\x00-\x08\x0a-\x1f\x7f]/;
const PAIR_OR_DELIMITER = /\\[^\r\n]|["()]/g;

/** Judges each row by its header's grammar. `isUtf8` says whether the head as a whole is valid UTF-8. */
export function checkRows(rows: Rows, isUtf8: boolean, findings: Findings): void {
  if (rows.strayLine !== undefined) {
    findings.about('A line', 'RFC 3261 §7.3.1', rows.strayLine).error('among the headers is not "name: value"');
  }
  const seen = new Set<Grammar>();
  for (let row = 0; row < rows.count; row++) {
    const name = rows.name(row);
    const value = rows.value(row);
    if (!isToken(name)) {
      findings.about('A header name', 'RFC 3261 §25.1', name).error('is not a token');
      continue;
    }
    const canonical = canonicalName(name);
    const grammar = grammarOf(canonical);
    findings.about(grammar?.name ?? name, grammar?.rule ?? 'RFC 3261 §25.1', grammar?.secret ? '' : value);
    checkCharacters(value, isUtf8, grammar, findings);
    if (!grammar) continue;
    if (isListHeader(canonical)) checkList(canonical, value, grammar, findings);
    else checkSingle(value, grammar, seen.has(grammar), findings);
    seen.add(grammar);
  }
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

function checkCharacters(value: string, isUtf8: boolean, grammar: Grammar | undefined, findings: Findings): void {
  if (CONTROL.test(value) && CONTROL.test(withoutQuotedPairs(value, grammar?.comments ?? false))) {
    findings.error('has a control character', 'RFC 3261 §25.1');
  }
  if (isUtf8 || !value.includes('\ufffd')) return;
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

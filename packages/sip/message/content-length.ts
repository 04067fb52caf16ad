import type { Row } from './row.ts';
import { isDigits } from './syntax.ts';

/** The length that a message states for its body; `undefined` if it states none, or none that can be trusted. */
export function statedLength(rows: readonly Row[]): number | undefined {
  let stated: number | undefined;
  for (const row of rows) {
    if (row.key !== 'content-length') continue;
    const length = row.meaning(parseLength);
    // RFC 4475 §3.3.9: conflicting values are as good as none.
    if (length === undefined || length !== (stated ?? length)) return undefined;
    stated = length;
  }
  return stated;
}

function parseLength(value: string): number | undefined {
  return isDigits(value) ? Number(value) : undefined;
}

import type { Rows } from './rows.ts';
import { isDigits } from './syntax.ts';

/** The length that a message states for its body; `undefined` if it states none, or none that can be trusted. */
export function statedLength(rows: Rows): number | undefined {
  const values = rows.all('content-length');
  const length = Number(values[0]);
  // RFC 4475 §3.3.9: conflicting values are as good as none.
  return values.length > 0 && values.every((value) => isDigits(value) && Number(value) === length) ? length : undefined;
}

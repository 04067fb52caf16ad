import { inRange } from './errors.ts';

/** How an extracted text is cut down, in this order. */
export interface Refinement {
  /** Keep what stands between two markers. An empty marker is the start or the end. */
  readonly between?: readonly [string, string];
  /** Keep the characters from one position to another, both counted from 1 and included. */
  readonly position?: readonly [number, number?];
  /** Keep the pattern's first group, or its whole match. */
  readonly pattern?: RegExp;
}

function between(text: string, [open, close]: readonly [string, string]): string | undefined {
  const start = text.indexOf(open);
  const end = close === '' ? text.length : text.indexOf(close, start + open.length);
  return start < 0 || end < 0 ? undefined : text.slice(start + open.length, end);
}

/** Undefined if a marker, the position or the pattern finds nothing. */
export function refine(text: string, rule: Refinement): string | undefined {
  let kept = rule.between ? between(text, rule.between) : text;
  if (kept !== undefined && rule.position) {
    const [first, last] = rule.position;
    kept = inRange(first, 1, 1_000_000, 'position') > kept.length ? undefined : kept.slice(first - 1, last);
  }
  if (kept === undefined || !rule.pattern) return kept;
  const match = new RegExp(rule.pattern).exec(kept);
  return match?.[1] ?? match?.[0];
}

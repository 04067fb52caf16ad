import { MAX_MESSAGE_BYTES } from './limits.ts';
import { Rows } from './rows.ts';
import { parseStartLine, type StartLine } from './start-line.ts';
import { CR, LF } from './syntax.ts';

/** All that comes before the body. */
export interface Head {
  /** Line breaks before the start line, in bytes. */
  readonly leadingBytes: number;
  readonly startLine: string;
  readonly startLineEndsInBareLineFeed: boolean;
  readonly start: StartLine;
  readonly rows: Rows;
}

export function readHead(bytes: Buffer): Head {
  const end = Math.min(bytes.length, MAX_MESSAGE_BYTES);
  let first = 0;
  while (first < end && (bytes[first] === CR || bytes[first] === LF)) first++;
  let feed = first;
  while (feed < end && bytes[feed] !== LF) feed++;
  const hasReturn = feed > first && bytes[feed - 1] === CR;
  const startLine = bytes.toString('utf8', first, hasReturn ? feed - 1 : feed);
  return {
    leadingBytes: first,
    startLine,
    startLineEndsInBareLineFeed: feed < end && !hasReturn,
    start: parseStartLine(startLine),
    rows: new Rows(bytes, feed + 1, end),
  };
}

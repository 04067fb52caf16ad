import type { BodyPart } from './body.ts';
import { MAX_MESSAGE_BYTES } from './limits.ts';
import { nextLineFeed, RecentLines, sourceOf } from './recent-lines.ts';
import { Rows, type Field } from './rows.ts';
import { parseStartLine, type StartLine } from './start-line.ts';
import { CR, LF } from './syntax.ts';

const recentStartLines = new RecentLines(256, parseStartLine);

/** What few readers of a message ask for. */
interface RareParts {
  fields?: readonly Field[];
  body?: Buffer;
  parts?: BodyPart[];
}

/** All that comes before the body. */
export interface Head {
  /** Line breaks before the start line, in bytes. */
  readonly leadingBytes: number;
  readonly startLineEndsInBareLineFeed: boolean;
  readonly start: StartLine;
  readonly rows: Rows;
  rare: RareParts | undefined;
}

export function readHead(bytes: Buffer): Head {
  const end = Math.min(bytes.length, MAX_MESSAGE_BYTES);
  let first = 0;
  while (first < end && (bytes[first] === CR || bytes[first] === LF)) first++;
  const source = sourceOf(bytes);
  const feed = nextLineFeed(source, first, end);
  const hasReturn = feed > first && bytes[feed - 1] === CR;
  return {
    leadingBytes: first,
    startLineEndsInBareLineFeed: feed < end && !hasReturn,
    start: recentStartLines.get(source, first, hasReturn ? feed - 1 : feed),
    rows: new Rows(source, feed + 1, end),
    rare: undefined,
  };
}

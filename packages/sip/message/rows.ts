import { statedLength } from './content-length.ts';
import { canonicalName } from './names.ts';
import { nextLineFeed, RecentLines, type Source } from './recent-lines.ts';
import { Row } from './row.ts';
import { CR, isBlank } from './syntax.ts';

/** One header row: its name as written, its value unfolded and trimmed. */
export interface Field {
  readonly name: string;
  readonly value: string;
}

const recentRows = new RecentLines(1024, (text, bytes, start) => new Row(text, bytes, start));

/** The header rows of a message or a body part. */
export class Rows {
  readonly list: readonly Row[];
  /** Just past the empty line, or the end of the bytes if there is none. */
  readonly bodyStart: number;
  readonly hasEmptyLine: boolean = false;
  readonly hasBareLineFeed: boolean = false;
  /** The first line that is neither a header nor the continuation of one. */
  readonly strayLine: string | undefined = undefined;
  readonly statedLength: number | undefined;
  // The first row of each header that is read over and over.
  readonly via: Row | undefined;
  readonly from: Row | undefined;
  readonly to: Row | undefined;
  readonly callId: Row | undefined;
  readonly cseq: Row | undefined;

  constructor(source: Source, start: number, end: number) {
    const { bytes } = source;
    const list: Row[] = [];
    this.bodyStart = end;
    for (let line = start, rowStart = start; line < end;) {
      const feed = nextLineFeed(source, line, end);
      const lineEnd = feed > line && bytes[feed - 1] === CR ? feed - 1 : feed;
      if (lineEnd === feed && feed < end) this.hasBareLineFeed = true;
      if (lineEnd === line) {
        this.hasEmptyLine = feed < end;
        this.bodyStart = Math.min(feed + 1, end);
        break;
      }
      line = feed + 1;
      if (line < end && isBlank(bytes[line])) continue;
      const row = recentRows.get(source, rowStart, lineEnd);
      if (row.key === '') this.strayLine ??= row.text.split(/\r?\n/, 1)[0];
      else list.push(row);
      rowStart = line;
    }
    this.list = list;
    this.statedLength = statedLength(list);
    for (const row of list) {
      if (row.key === 'via') this.via ??= row;
      else if (row.key === 'from') this.from ??= row;
      else if (row.key === 'to') this.to ??= row;
      else if (row.key === 'call-id') this.callId ??= row;
      else if (row.key === 'cseq') this.cseq ??= row;
    }
  }

  fields(): Field[] {
    return this.list.map(({ name, value }) => ({ name, value }));
  }

  /** The first row with this canonical name. */
  find(canonical: string): Row | undefined {
    const { list } = this;
    for (let at = 0; at < list.length; at++) if (list[at]?.key === canonical) return list[at];
    return undefined;
  }

  first(name: string): string | undefined {
    return this.find(canonicalName(name))?.value;
  }

  all(name: string): string[] {
    const canonical = canonicalName(name);
    return this.list.filter(({ key }) => key === canonical).map(({ value }) => value);
  }
}

export function formatRows(fields: readonly Field[]): string {
  let text = '';
  for (const { name, value } of fields) text += `${name}: ${value}\r\n`;
  return `${text}\r\n`;
}

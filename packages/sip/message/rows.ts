import { canonicalName, compactName } from './names.ts';
import { CR, isBlank, LF, trimBlanks } from './syntax.ts';

/** One header row: its name as written, its value unfolded and trimmed. */
export interface Field {
  readonly name: string;
  readonly value: string;
}

const COLON = 0x3a;
const START = 0;
const NAME_END = 1;
const END = 2;
const OFFSETS_PER_ROW = 3;

/** The header rows of a message or a body part. One scan finds them; a value is decoded when it is asked for. */
export class Rows {
  /** Just past the empty line, or the end of the bytes if there is none. */
  readonly bodyStart: number;
  hasEmptyLine = false;
  hasBareLineFeed = false;
  /** The first line that is neither a header nor the continuation of one. */
  strayLine: string | undefined = undefined;

  readonly #bytes: Buffer;
  readonly #offsets: number[] = [];
  #values: (string | undefined)[] | undefined;

  constructor(bytes: Buffer, start: number, end: number) {
    this.#bytes = bytes;
    this.bodyStart = this.#scan(start, end);
  }

  get count(): number {
    return this.#offsets.length / OFFSETS_PER_ROW;
  }

  name(row: number): string {
    return this.#bytes.toString('utf8', this.#offset(row, START), this.#offset(row, NAME_END));
  }

  /** Does not cache, so that one walk over all rows leaves no memory behind. */
  value(row: number): string {
    return this.#values?.[row] ?? this.#decode(row);
  }

  fields(): Field[] {
    const fields: Field[] = [];
    for (let row = 0; row < this.count; row++) fields.push({ name: this.name(row), value: this.value(row) });
    return fields;
  }

  first(name: string): string | undefined {
    const row = this.#find(canonicalName(name), 0);
    return row < 0 ? undefined : this.#cached(row);
  }

  all(name: string): string[] {
    const canonical = canonicalName(name);
    const values: string[] = [];
    for (let row = this.#find(canonical, 0); row >= 0; row = this.#find(canonical, row + 1)) {
      values.push(this.#cached(row));
    }
    return values;
  }

  #scan(start: number, end: number): number {
    const bytes = this.#bytes;
    let inRow = false;
    for (let line = start; line < end;) {
      let feed = line;
      while (feed < end && bytes[feed] !== LF) feed++;
      const lineEnd = feed > line && bytes[feed - 1] === CR ? feed - 1 : feed;
      if (lineEnd === feed && feed < end) this.hasBareLineFeed = true;
      if (lineEnd === line) {
        this.hasEmptyLine = feed < end;
        return Math.min(feed + 1, end);
      }
      if (inRow && isBlank(bytes[line])) this.#offsets[this.#offsets.length - 1] = lineEnd;
      else inRow = this.#addRow(line, lineEnd);
      line = feed + 1;
    }
    return end;
  }

  #addRow(start: number, end: number): boolean {
    const bytes = this.#bytes;
    let nameEnd = start;
    while (nameEnd < end && bytes[nameEnd] !== COLON) nameEnd++;
    if (nameEnd === end || nameEnd === start || isBlank(bytes[start])) {
      this.strayLine ??= bytes.toString('utf8', start, end);
      return false;
    }
    while (isBlank(bytes[nameEnd - 1])) nameEnd--;
    this.#offsets.push(start, nameEnd, end);
    return true;
  }

  #offset(row: number, which: number): number {
    return this.#offsets[row * OFFSETS_PER_ROW + which] ?? 0;
  }

  #find(canonical: string, from: number): number {
    for (let row = from, count = this.count; row < count; row++) {
      const start = this.#offset(row, START);
      const length = this.#offset(row, NAME_END) - start;
      const wanted = length === 1 ? (compactName(canonical) ?? canonical) : canonical;
      if (length === wanted.length && this.#spells(start, wanted)) return row;
    }
    return -1;
  }

  #spells(start: number, lowerCase: string): boolean {
    for (let at = 0; at < lowerCase.length; at++) {
      const code = this.#bytes[start + at] ?? 0;
      if ((code >= 0x41 && code <= 0x5a ? code | 0x20 : code) !== lowerCase.charCodeAt(at)) return false;
    }
    return true;
  }

  #cached(row: number): string {
    this.#values ??= [];
    return (this.#values[row] ??= this.#decode(row));
  }

  #decode(row: number): string {
    let start = this.#offset(row, NAME_END);
    while (this.#bytes[start] !== COLON) start++;
    start += isBlank(this.#bytes[start + 1]) ? 2 : 1;
    const text = this.#bytes.toString('utf8', start, this.#offset(row, END));
    // RFC 3261 §7.3.1: a line break and the blanks after it are one space.
    return trimBlanks(text.includes('\n') ? text.replace(/\r?\n[ \t]*/g, ' ') : text);
  }
}

export function formatRows(fields: readonly Field[]): string {
  let text = '';
  for (const { name, value } of fields) text += `${name}: ${value}\r\n`;
  return `${text}\r\n`;
}

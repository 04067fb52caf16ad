/** A message as the fuzzer handles it: named lines of text, in which one character is one byte. */

export const CRLF = '\r\n';
export const START = 'start';

export interface Line {
  /** `start`, a header's name, or in the body such as `sdp.m`. A second line of one name is `Via#2`. */
  readonly name: string;
  readonly text: string;
  readonly inBody: boolean;
  /** Such a line is sent only with a change to it, or to another of the same group. */
  readonly group?: string | undefined;
}

/** What goes on the wire. On a stream, it is sent in pieces that end at `cuts`. */
export interface Written {
  readonly text: string;
  readonly cuts?: readonly number[] | undefined;
}

/** A line, or the same with the group that it belongs to. */
export type Row = string | readonly [text: string, group: string];

/** Rows that are sent only when they are mutated, so that the valid message stays plain enough for any device. */
export function extras(...rows: string[]): Row[] {
  return rows.map((row) => [row, row]);
}

function nameOf(text: string, inBody: boolean): string {
  const header = /^([\w-]+):/.exec(text)?.[1];
  if (!inBody) return header ?? 'header';
  if (header) return `body.${header}`;
  const [, attribute, type] = /^(?:a=([\w-]+)|([a-z])=)/.exec(text) ?? [];
  if (attribute ?? type) return `sdp.${attribute ?? type}`;
  return text.startsWith('--') ? 'body.boundary' : `body.${/^(\w+)=/.exec(text)?.[1] ?? 'line'}`;
}

export function linesOf(start: string, headers: readonly Row[], body: readonly Row[] = []): Line[] {
  const counts = new Map<string, number>();
  const read = (row: Row, inBody: boolean): Line => {
    const [text, group] = typeof row === 'string' ? [row] : row;
    const name = nameOf(text, inBody);
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return { name: count === 1 ? name : `${name}#${count}`, text, inBody, group };
  };
  return [
    { name: START, text: start, inBody: false },
    ...[...headers, 'Content-Length: 0'].map((row) => read(row, false)),
    ...body.map((row) => read(row, true)),
  ];
}

function joined(lines: readonly Line[], inBody: boolean): string {
  let text = '';
  for (const line of lines) if (line.inBody === inBody) text += line.text + CRLF;
  return text;
}

export function withLength(lines: readonly Line[], length: number = joined(lines, true).length): Line[] {
  return lines.map((line) => (line.name === 'Content-Length' ? { ...line, text: `Content-Length: ${length}` } : line));
}

/** The lines that are sent: the usual ones but for `without`, and the group of the line called `changed`. */
export function chosen(lines: readonly Line[], changed?: string, without: readonly string[] = []): Line[] {
  const group = lines.find(({ name }) => name === changed)?.group;
  return withLength(lines.filter((line) => (line.group ?? group) === group && !without.includes(line.name)));
}

export function write(lines: readonly Line[]): string {
  return joined(lines, false) + CRLF + joined(lines, true);
}

/** Where a line begins in the written message. */
export function offsetOf(lines: readonly Line[], line: Line): number {
  const before = lines.slice(0, lines.indexOf(line)).reduce((sum, { text }) => sum + text.length + CRLF.length, 0);
  return line.inBody ? before + CRLF.length : before;
}

/** A header's name without its `#2`. */
export function headerOf({ name }: Pick<Line, 'name'>): string {
  return name.replace(/#\d+$/, '');
}

/** Ordinary text as its UTF-8 bytes. */
export function encoded(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** For people: a byte that is not ASCII as `\xff`. */
export function shown(text: string): string {
  return text.replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
}

export function bytesOf(text: string): Buffer {
  return Buffer.from(text, 'latin1');
}

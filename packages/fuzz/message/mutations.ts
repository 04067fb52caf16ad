import type { Edit } from './edit.ts';
import type { Field } from './fields.ts';
import type { Line } from './lines.ts';

export const MUTATIONS = [
  'missing',
  'repeated',
  'empty',
  'long',
  'numeric',
  'length',
  'wrong',
  'encoding',
  'delimiter',
  'truncated',
] as const;

export type Mutation = (typeof MUTATIONS)[number];

/** How many of a class's edits a field gets: the harshest alone, the usual few, or all. */
export type Depth = 0 | 1 | 2;

/** The edits of each depth, which add up. */
type Edits = readonly [harshest: readonly Edit[], usual?: readonly Edit[], rare?: readonly Edit[]];

const NONE: Edits = [[]];

function each(op: Edit['op'], ...texts: string[]): Edit[] {
  return texts.map((text) => ({ op, text }));
}

function isParameter({ start, whole }: Field, { text }: Line): boolean {
  return text.slice(whole[0], start).length > 2 && /="?$/.test(text.slice(whole[0], start));
}

function missing({ kind }: Field): Edits {
  return kind === 'value' || kind === 'host' ? NONE : [[{ op: 'remove' }]];
}

function repeated(field: Field, line: Line): Edits {
  const isItem = isParameter(field, line) || /^sdp\.m(?:#\d+)?\.format$/.test(field.name);
  const repeat = (times: number): Edit => ({ op: 'repeat', times });
  if (field.kind === 'line')
    return [[repeat(2), repeat(130)], line.inBody || /^(?:Via|.*Route|Contact)/.test(line.name) ? [repeat(20)] : []];
  return isItem ? [[repeat(300)], [repeat(2), repeat(40)]] : NONE;
}

function empty(field: Field, line: Line): Edits {
  return [[{ op: 'set', text: '' }], isParameter(field, line) ? [{ op: 'bare' }] : []];
}

/** Many devices drop a datagram of more than 1,500 or 4,096 bytes unread, so the longest does not stand for all. */
function long({ kind }: Field): Edits {
  const text = kind === 'number' || kind === 'port' ? '9' : 'A';
  const run = (times: number): Edit => ({ op: kind === 'host' ? 'set' : 'append', text, times });
  return [[run(2100)], kind === 'value' ? [] : [run(300), run(17_000)], [run(60_000)]];
}

function numeric({ kind }: Field): Edits {
  if (kind !== 'number' && kind !== 'port') return NONE;
  // As a port, a number between the boundaries might be somebody's.
  const small = kind === 'port' ? [] : ['128', '256'];
  return [
    each('set', '0', '-1', '4294967296'),
    each('set', ...small, '65535', '65536', '2147483648', '4294967295', '18446744073709551616', 'x'),
    each('set', '2147483647', '-2147483648', '-', '0x0', '0.5'),
  ];
}

function length({ name }: Field): Edits {
  if (name !== 'Content-Length.value') return NONE;
  return [[1, -1, 1000].map((times) => ({ op: 'add', times }))];
}

/** Well formed, and not what it should be. Another digit in a user would call somebody else. */
function wrong({ kind, name }: Field): Edits {
  if (kind === 'value' || kind === 'port') return NONE;
  if (kind === 'host') return [each('set', 'elsewhere')];
  if (kind === 'user') return [each('append', 'x')];
  if (name === 'CSeq.method') return [each('set', 'INFO', 'OPTIONS')];
  return [[{ op: 'alter' }], kind === 'text' ? [{ op: 'shorten' }] : []];
}

/** At the end, so that what comes before a zero byte is still the valid host or user. */
function encoding({ kind }: Field): Edits {
  if (kind === 'value' || kind === 'number' || kind === 'port') return [each('append', '\0')];
  return [
    each('append', '\0'),
    each('append', '\xff\xfe', '%', '%n%s%s%s%n%n'),
    each('append', '%00', '%4', '\xe2\x82', '\xc0\x80', '\x1b[2J'),
  ];
}

function delimiter({ kind, start, end }: Field, { text }: Line): Edits {
  if (kind === 'line') return [each('after', '\n'), each('after', '\r', '\r\n\r\n'), each('after', '', '\r\n \r\n')];
  const before: Edit[] = start > 0 && kind !== 'host' && kind !== 'port' ? [{ op: 'before', text: '' }] : [];
  const closing: Edit[] = /^[">]/.test(text.slice(end)) ? [{ op: 'after', text: '' }] : [];
  if (kind === 'number' || kind === 'port') return [each('append', ' '), before];
  const run = (character: string): Edit => ({ op: 'append', text: character, times: 300 });
  if (kind === 'value')
    return [
      [{ op: 'before', text: '' }],
      [...each('append', ';', ','), ...each('prepend', '"', '<'), run(';'), run(',')],
    ];
  return [
    [...closing, ...each('append', '"')],
    [...before, ...each('append', '\\'), ...(start > 0 ? [{ op: 'before', times: 2 } as const] : [])],
    [...each('append', '<', '>', ' ', ':', '@', '\n'), run('('), run(' '), ...each('prepend', '[')],
  ];
}

/** A part of a host, a port or a user would be another one. */
function truncated({ kind }: Field): Edits {
  const cut = (times: number): Edit => ({ op: 'cut', times });
  if (kind === 'line') return [[cut(100)]];
  if (kind === 'value' || kind === 'host' || kind === 'port' || kind === 'user') return [[cut(0)]];
  return [[cut(50)], [], [cut(0)]];
}

const CLASSES: Readonly<Record<Mutation, (field: Field, line: Line) => Edits>> = {
  missing,
  repeated,
  empty,
  long,
  numeric,
  length,
  wrong,
  encoding,
  delimiter,
  truncated,
};

/** The rest is done to a line's value. */
const FOR_LINES: readonly Mutation[] = ['missing', 'repeated', 'delimiter', 'truncated'];

/** The edits by which a class is tried on a field. None if it does not apply there. */
export function editsOf(mutation: Mutation, field: Field, line: Line, depth: Depth): Edit[] {
  if (field.kind === 'line' && !FOR_LINES.includes(mutation)) return [];
  if (mutation === 'missing' && field.name.endsWith('.value')) return [];
  return CLASSES[mutation](field, line)
    .slice(0, depth + 1)
    .flatMap((edits) => edits ?? []);
}

import { headerOf, START, type Line } from './lines.ts';

/** What a field holds, which says what can be done to it. A `value` is a whole one that has fields within it. */
export type Kind = 'line' | 'value' | 'text' | 'number' | 'user' | 'host' | 'port';

export interface Field {
  /** Such as `Via`, `Via.branch` or `sdp.m.port`. */
  readonly name: string;
  readonly line: string;
  readonly kind: Kind;
  /** Within the line's text. */
  readonly start: number;
  readonly end: number;
  /** The field with its name, its quotes and the delimiter before it: what goes when it is missing. */
  readonly whole: readonly [start: number, end: number];
}

const HOST = String.raw`(?<host>\[[^\]]*\]|[\w.-]+)(?::(?<port>\d+))?`;
const URI = String.raw`(?<scheme>sips?|tel|https?):(?://)?(?:(?<user>[^@\s>]+)@)?${HOST}`;
const SDP_ADDRESS = String.raw`(?<network>\w+) (?<family>\w+) (?<host>[^\s/]+)`;

function pattern(source: string): RegExp {
  return new RegExp(source, 'dy');
}

/** The grammars of values. The first that fits the line's name and its text is taken. */
const GRAMMARS: readonly (readonly [name: RegExp, value: RegExp])[] = [
  [/^start$/, pattern(String.raw`(?<version>SIP/\S+) (?<status>\d+) (?<reason>.+)`)],
  [/^start$/, pattern(String.raw`(?<method>\S+) ${URI}\S* (?<version>\S+)`)],
  [/^Via$/, pattern(String.raw`(?<protocol>\w+)/(?<version>[\d.]+)/(?<transport>\w+) ${HOST}`)],
  [/^CSeq$/, pattern(String.raw`(?<number>\d+) (?<method>\S+)`)],
  [/^RAck$/, pattern(String.raw`(?<response>\d+) (?<number>\d+) (?<method>\S+)`)],
  [/Authorization$/, pattern(String.raw`(?<scheme>\w+) `)],
  [/^Date$/, pattern(String.raw`\w+, (?<day>\d+) (?<month>\w+) (?<year>\d+)`)],
  [/^Warning$/, pattern(String.raw`(?<code>\d+) \S+ "(?<text>[^"]+)"`)],
  [/Content-Type$|^Accept$/, pattern(String.raw`(?<type>[\w-]+)/(?<subtype>[\w+.-]+)`)],
  [/^sdp\.o$/, pattern(String.raw`(?<name>\S+) (?<session>\d+) (?<version>\d+) ${SDP_ADDRESS}`)],
  [/^sdp\.c$/, pattern(SDP_ADDRESS)],
  [/^sdp\.[tr]$/, pattern(String.raw`(?<first>\d+) (?<second>\d+)`)],
  [/^sdp\.b$/, pattern(String.raw`(?<type>\w+):(?<bandwidth>\d+)`)],
  [/^sdp\.m$/, pattern(String.raw`(?<media>\w+) (?<port>\d+) (?<protocol>\S+) (?<format>\w+)`)],
  [/^sdp\.rtpmap$/, pattern(String.raw`(?<format>\d+) (?<codec>[\w-]+)/(?<rate>\d+)(?:/(?<channels>\d+))?`)],
  [/^sdp\.fmtp$/, pattern(String.raw`(?<format>\d+) (?:(?<first>\d+)-(?<last>\d+)|(?<parameters>.+))`)],
  [/^sdp\.rtcp$/, pattern(String.raw`(?<port>\d+) ${SDP_ADDRESS}`)],
  [/^sdp\.crypto$/, pattern(String.raw`(?<tag>\d+) (?<suite>\w+) inline:(?<key>[^|]+)\|2\^(?<lifetime>\d+)`)],
  [/^(?!sdp\.)/, pattern(String.raw`(?:"(?<display>[^"]+)" )?<${URI}`)],
  [/./, pattern(String.raw`(?<first>[^;,]+)[;,]`)],
];

const VALUE_START = /^(?:[\w-]+: |a=[\w-]+:|\w+=|--)?/;
const PARAMETER = /(?:[;?]|,? )([\w-]+)=(?:"([^"]*)"|([^;,>\s]+))/dg;
/** Digits or not, these are no quantities. */
const TEXTS: ReadonlySet<string> = new Set(['tag', 'branch', 'username', 'nonce', 'cnonce', 'opaque', 'display']);

function kindOf(part: string, text: string): Kind {
  if (part === 'user' || part === 'host' || part === 'port') return part;
  if (part === 'maddr' || part === 'received') return 'host';
  if (part === 'rport') return 'port';
  return /^\d+(?:\.\d+)?$/.test(text) && !TEXTS.has(part) ? 'number' : 'text';
}

function partsOf(line: Line, from: number): Field[] {
  const { name, text } = line;
  const field = (part: string, [start, end]: readonly [number, number], whole: Field['whole']): Field => {
    return { name: `${name}.${part}`, line: name, kind: kindOf(part, text.slice(start, end)), start, end, whole };
  };
  const fields: Field[] = [];
  for (const [names, grammar] of GRAMMARS) {
    grammar.lastIndex = from;
    const groups = names.test(headerOf(line)) ? grammar.exec(text)?.indices?.groups : undefined;
    if (!groups) continue;
    for (const [part, span] of Object.entries(groups)) {
      if (!span) continue;
      const [start, end] = span;
      const isQuoted = text[start - 1] === '"';
      const hasDelimiterAfter = part === 'user' || part === 'scheme' || start === from;
      const whole = isQuoted ? [start - 1, end + 1] : hasDelimiterAfter ? [start, end + 1] : [start - 1, end];
      // Without its `@`, the user would be taken for the host.
      fields.push(field(part, span, part === 'host' ? span : (whole as [number, number])));
    }
    break;
  }
  for (const match of text.matchAll(PARAMETER)) {
    const [whole, , quoted, plain] = match.indices as RegExpIndicesArray;
    if (whole && whole[0] >= from) fields.push(field(match[1] ?? '', quoted ?? plain ?? whole, whole));
  }
  return fields;
}

/** The line itself, its value, and the parts of that. */
export function fieldsOf(line: Line): Field[] {
  const { name, text } = line;
  const end = text.length;
  const whole: Field = { name, line: name, kind: 'line', start: 0, end, whole: [0, end] };
  if (name === START) return [whole, ...partsOf(line, 0)];
  const start = VALUE_START.exec(text)?.[0].length ?? 0;
  const parts = partsOf(line, start).filter((part, index, all) => all.findIndex((p) => p.name === part.name) === index);
  const kind = parts.length > 0 ? 'value' : kindOf('value', text.slice(start));
  const value: Field = { name: `${name}.value`, line: name, kind, start, end, whole: [start, end] };
  const own: Field = {
    name: `${name}.name`,
    line: name,
    kind: 'text',
    start: 0,
    end: start - 2,
    whole: [0, start - 2],
  };
  // To spoil the name of a known header is only to remove that header.
  return [whole, ...(name.startsWith('X-') ? [own] : []), ...(end > start ? [value] : []), ...parts];
}

import { compactName, isListHeader } from '#sip';
import { encoded, headerOf, offsetOf, START, write, type Line, type Written } from './lines.ts';

/** The line in another spelling that means the same. One that does not apply leaves it as it is. */
type Respell = (text: string, header: string) => string;

const NAME = /^([\w-]+)([ \t]*:[ \t]*)/;
/** Inside quotes and angle brackets, a space or a letter's case may mean something. */
const ENCLOSED = /("(?:[^"\\]|\\.)*"|<[^>]*>)/;
const STRUCTURED = /^(?:Via|From|To|Contact|CSeq|RAck|Content-Type|Allow|Accept|Supported|Event|\S*Authorization)$/;
const NUMERIC = /^(?:CSeq|Content-Length|Max-Forwards|Expires)$/;
const AWKWARD_NAME = encoded(String.raw`"Zoë \"O, <x>;tag=y \\"`);
const ADDRESSES = /^(?:start|From|To|Contact)$/;

function only(headers: RegExp, respell: (text: string) => string): Respell {
  return (text, header) => (headers.test(header) ? respell(text) : text);
}

function inName(respell: (name: string, colon: string) => string): Respell {
  return (text, header) =>
    header === START ? text : text.replace(NAME, (_, name: string, colon: string) => respell(name, colon));
}

function inValue(headers: RegExp, respell: (bare: string) => string): Respell {
  return only(headers, (text) => {
    const at = text.indexOf(':') + 1;
    const [, space = '', value = ''] = /^(\s*)(.*)$/s.exec(text.slice(at)) ?? [];
    const pieces = value.split(ENCLOSED).map((piece, index) => (index % 2 === 0 ? respell(piece) : piece));
    return text.slice(0, at) + space + pieces.join('');
  });
}

function upperCase(text: string): string {
  return text.toUpperCase();
}

/** In the order in which they are made, so that any of them combine. */
const RESPELLINGS = {
  // RFC 3261 §19.1.4
  'escaped user': only(ADDRESSES, (text) =>
    text.replace(/(?<=sips?:)[a-z\d](?=[^@\s>]*@)/i, (first) => `%${first.charCodeAt(0).toString(16)}`),
  ),
  'scheme case': only(ADDRESSES, (text) => text.replace(/(?<=[< ])sips?(?=:)/, upperCase)),
  // RFC 3261 §20.10, §25.1. No device may judge a request by a display name.
  'awkward name': only(ADDRESSES, (text) => text.replace(/: (?:"[^"]*" )?</, () => `: ${AWKWARD_NAME} <`)),
  'unquoted name': only(ADDRESSES, (text) => text.replace(/"([\w ]+)" </, '$1 <')),
  'quoted pair': only(ADDRESSES, (text) => text.replace(/: "(?=\w)/, ': "\\')),
  'no brackets': only(/^(?:From|To)$/, (text) => text.replace(/: (?:"[\w ]*" )?<([^;,?>]*)>/, ': $1')),
  'leading zeros': only(NUMERIC, (text) => text.replace(/: (?=\d)/, ': 00')),
  // RFC 3261 §7.3.1
  'unknown parameter': only(/^(?:Via|From|To|Contact)$/, (text) => `${text};x-fuzz="a;b, c"`),
  'parameter case': inValue(/^(?:Via|From|To|Contact|\S*Authorization)$/, (bare) =>
    bare.replace(/[\w-]+(?==)|(?<=;)[\w-]+$/g, upperCase),
  ),
  'token case': only(/^(?:Via|Content-Type|\S*Authorization)$/, (text) =>
    text.replace(/(?<=: |: SIP\/2\.0\/)(?:[A-Z]+(?= )|Digest|\w+\/[a-z]+)/, (token) =>
      token === upperCase(token) ? token.toLowerCase() : upperCase(token),
    ),
  ),
  'one value a row': (text, header) =>
    isListHeader(header.toLowerCase()) && !ENCLOSED.test(text) ? text.replaceAll(', ', `\r\n${header}: `) : text,
  'spaced delimiters': inValue(STRUCTURED, (bare) => bare.replace(/[;=,]|(?<!:[^ ]*)\//g, ' $& ')),
  'tabs inside': inValue(STRUCTURED, (bare) => bare.replaceAll(' ', '\t')),
  'folded inside': inValue(STRUCTURED, (bare) => bare.replace(/[ \t]+/g, '\r\n$&')),
  // RFC 3261 §7.3.3
  'compact name': inName((name, colon) => (compactName(name.toLowerCase()) ?? name) + colon),
  'lower-case name': inName((name, colon) => name.toLowerCase() + colon),
  'upper-case name': inName((name, colon) => upperCase(name) + colon),
  'tight colon': inName((name) => `${name}:`),
  'spaced colon': inName((name) => `${name} \t:  \t`),
  'folded value': inName((name, colon) => `${name}${colon.trimEnd()}\r\n `),
  'folded by tab': inName((name, colon) => `${name}${colon.trimEnd()}\r\n\t`),
} satisfies Record<string, Respell>;

/** The order of headers of different names means nothing (RFC 3261 §7.3.1), nor where a stream is cut (§18.3). */
const ARRANGEMENTS = ['moved first', 'moved last', 'segmented'] as const;

export type Spelling = keyof typeof RESPELLINGS | (typeof ARRANGEMENTS)[number];

export const SPELLINGS = [...Object.keys(RESPELLINGS), ...ARRANGEMENTS] as readonly Spelling[];

export interface Respelling {
  readonly line: string;
  readonly spelling: Spelling;
}

function moved(lines: readonly Line[], line: Line, toEnd: boolean): readonly Line[] {
  if (line.name === START || lines.some((other) => other !== line && headerOf(other) === headerOf(line))) return lines;
  const others = lines.filter((other) => other !== line);
  return others.toSpliced(toEnd ? others.filter(({ inBody }) => !inBody).length : 1, 0, line);
}

/** In the middle of the line, inside its line end, and inside the next, which may be the empty line. */
function cutsIn(lines: readonly Line[], line: Line): number[] {
  const { length } = line.text;
  return [Math.ceil(length / 2), length + 1, length + 3].map((within) => offsetOf(lines, line) + within);
}

export function respelt(valid: readonly Line[], respellings: readonly Respelling[]): Written {
  let lines = valid;
  const cuts: number[] = [];
  for (const spelling of SPELLINGS) {
    for (const { line: name } of respellings.filter((each) => each.spelling === spelling)) {
      const line = lines.find((each) => each.name === name);
      if (!line) continue;
      if (spelling === 'segmented') cuts.push(...cutsIn(lines, line));
      else if (line.inBody) continue;
      else if (spelling === 'moved first' || spelling === 'moved last')
        lines = moved(lines, line, spelling === 'moved last');
      else lines = lines.with(lines.indexOf(line), { ...line, text: RESPELLINGS[spelling](line.text, headerOf(line)) });
    }
  }
  const text = write(lines);
  const inside = [...new Set(cuts)].filter((cut) => cut < text.length);
  return { text, cuts: inside.length > 0 ? inside.toSorted((a, b) => a - b) : undefined };
}

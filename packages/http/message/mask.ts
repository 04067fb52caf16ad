import { replaceJsonTokens } from './json.ts';

type Span = readonly [start: number, end: number];

export const MASK = '***';

/** A shorter secret is masked only as a whole word, or it would blot out parts of everything. */
export const DISTINCTIVE_LENGTH = 6;
/** How often text that is quoted or encoded inside other text is unwrapped. */
const MAX_UNWRAPS = 3;
/** Far more than a failure shows, so that no secret is cut in two before it is masked. */
const EXCERPT_LENGTH = 16_384;
const SECRET_PART = /passw|passphrase|passcode|secret|token|api[^a-z]?key|credential|authorization|cookie/i;
const SECRET_WORD = /(?:^|[^a-z])(?:(?:auth|user|sip|new|old|vm)?(?:pass|pwd|pin)|ha1)(?![a-z])/i;
const XML_ENTITIES: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos' };

const QUOTED = /(?<=")[^"\\]*(?:\\[^][^"\\]*)*|(?<=')[^']*/y;

/** Where a named value begins, with the name as the first group, and how far the value reaches. */
const NAMED_VALUES: readonly (readonly [opener: RegExp, value: RegExp])[] = [
  // password="x", and "password": "x"
  [/(?<![\w.%[\]-])([\w.%[\]-]+)(?:[ \t]*=|["'][ \t]*:)[ \t]*["']/g, QUOTED],
  // password=x
  [/(?<![\w.%[\]-])([\w.%[\]-]+)[ \t]*=[ \t]*(?![ \t"'])/g, /[^&\r\n"<]*/y],
  // <password>x</password>
  [/<([\w:.-]+)(?:\s[^<>]*)?(?<!\/)>/g, /\s*<!\[CDATA\[[^]*?(?:\]\]>|$)|[^<]*/y],
  // <param name="password" value="x"/>
  [/\bname=["']([^"']{1,100})["']\s+value=["']/g, QUOTED],
  // A part of multipart/form-data
  [/; ?name="([^"]{1,100})"[^\r\n]{0,200}(?:\r\n[^\r\n]{1,200}){0,4}\r\n\r\n/g, /[^]*?(?=\r\n--|$)/y],
];
const USERINFO =
  /(?<=:\/\/)[^\s/:@"']{0,256}:[^\s/"']{1,256}(?=@)|(?<=\bsips?:)[^\s:@"'<>]{1,256}:[^\s@"'<>;,]{1,256}(?=@)/g;
const ENCODED_VALUE = /(?<==)[\w.~*+!()-]*%[\w.~*+!()%-]+/g;

export function isSecretName(name: string): boolean {
  return SECRET_PART.test(name) || SECRET_WORD.test(name.replace(/%\w\w|(?<=[a-z])(?=[A-Z])/g, ' '));
}

function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** A character as it stands in plain text, a URL, a form or XML. */
function spellingsOf(character: string): string {
  if (/[a-z\d]/i.test(character)) return character;
  const bytes = Buffer.from(character);
  const code = character.codePointAt(0) ?? 0;
  const percent = bytes.toString('hex').replace(/../g, '%$&');
  const spellings = new Set([
    percent,
    percent.toUpperCase(),
    `&#${code};`,
    `&#x${code.toString(16)};`,
    `&${XML_ENTITIES[character] ?? `#${code}`};`,
    bytes.toString('latin1'),
    character === ' ' ? '+' : character,
    character,
  ]);
  return `(?:${[...spellings].map(escapePattern).join('|')})`;
}

function patternOf(secret: string): string {
  const spelt = [...secret].map(spellingsOf).join('');
  return secret.length >= DISTINCTIVE_LENGTH ? spelt : `(?<![a-zA-Z\\d])${spelt}(?![a-zA-Z\\d])`;
}

function namedValues(text: string, [opener, value]: readonly [RegExp, RegExp]): Span[] {
  const spans: Span[] = [];
  let done = 0;
  for (const match of text.matchAll(opener)) {
    if (match.index < done || !isSecretName(match[1] ?? '')) continue;
    const start = (value.lastIndex = match.index + match[0].length);
    const secret = value.exec(text)?.[0] ?? '';
    done = start + secret.length;
    if (secret.trim()) spans.push([start, done]);
  }
  return spans;
}

function matchesOf(text: string, pattern: RegExp | undefined): Span[] {
  return pattern ? [...text.matchAll(pattern)].map(({ index, 0: found }) => [index, index + found.length]) : [];
}

/** Spans may overlap. All are found before any is masked, so that masking one cannot hide another. */
function blotOut(text: string, spans: readonly Span[]): string {
  let result = '';
  let done = 0;
  for (const [start, end] of spans.toSorted(([a], [b]) => a - b)) {
    if (start >= done) result += text.slice(done, start) + MASK;
    done = Math.max(done, end);
  }
  return result + text.slice(done);
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text.trim());
    return true;
  } catch {
    return false;
  }
}

function unquoted(token: string): string {
  try {
    return String(JSON.parse(token));
  } catch {
    return token.slice(1);
  }
}

/** Hides secrets in text: those that it was told of, and the values of fields that are named like one. */
export class Masker {
  readonly #known: RegExp | undefined;

  constructor(secrets: readonly string[]) {
    const longestFirst = [...new Set(secrets)].filter(Boolean).toSorted((a, b) => b.length - a.length);
    this.#known = longestFirst.length > 0 ? new RegExp(longestFirst.map(patternOf).join('|'), 'g') : undefined;
  }

  /** Goes by the text itself, since devices mislabel their bodies. JSON stays JSON. */
  text(text: string, unwraps: number = MAX_UNWRAPS): string {
    if (unwraps === 0 || !/^\s*[[{]/.test(text)) return this.#plain(text, unwraps);
    // What only begins like JSON, or is cut short, gets both treatments.
    return this.#json(isJson(text) ? text : this.#plain(text, unwraps), unwraps);
  }

  /** The beginning of a text of any length, for a failure message. */
  excerpt(text: string): string {
    return this.text(text.slice(0, EXCERPT_LENGTH));
  }

  header(name: string, value: string): string {
    const lowerCase = name.toLowerCase();
    if (lowerCase === 'cookie') return value.replace(/(^|;)([^;=]*=)?[^;]*/g, `$1$2${MASK}`);
    if (lowerCase === 'set-cookie') return value.replace(/^([^;=]*=)?[^;]*/, `$1${MASK}`);
    if (['host', 'date', 'content-type', 'content-length'].includes(lowerCase)) return value;
    if (!lowerCase.endsWith('authorization')) return isSecretName(name) ? MASK : this.text(value);
    const scheme = /^(?:Basic|Bearer|Digest|Negotiate|NTLM) /i.exec(value)?.[0] ?? '';
    if (scheme.toLowerCase() !== 'digest ') return `${scheme}${MASK}`;
    // With the response, a password could be guessed offline.
    return this.text(value.replace(/\b(response=)"?\w*"?/gi, `$1"${MASK}"`));
  }

  #plain(text: string, unwraps: number): string {
    const unwrapped = text.replace(ENCODED_VALUE, (encoded) => {
      const inner = percentDecoded(encoded.replaceAll('+', ' '));
      const masked = unwraps > 0 ? this.text(inner, unwraps - 1) : inner;
      return masked === inner ? encoded : encodeURIComponent(masked);
    });
    return blotOut(unwrapped, [
      ...NAMED_VALUES.flatMap((syntax) => namedValues(unwrapped, syntax)),
      ...matchesOf(unwrapped, USERINFO),
      ...matchesOf(unwrapped, this.#known),
    ]);
  }

  #json(text: string, unwraps: number): string {
    let depth = 0;
    /** The depth of the secret field whose value is being read. */
    let secretDepth: number | undefined;
    const colon = /\s*:/y;
    return replaceJsonTokens(text, (token, end) => {
      if (token === '{' || token === '[') depth += 1;
      else if (token === '}' || token === ']') depth -= 1;
      if (secretDepth !== undefined && depth < secretDepth) secretDepth = undefined;
      if (/^[[\]{}]$/.test(token)) return token;
      const inner = token.startsWith('"') ? unquoted(token) : token;
      colon.lastIndex = end;
      const isKey = colon.test(text);
      if (isKey && depth === (secretDepth ?? depth)) secretDepth = isSecretName(inner) ? depth : undefined;
      if (/^(?:true|false|null|"")$/.test(token)) return token;
      const masked = secretDepth !== undefined && !isKey ? MASK : this.text(inner, unwraps - 1);
      return masked === inner ? token : JSON.stringify(masked);
    });
  }
}

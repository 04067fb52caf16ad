import { formatValue, inRange, Miss, refine, UsageError, type Refinement, type Value, type Variables } from '#core';
import { SipMessage, splitParams } from '../message/index.ts';

/** How one variable is cut from a message. With none of `line`, `header` and `body`, it starts from the whole text. */
export interface Extraction extends Refinement {
  /** An expression. Unless it holds, the variable is left alone. */
  readonly when?: string;
  /** The step's own message unless given; for `extractVariables`, the last matched. */
  readonly from?: 'lastSent' | 'lastMatched' | { readonly variable: string };
  readonly line?: 'whole' | 'method' | 'uri' | 'version' | 'status' | 'reason';
  readonly header?: string;
  /** Which of the header's values, counted from 1. A range or `'all'` gives an array. The first unless given. */
  readonly occurrence?: number | readonly [number, number] | 'all';
  /** Count the values from the last. */
  readonly reverse?: boolean;
  /** Keep `Name: ` in front of each value. */
  readonly withName?: boolean;
  readonly withoutParams?: boolean;
  readonly param?: string;
  /** End each line with CRLF, and join several into one text. */
  readonly keepCrlf?: boolean;
  /** The whole body, or one part of it by its number (from 1) or its content type. */
  readonly body?: true | number | string;
  /** The value if nothing is found. Without it, the step ends on `Error`. */
  readonly default?: Value;
}

/** Rules by the name of their variable, applied in order. */
export type Extractions = Readonly<Record<string, Extraction>>;

export interface ExtractionSources {
  readonly own: SipMessage | undefined;
  readonly lastSent: SipMessage | undefined;
  readonly lastMatched: SipMessage | undefined;
}

type Found = string | string[] | undefined;

function sourceOf(rule: Extraction, sources: ExtractionSources, variables: Variables): SipMessage | string | undefined {
  if (typeof rule.from !== 'object') return sources[rule.from ?? 'own'];
  const value = variables.get(rule.from.variable);
  if (value === undefined) throw new UsageError(`There is no variable ${rule.from.variable} to extract from.`);
  const text = typeof value === 'object' ? value.map((item) => formatValue(item)).join('\r\n') : formatValue(value);
  if (rule.line === undefined && rule.header === undefined && rule.body === undefined) return text;
  // A variable may hold header lines alone.
  return SipMessage.parse(Buffer.from(/^[\w-]+\s*:/.test(text) ? `SIP/2.0 200 OK\r\n${text.trimEnd()}\r\n\r\n` : text));
}

function fromLine(message: SipMessage, line: NonNullable<Extraction['line']>): Found {
  if (line === 'whole') return message.startLine;
  if (line === 'version') return message.version;
  const belongs = line === 'method' || line === 'uri' ? message.isRequest : message.isResponse;
  return belongs ? String(message[line]) : undefined;
}

function fromHeader(message: SipMessage, name: string, rule: Extraction): Found {
  const { occurrence = 1, param, withName, withoutParams } = rule;
  const all = rule.reverse ? message.headers(name).toReversed() : message.headers(name);
  const [first, last] =
    occurrence === 'all' ? [1, all.length] : typeof occurrence === 'number' ? [occurrence, occurrence] : occurrence;
  const values = all.slice(inRange(first, 1, 1000, 'occurrence') - 1, last).flatMap((value) => {
    if (param !== undefined) return splitParams(value).params.get(param.toLowerCase()) ?? [];
    return `${withName ? `${name}: ` : ''}${withoutParams ? splitParams(value).value : value}`;
  });
  return typeof occurrence === 'number' || values.length === 0 ? values[0] : values;
}

function fromBody(message: SipMessage, which: true | number | string): Found {
  if (which === true) return message.body.length > 0 ? message.text : undefined;
  if (typeof which === 'number') return message.parts[which - 1]?.text;
  return message.parts.find(({ type }) => type === which.toLowerCase())?.text;
}

function select(source: SipMessage | string, rule: Extraction): Found {
  if (typeof source === 'string') return source;
  if (rule.line !== undefined) return fromLine(source, rule.line);
  if (rule.header !== undefined) return fromHeader(source, rule.header, rule);
  return rule.body === undefined ? source.bytes.toString() : fromBody(source, rule.body);
}

function valueOf(source: SipMessage | string, rule: Extraction): Value | undefined {
  const found = select(source, rule);
  const refined = [found ?? []].flat().flatMap((text) => refine(text, rule) ?? []);
  if (refined.length === 0) return undefined;
  if (rule.keepCrlf) return refined.map((line) => `${line}\r\n`).join('');
  return Array.isArray(found) ? refined : refined[0];
}

export function extract(rules: Extractions, sources: ExtractionSources, variables: Variables): void {
  for (const [name, rule] of Object.entries(rules)) {
    if (rule.when !== undefined && !variables.holds(rule.when)) continue;
    const source = sourceOf(rule, sources, variables);
    if (source === undefined) throw new Miss('Error', `there is no message yet to extract ${name} from`);
    const value = valueOf(source, rule) ?? rule.default;
    if (value !== undefined) {
      variables.set(name, value);
      continue;
    }
    const expected = JSON.stringify(rule, (_, part: unknown) => (part instanceof RegExp ? String(part) : part));
    const where = typeof source === 'string' ? 'the variable' : source.summary;
    throw new Miss('Error', `nothing in ${where} fits the rule for ${name}`, {
      expected,
      hint: 'Give the rule a default if it may be absent.',
    });
  }
}

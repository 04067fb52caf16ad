import { formatValue, inRange, Miss, refine, UsageError, type Refinement, type Value, type Variables } from '#core';
import type { HttpMessage } from '../message/message.ts';
import { checkKeys, entriesOf } from '../options.ts';
import { jsonOf, Unreadable, xmlOf } from './documents.ts';
import { parseJsonPath, selectJson, textOfJson } from './json-path.ts';
import { parseXmlPath } from './xml-path.ts';

const LINE_PARTS = ['status', 'reason', 'method', 'path', 'target'] as const;

/** How one variable is cut from a message. It names one source: a part of the first line, a header, and so on. */
export interface Extraction extends Refinement {
  /** An expression. Unless it holds, the variable is left alone. */
  readonly when?: string;
  readonly line?: (typeof LINE_PARTS)[number];
  readonly header?: string;
  readonly body?: true;
  /** A JSON path. Numbers and booleans keep their type, and `null` counts as not found. */
  readonly json?: string;
  /** An XPath. */
  readonly xml?: string;
  readonly query?: string;
  readonly form?: string;
  /** Which of the values, counted from 1. `'all'` gives an array. The first unless given. */
  readonly occurrence?: number | 'all';
  /** The value if nothing is found. Without it, the step ends on `Error`. */
  readonly default?: Value;
}

/** Rules by the name of their variable, applied in order. */
export type Extractions = Readonly<Record<string, Extraction>>;

type Source = (message: HttpMessage) => readonly Value[];

const SOURCES = ['line', 'header', 'body', 'json', 'xml', 'query', 'form'] as const;
const KEYS = [...SOURCES, 'when', 'occurrence', 'between', 'position', 'pattern', 'default'];

function valueOfJson(value: unknown): Value {
  if (Array.isArray(value)) return value.map(valueOfJson);
  return typeof value === 'number' || typeof value === 'boolean' ? value : textOfJson(value);
}

function jsonSource(path: string): Source {
  const segments = parseJsonPath(path);
  return (message) =>
    selectJson(jsonOf(message), segments)
      .filter((value) => value !== null)
      .map(valueOfJson);
}

function xmlSource(path: string): Source {
  const select = parseXmlPath(path);
  return (message) => select(xmlOf(message)).values;
}

function sourceOf(name: string, rule: Extraction): Source {
  checkKeys(rule ?? {}, KEYS, `the rule for ${name}`);
  if (SOURCES.filter((source) => rule?.[source] !== undefined).length !== 1) {
    throw new UsageError(`The rule for ${name} needs exactly one of ${SOURCES.join(', ')}.`);
  }
  const { line, header, json, xml, query, form, occurrence = 1 } = rule;
  if (occurrence !== 'all') inRange(occurrence, 1, 1_000_000, 'occurrence');
  if (header !== undefined) return (message) => message.headers(header);
  if (query !== undefined) return (message) => message.query.getAll(query);
  if (form !== undefined) return (message) => message.form.getAll(form);
  if (json !== undefined) return jsonSource(json);
  if (xml !== undefined) return xmlSource(xml);
  if (line === undefined) return ({ body, text }) => (body.length > 0 ? [text] : []);
  if (LINE_PARTS.includes(line)) return (message) => (message[line] ? [String(message[line])] : []);
  throw new UsageError(`line in the rule for ${name} must be one of ${LINE_PARTS.join(', ')}.`);
}

function valueOf(found: readonly Value[], rule: Extraction): Value | undefined {
  const { occurrence = 1, between, position, pattern } = rule;
  const chosen = occurrence === 'all' ? found : found.slice(occurrence - 1, occurrence);
  const refined =
    between || position || pattern ? chosen.flatMap((value) => refine(formatValue(value), rule) ?? []) : chosen;
  return occurrence === 'all' && refined.length > 0 ? refined : refined[0];
}

function apply(name: string, rule: Extraction, source: Source, message: HttpMessage): Value {
  let cause = '';
  let value: Value | undefined;
  try {
    value = valueOf(source(message), rule);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    cause = `: ${error.message}`;
  }
  // A default stands for an absent field, not for a body of the wrong kind.
  if (!cause || message.body.length === 0) value ??= rule.default;
  if (value !== undefined) return value;
  throw new Miss('Error', `nothing in ${message.summary} fits the rule for ${name}${cause}`, {
    expected: JSON.stringify({ ...rule, default: undefined, pattern: rule.pattern && String(rule.pattern) }),
    hint: cause ? undefined : 'Give the rule a default if it may be absent.',
    message,
  });
}

/** Checks the rules now, and returns what applies them to a message. */
export function extractor(rules: Extractions | undefined, variables: Variables): (message: HttpMessage) => void {
  const checked = entriesOf(rules, 'extract').map(([name, rule]) => ({ name, rule, source: sourceOf(name, rule) }));
  return (message) => {
    for (const { name, rule, source } of checked) {
      if (rule.when === undefined || variables.holds(rule.when))
        variables.set(name, apply(name, rule, source, message));
    }
  };
}

import { isExpression, messageOf, printable, UsageError, type Variables } from '#core';
import { entriesOf, isPlainObject } from '../options.ts';
import { valuesOf, type Field } from './message.ts';

type Scalar = string | number | boolean;

/** Names and values. A list repeats the name, and undefined leaves it out. */
export type Table = Readonly<Record<string, Scalar | readonly Scalar[] | undefined>>;

/** What a request or a response carries. Give one kind of body at most. */
export interface ContentOptions {
  readonly headers?: Table;
  /** A value to send as JSON. */
  readonly json?: unknown;
  /** Text to send as `application/xml`. */
  readonly xml?: string;
  /** Fields to send as a URL-encoded form. */
  readonly form?: Table;
  /** Text or bytes, sent as they are. */
  readonly body?: string | Uint8Array;
  /** Evaluates `{{ expression }}` in the URL, the headers and the body, and `expr()` in JSON. */
  readonly variables?: boolean;
}

export interface Content {
  readonly fields: readonly Field[];
  readonly body: Buffer;
}

const BODY_KINDS = ['json', 'xml', 'form', 'body'] as const;
export const CONTENT_KEYS = ['headers', ...BODY_KINDS, 'variables'];
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** They say how the message is framed or how the connection is used, which the steps decide. */
const AUTOMATIC_HEADERS = ['content-length', 'transfer-encoding', 'connection', 'keep-alive', 'upgrade', 'expect'];
// oxlint-disable-next-line no-control-regex
const CONTROL = /[\x00-\x08\x0a-\x1f\x7f]/;
const PLACEHOLDER = /(\{\{(?:'[^']*'|"[^"]*"|[^'"])*?\}\})/;

/** Puts in the variables, if there are any to put in. `escape` keeps each value from changing the text around it. */
export function fill(
  text: string,
  variables: Variables | undefined,
  escape: (value: string, before: string) => string = (value): string => value,
): string {
  if (!variables) return text;
  return text.split(PLACEHOLDER).reduce((before, piece, index) => {
    const value = variables.interpolate(piece);
    return before + (index % 2 === 1 ? escape(value, before) : value);
  }, '');
}

export function rowsOf(table: Table | undefined, what: string, variables: Variables | undefined): [string, string][] {
  return entriesOf(table, what).flatMap(([name, values = []]) =>
    [values].flat().map((value): [string, string] => {
      if (['string', 'number', 'boolean'].includes(typeof value)) return [name, fill(String(value), variables)];
      throw new UsageError(`${printable(name, 60)} in ${what} must be text, a number, a boolean or a list of those.`);
    }),
  );
}

function checkHeader([name, value]: Field): void {
  if (!TOKEN.test(name)) throw new UsageError('A header name may hold only letters, digits and marks such as - and _.');
  if (CONTROL.test(value)) throw new UsageError(`The header ${name} holds a line break or another control character.`);
  if (AUTOMATIC_HEADERS.includes(name.toLowerCase())) {
    throw new UsageError(`The header ${name} cannot be given: the step manages the framing and the connection.`);
  }
}

function jsonText(json: unknown, variables: Variables | undefined): string {
  const filled = (_key: string, value: unknown): unknown => {
    if (typeof value === 'string') return fill(value, variables);
    const isAlone = isPlainObject(value) && Object.keys(value).length === 1;
    return variables && isAlone && isExpression(value) ? variables.resolve(value) : value;
  };
  try {
    const text = JSON.stringify(json, filled) as string | undefined;
    if (text === undefined) throw new TypeError(`it is a ${typeof json}`);
    return text;
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`json cannot be written as JSON: ${messageOf(error)}.`);
  }
}

function escapeXml(value: string): string {
  return value.replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function bodyOf(
  options: ContentOptions,
  variables: Variables | undefined,
): [type: string, body: string | Uint8Array] | undefined {
  const given = BODY_KINDS.filter((kind) => options[kind] !== undefined);
  if (given.length > 1) throw new UsageError(`A message has one body, but ${given.join(' and ')} are given.`);
  const { json, xml, form, body } = options;
  if (given.length === 0) return undefined;
  if (json !== undefined) return ['application/json', jsonText(json, variables)];
  if (form !== undefined) {
    return ['application/x-www-form-urlencoded', String(new URLSearchParams(rowsOf(form, 'form', variables)))];
  }
  if (typeof xml === 'string') return ['application/xml; charset=utf-8', fill(xml, variables, escapeXml)];
  if (typeof body === 'string') return ['text/plain; charset=utf-8', fill(body, variables)];
  if (body instanceof Uint8Array) return ['application/octet-stream', body];
  throw new UsageError(
    xml === undefined ? 'body must be text or bytes. For an object, use json.' : 'xml must be text.',
  );
}

export function compose(options: ContentOptions, variables: Variables | undefined): Content {
  const fields = rowsOf(options.headers, 'headers', variables);
  for (const field of fields) checkHeader(field);
  const [type, body = ''] = bodyOf(options, variables) ?? [];
  if (type && valuesOf(fields, 'Content-Type').length === 0) fields.push(['Content-Type', type]);
  return { fields, body: Buffer.from(body) };
}

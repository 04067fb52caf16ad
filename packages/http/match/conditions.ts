import { ANY, NOT_ALLOWED, UsageError, type Condition } from '#core';
import { percentDecoded } from '../message/mask.ts';
import type { HttpMessage } from '../message/message.ts';
import { entriesOf } from '../options.ts';
import { jsonOf, Unreadable, xmlOf } from './documents.ts';
import { FieldCondition, type Judge } from './field.ts';
import { jsonCheck, type JsonCondition } from './json-condition.ts';
import { schemaProblems, validatorOf } from './schema.ts';
import { parseXmlPath } from './xml-path.ts';

type ByName = Readonly<Record<string, Condition>>;

/** What a request or a response must carry. */
export interface ContentConditions {
  readonly headers?: ByName;
  /** On the body as text. */
  readonly body?: Condition;
  /** By JSON path, such as `{ 'calls[0].state': 'up' }`, or nested as the body is. */
  readonly json?: JsonCondition;
  /** By XPath, such as `{ '//call/@state': 'up' }`. */
  readonly xml?: ByName;
  /** By the name of a field in a URL-encoded form. */
  readonly form?: ByName;
  /** A JSON Schema that the body must satisfy. */
  readonly schema?: object;
}

/** Describes a request to wait for. */
export interface RequestTemplate extends ContentConditions {
  readonly method?: Condition;
  /** Without the query. */
  readonly path?: Condition;
  readonly query?: ByName;
}

export const CONTENT_CONDITIONS = ['headers', 'body', 'json', 'xml', 'form', 'schema'];
export const REQUEST_CONDITIONS = ['method', 'path', 'query', ...CONTENT_CONDITIONS];

interface Check {
  readonly wanted: string;
  differences(message: HttpMessage): string[];
}

function fieldCheck(field: FieldCondition, values: (message: HttpMessage) => readonly string[]): Check {
  return { wanted: String(field), differences: (message) => field.differences(values(message)) };
}

function methodCheck(condition: Condition, judge: Judge): Check {
  const wanted = typeof condition === 'string' ? condition.toUpperCase() : condition;
  return fieldCheck(new FieldCondition('the method', wanted, judge), ({ method }) => [method]);
}

function pathCheck(condition: Condition, judge: Judge): Check {
  if (typeof condition === 'string' && !/^\/[^?]*$/.test(condition)) {
    throw new UsageError("A path begins with / and has no query. For the query, use query: { name: 'value' }.");
  }
  const field = new FieldCondition('the path', condition, judge);
  return { wanted: String(field), differences: ({ path }) => field.differences([path], [percentDecoded(path)]) };
}

function headerCheck(name: string, condition: Condition, judge: Judge): Check {
  const field = new FieldCondition(name, condition, judge, (value) => judge.masker.header(name, value));
  return {
    wanted: String(field),
    differences: (message) => {
      const rows = message.headers(name);
      // RFC 9110 §5.3: a list means the same on one row as on several.
      const items = rows.flatMap((row) => row.split(',').map((item) => item.trim()));
      return field.differences(rows, rows.length > 0 ? [rows.join(', '), ...items] : []);
    },
  };
}

function bodyCheck(condition: Condition, judge: Judge): Check {
  const wanted = condition === '' ? NOT_ALLOWED : condition;
  return fieldCheck(new FieldCondition('the body', wanted, judge), ({ body, text }) => (body.length > 0 ? [text] : []));
}

function xmlCheck(path: string, condition: Condition, judge: Judge): Check {
  const select = parseXmlPath(path);
  return fieldCheck(new FieldCondition(`XML ${path}`, condition, judge), (message) => {
    const { values, computed } = select(xmlOf(message));
    if (!computed || (condition !== ANY && condition !== NOT_ALLOWED)) return values;
    throw new UsageError(`${path} always has a value, so ANY and NOT_ALLOWED say nothing. Compare it with one.`);
  });
}

function jsonBodyCheck(condition: JsonCondition, judge: Judge): Check {
  const check = jsonCheck('', condition, judge);
  return { wanted: check.wanted.join(', '), differences: (message) => check.differences([jsonOf(message)]) };
}

function schemaCheck(schema: object, { masker }: Judge): Check {
  validatorOf(schema);
  return {
    wanted: 'valid by the JSON Schema',
    differences: (message) => {
      jsonOf(message);
      return schemaProblems(schema, message.json).map((problem) => `by the schema, ${masker.text(problem)}`);
    },
  };
}

function checksOf(template: RequestTemplate, judge: Judge): Check[] {
  const missing = Object.entries(template).find(([, condition]) => condition === undefined);
  if (missing) throw new UsageError(`The condition on ${missing[0]} is undefined. Give it a value, or leave it out.`);
  const { method, path, headers, body, json, xml, schema } = template;
  const parameters = (place: 'query' | 'form'): Check[] =>
    entriesOf(template[place], place).map(([name, condition]) =>
      fieldCheck(new FieldCondition(`${place} ${name}`, condition, judge), (message) => message[place].getAll(name)),
    );
  return [
    ...(method === undefined ? [] : [methodCheck(method, judge)]),
    ...(path === undefined ? [] : [pathCheck(path, judge)]),
    ...parameters('query'),
    ...entriesOf(headers, 'headers').map(([name, condition]) => headerCheck(name, condition, judge)),
    ...(body === undefined ? [] : [bodyCheck(body, judge)]),
    ...parameters('form'),
    ...(json === undefined ? [] : [jsonBodyCheck(json, judge)]),
    ...entriesOf(xml, 'xml').map(([xpath, condition]) => xmlCheck(xpath, condition, judge)),
    ...(schema === undefined ? [] : [schemaCheck(schema, judge)]),
  ];
}

/** Conditions on a message. A mistake in them is refused here, before anything is sent or awaited. */
export class Conditions {
  readonly #checks: readonly Check[];

  constructor(template: RequestTemplate, judge: Judge) {
    this.#checks = checksOf(template, judge);
  }

  /** Empty for a match. */
  differences(message: HttpMessage): string[] {
    const all = this.#checks.flatMap((check) => {
      try {
        return check.differences(message);
      } catch (error) {
        if (error instanceof Unreadable) return [error.message];
        throw error;
      }
    });
    return [...new Set(all)];
  }

  toString(): string {
    return this.#checks.map(({ wanted }) => wanted).join(', ');
  }
}

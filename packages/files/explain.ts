import type { ErrorObject } from 'ajv';
import type { Path } from './document.ts';
import { isTable, keyMistakenAs, typesOf, type Schema } from './schema.ts';
import { suggest } from './suggest.ts';

export interface Explanation {
  readonly path: Path;
  readonly message: string;
  /** The last key of the path may be a piece of a password. */
  readonly hideKey?: boolean;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'text',
  boolean: 'true or false',
  object: 'a section of keys and values',
  array: 'a list, with "- " before each item',
};

/** A validator's error in the user's terms, or nothing if another error says it better. */
export function explain(error: ErrorObject, path: Path, typed: string | undefined): Explanation | undefined {
  const schema = (error.parentSchema ?? {}) as Schema;
  const { params, data } = error;
  if (error.keyword === 'if' || error.keyword === 'propertyNames' || error.schemaPath.includes('/oneOf/')) return;
  if (error.propertyName !== undefined) {
    return { path: [...path, error.propertyName], message: schema.errorMessage ?? 'is not allowed as a name.' };
  }
  switch (error.keyword) {
    case 'additionalProperties':
      return unknownKey(String(params['additionalProperty']), data, schema, path);
    case 'required':
      return missingKey(String(params['missingProperty']), data, schema, path);
    case 'dependencies':
      return { path: [...path, String(params['property'])], message: `needs ${params['missingProperty']} beside it.` };
    case 'oneOf':
      if (!isTable(data)) return undefined;
      return { path, message: `needs exactly one of: ${schema.oneOf?.flatMap((one) => one.required).join(', ')}.` };
    case 'uniqueItems':
      return { path, message: 'names an item twice. Remove one.' };
    default:
      return { path, message: wrongValue(data, schema, typed) };
  }
}

function unknownKey(key: string, table: unknown, schema: Schema, path: Path): Explanation {
  // `password:secret` and `{ password: sec,ret }` both put a password where a key is.
  if (!/^[\w$-]{1,40}$/.test(key) || (isTable(table) && table[key] === null)) {
    const message =
      'holds an unknown key or stray text. Put a space after each colon, and quote a value that holds a comma.';
    return { path: [...path, key], message: `${message} The keys here are: ${keysOf(schema)}.`, hideKey: true };
  }
  const meant = meantKey(key, schema);
  const fix = meant ? `Did you mean ${meant}?` : `The keys here are: ${keysOf(schema)}.`;
  return { path: [...path, key], message: `unknown key. ${fix}` };
}

function missingKey(key: string, table: unknown, schema: Schema, path: Path): Explanation | undefined {
  const unknown = Object.keys(isTable(table) ? table : {}).filter((name) => !schema.properties?.[name]);
  if (schema.additionalProperties === false && unknown.some((name) => meantKey(name, schema) === key)) return;
  const allowed = schema.properties?.[key]?.enum;
  const fix = allowed ? `Add it, as one of: ${allowed.join(', ')}.` : (schema.errorMessage ?? 'Add it.');
  return { path: [...path, key], message: `is missing. ${fix}` };
}

function meantKey(key: string, schema: Schema): string | undefined {
  return keyMistakenAs(key, schema) ?? suggest(key, Object.keys(schema.properties ?? {}));
}

function keysOf(schema: Schema): string {
  return Object.keys(schema.properties ?? {}).join(', ');
}

function wrongValue(value: unknown, schema: Schema, typed: string | undefined): string {
  if (value === null) return 'has no value. Give one or remove the key. A value that starts with # needs quotes.';
  const [type = 'string'] = typesOf(schema);
  if (type === 'string' && !schema.enum && typeof value === 'object') {
    return 'must be text. A value that starts with [ or { needs quotes.';
  }
  const meant = schema.enum && typeof value === 'string' ? suggest(value, schema.enum) : undefined;
  const found = mayShow(schema) ? shown(typed ?? value) : undefined;
  return [found && `is ${found}, but`, expectation(schema, type), meant && `Did you mean ${meant}?`]
    .filter(Boolean)
    .join(' ');
}

function expectation(schema: Schema, type: string): string {
  if (schema.enum) return `must be one of: ${schema.enum.join(', ')}.`;
  if (schema.errorMessage) return schema.errorMessage;
  const range = `from ${schema.minimum} to ${schema.maximum}`;
  if (schema['x-unit'] === 'ms') return `must be a time ${range} ms, written as milliseconds or as 500ms, 2s or 1min.`;
  if (schema['x-unit'] === 's') return `must be whole seconds ${range}, written as a number or as 90s, 10min or 1h.`;
  if (type === 'integer' || type === 'number') return `must be a ${type === 'integer' ? 'whole ' : ''}number ${range}.`;
  return `must be ${TYPE_NAMES[type]}.`;
}

/** Free text is never shown: a password turns up in a user, a URL or a list when a quote is missing. */
function mayShow(schema: Schema): boolean {
  return schema.enum !== undefined || ['number', 'integer', 'boolean'].includes(typesOf(schema)[0] ?? '');
}

function shown(value: unknown): string | undefined {
  const text = ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : '';
  return /^(?:[\w.,+-]{1,30}|\$\{\w{1,60}\})$/.test(text) ? text : undefined;
}

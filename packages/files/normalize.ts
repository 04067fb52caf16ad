import type { Path } from './document.ts';
import { readScalar } from './scalar.ts';
import { isTable, keyMistakenAs, typesOf, type PlacedSchema, type Schema, type SchemaSet } from './schema.ts';
import { substitute, type Environment } from './substitute.ts';
import { nearMiss } from './suggest.ts';

export interface NormalizeContext {
  readonly schemas: SchemaSet;
  readonly environment: Environment | undefined;
  /** Filled with the text of each field as it was typed, before substitution, by `JSON.stringify(path)`. */
  readonly typed: Map<string, string>;
  report(path: Path, message: string): void;
}

/** A copy of `value` in the clean form that the schema describes. It leaves judging to the validator. */
export function normalize(value: unknown, at: PlacedSchema, path: Path, context: NormalizeContext): unknown {
  const branch = at.schema.else && typeof value !== 'string' ? at.schema.else : at.schema;
  const placed = context.schemas.resolve(branch, at.file);
  const [type] = typesOf(placed.schema);
  // A section whose lines are all commented out.
  if (value === null) return type === 'array' ? [] : type === 'object' ? {} : null;
  if (typeof value === 'string') return normalizeText(value, placed, path, context);
  if (type === 'string' && Number.isSafeInteger(value)) return String(value);
  if (type === 'string' && typeof value === 'number') context.report(path, 'must be text. Put it in quotes.');
  if (Array.isArray(value)) return normalizeList(value, placed, path, context);
  if (isTable(value)) return normalizeTable(value, placed, path, context);
  if (typeof value === 'object') context.report(path, 'must be plain data, as JSON could hold it.');
  return value;
}

function normalizeText(typed: string, at: PlacedSchema, path: Path, context: NormalizeContext): unknown {
  const { environment, schemas } = context;
  context.typed.set(JSON.stringify(path), typed);
  const text = environment ? substitute(typed, environment, (message) => context.report(path, message)) : typed;
  const item = at.schema.items && schemas.resolve(at.schema.items, at.file).schema;
  if (!item || typesOf(item)[0] === 'object') return readScalar(text, at.schema);
  const parts = text.trim() === '' ? [] : text.split(',');
  for (const index of parts.keys()) context.typed.set(JSON.stringify([...path, index]), typed);
  return parts.map((part) => readScalar(part, item));
}

function normalizeList(
  list: unknown[],
  { schema, file }: PlacedSchema,
  path: Path,
  context: NormalizeContext,
): unknown {
  const { items } = schema;
  if (!items) return list;
  return Array.from(list, (item, index) => normalize(item, { schema: items, file }, [...path, index], context));
}

function normalizeTable(
  table: Record<string, unknown>,
  { schema, file }: PlacedSchema,
  path: Path,
  context: NormalizeContext,
): unknown {
  const result = new Map<string, unknown>();
  const known = Object.keys(schema.properties ?? {});
  const others = typeof schema.additionalProperties === 'object' ? schema.additionalProperties : undefined;
  for (const [written, value] of Object.entries(table)) {
    if (value === undefined) continue;
    const folded = written.trim().toLowerCase();
    const key = schema['x-exact-keys'] ? written : (known.find((name) => name.toLowerCase() === folded) ?? written);
    const child = known.includes(key) ? schema.properties?.[key] : others;
    if (result.has(key)) context.report([...path, key], 'is given twice, in different letter case. Remove one.');
    if (others && !known.includes(key)) refuseNearMiss(key, schema, path, context);
    result.set(key, child ? normalize(value, { schema: child, file }, [...path, key], context) : value);
  }
  return Object.fromEntries(result);
}

/** In a table that takes any name, a misspelt one would have no effect and give no sign of it. */
function refuseNearMiss(key: string, schema: Schema, path: Path, context: NormalizeContext): void {
  const meant = keyMistakenAs(key, schema) ?? nearMiss(key, Object.keys(schema.properties ?? {}));
  if (meant) context.report([...path, key], `did you mean ${meant}? A name of your own must differ more from it.`);
}

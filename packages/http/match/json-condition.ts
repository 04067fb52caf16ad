import { isExpression, printable, type Condition } from '#core';
import { isSecretName, MASK } from '../message/mask.ts';
import { isPlainObject } from '../options.ts';
import { FieldCondition, showValues, type Judge } from './field.ts';
import { parseJsonPath, selectJson, textOfJson } from './json-path.ts';

/** A literal must be equal and of the same type. An object lists paths below it, and an array lists every item. */
export type JsonCondition =
  | Condition
  | boolean
  | null
  | readonly JsonCondition[]
  | { readonly [path: string]: JsonCondition };

export interface JsonCheck {
  readonly wanted: readonly string[];
  /** How the values at its path fall short. One value that satisfies it is enough. */
  differences(values: readonly unknown[]): string[];
}

const ARRAY_PATH = /^(?:\$$|\$?\[|(?:\$\.)?(?:length$|\*|\d))/;

function nameOf(path: string): string {
  return path === '' ? 'the JSON body' : `JSON ${path}`;
}

function show(path: string, value: unknown, { masker }: Judge): string {
  if (isSecretName(path) && typeof value !== 'boolean' && value !== null) return `"${MASK}"`;
  return printable(
    typeof value === 'string' ? `"${masker.excerpt(value)}"` : masker.excerpt(JSON.stringify(value)),
    200,
  );
}

function unlike(path: string, values: readonly unknown[], wanted: string, judge: Judge): string[] {
  if (values.length === 0) return [`${nameOf(path)} is missing`];
  return [`${nameOf(path)} is ${showValues(values, (value) => show(path, value, judge))}, not ${wanted}`];
}

function literal(path: string, expected: unknown, judge: Judge): JsonCheck {
  const wanted = show(path, expected, judge);
  return {
    wanted: [`with ${nameOf(path)} ${wanted}`],
    differences: (values) => (values.includes(expected) ? [] : unlike(path, values, wanted, judge)),
  };
}

/** An object or an array, whose members have conditions of their own. */
function container(path: string, condition: object, judge: Judge): JsonCheck {
  const length = Array.isArray(condition) ? condition.length : undefined;
  const kind = length === undefined ? 'an object' : `an array of ${length}`;
  const members = Object.entries(condition).map(([name, inner]: [string, JsonCondition]) => {
    const key = length === undefined ? name : `[${name}]`;
    const below = path === '' || key.startsWith('[') ? `${path}${key}` : `${path}.${key}`;
    return { segments: parseJsonPath(key), check: jsonCheck(below, inner, judge) };
  });
  const fits = (value: unknown): boolean => {
    if (length !== undefined) return Array.isArray(value) && value.length === length;
    // Paths such as `[0].id` and `length` look into an array, but `{ error: NOT_ALLOWED }` says nothing about one.
    return isPlainObject(value) || (Array.isArray(value) && Object.keys(condition).some((key) => ARRAY_PATH.test(key)));
  };
  return {
    wanted: members.length > 0 ? members.flatMap(({ check }) => check.wanted) : [`with ${nameOf(path)} ${kind}`],
    differences: (values) => {
      let nearest: string[] | undefined;
      for (const value of values.filter(fits)) {
        const own = members.flatMap(({ segments, check }) => check.differences(selectJson(value, segments)));
        if (!nearest || own.length < nearest.length) nearest = own;
        if (own.length === 0) break;
      }
      return nearest ?? unlike(path, values, kind, judge);
    },
  };
}

export function jsonCheck(path: string, condition: JsonCondition, judge: Judge): JsonCheck {
  if (condition === null || ['string', 'number', 'boolean'].includes(typeof condition)) {
    return literal(path, condition, judge);
  }
  const isNested = isPlainObject(condition) && !(isExpression(condition) && Object.keys(condition).length === 1);
  if (isNested || Array.isArray(condition)) return container(path, condition as object, judge);
  const field = new FieldCondition(nameOf(path), condition as Condition, judge);
  return { wanted: [String(field)], differences: (values) => field.differences(values.map(textOfJson)) };
}

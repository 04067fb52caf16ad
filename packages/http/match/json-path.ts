import { printable, UsageError } from '#core';
import { isPlainObject } from '../options.ts';

const EVERY = Symbol('every');
const SEGMENT = /\.(?<name>[^.[\]]+)|\[(?:(?<index>-?\d+)|'(?<single>[^']*)'|"(?<double>[^"]*)"|\*)\]/y;

export type JsonPath = readonly (string | number | typeof EVERY)[];

/** Reads `calls[0].state`, `calls[-1]`, `calls[*].id` or `['a.b']`, with or without `$.` in front. */
export function parseJsonPath(path: string): JsonPath {
  const text = /^\$(?:$|[.[])/.test(path) ? path.slice(1) : path.startsWith('[') ? path : `.${path}`;
  const segments: JsonPath[number][] = [];
  for (let position = 0; position < text.length; position = SEGMENT.lastIndex) {
    SEGMENT.lastIndex = position;
    const groups = SEGMENT.exec(text)?.groups;
    if (!groups) {
      throw new UsageError(`"${printable(path)}" is no JSON path. Write calls[0].state, calls[*].id or ['a.b'].`);
    }
    const { name, index, single, double } = groups;
    if (index !== undefined) segments.push(Number(index));
    else segments.push(name === '*' ? EVERY : (name ?? single ?? double ?? EVERY));
  }
  return segments;
}

function childrenOf(value: unknown, segment: JsonPath[number]): readonly unknown[] {
  if (segment === EVERY) return typeof value === 'object' && value !== null ? Object.values(value) : [];
  if (isPlainObject(value)) return Object.hasOwn(value, segment) ? [value[segment]] : [];
  if (!Array.isArray(value)) return [];
  if (segment === 'length') return [value.length];
  const item: unknown = /^-?\d+$/.test(String(segment)) ? value.at(Number(segment)) : undefined;
  return item === undefined ? [] : [item];
}

/** Every value that the path leads to. */
export function selectJson(root: unknown, path: JsonPath): readonly unknown[] {
  return path.reduce<readonly unknown[]>(
    (values, segment) => values.flatMap((value) => childrenOf(value, segment)),
    [root],
  );
}

/** A string as it is, and anything else as JSON. */
export function textOfJson(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

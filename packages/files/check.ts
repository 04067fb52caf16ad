import { printable, UsageError } from '#core';
import type { DataDocument, Path } from './document.ts';
import { explain } from './explain.ts';
import type { Mistakes } from './mistakes.ts';
import { normalize } from './normalize.ts';
import { isTable, type SchemaSet } from './schema.ts';
import type { Environment } from './substitute.ts';

export interface CheckOptions {
  readonly schemas: SchemaSet;
  /** The file name of the schema, within `schemas`. */
  readonly schema: string;
  readonly mistakes: Mistakes;
  /** Without it, `${NAME}` is plain text. */
  readonly environment?: Environment | undefined;
}

/** A document after its schema check, on which further checks can report. */
export class CheckedData {
  /** In clean form. Wrong values are left out (in a list, undefined), so further checks can go on with the rest. */
  value: Record<string, unknown> = {};
  readonly #document: DataDocument;
  readonly #mistakes: Mistakes;
  readonly #wrong = new Map<string, Path>();

  constructor(document: DataDocument, mistakes: Mistakes) {
    this.#document = document;
    this.#mistakes = mistakes;
  }

  /** Notes a mistake, unless the field has one already. */
  report(path: Path, message: string, { hideKey = false } = {}): void {
    const key = JSON.stringify(path);
    if (this.#wrong.has(key)) return;
    this.#wrong.set(key, path);
    const field = fieldName(hideKey ? path.slice(0, -1) : path) || 'the top level';
    this.#mistakes.add({ file: this.#document.name, line: this.#document.lineOf(path), field, message });
  }

  /** Where a field is, for a mistake that involves two places. */
  placeOf(path: Path): string {
    const line = this.#document.lineOf(path);
    return line === undefined ? fieldName(path) : `${this.#document.name}:${line}`;
  }

  keepValid(value: unknown): void {
    if (!isTable(value)) return;
    for (const path of this.#wrong.values()) {
      const parent = path.slice(0, -1).reduce(childOf, value);
      if (typeof parent === 'object' && parent !== null) Reflect.deleteProperty(parent, path.at(-1) ?? '');
    }
    this.value = value;
  }
}

/** Brings a document into clean form and validates it. What is wrong goes to `options.mistakes`. */
export async function checkData(document: DataDocument, options: CheckOptions): Promise<CheckedData> {
  const { schemas, environment } = options;
  const checked = new CheckedData(document, options.mistakes);
  const root = schemas.resolve({ $ref: options.schema }, options.schema);
  const typed = new Map<string, string>();
  const value = normalize(document.value, root, [], {
    schemas,
    environment,
    typed,
    report: checked.report.bind(checked),
  });
  refuseNewerFormat(value, root.schema.properties?.['format']?.maximum, document.name);
  for (const error of await schemas.validate(options.schema, value)) {
    const path = pathOf(error.instancePath, value);
    const explanation = explain(error, path, typed.get(JSON.stringify(path)));
    if (explanation) checked.report(explanation.path, explanation.message, explanation);
  }
  checked.keepValid(value);
  return checked;
}

/** Comes alone: the other errors in a newer file would be about keys that are right. */
function refuseNewerFormat(value: unknown, newest: number | undefined, name: string): void {
  const format = childOf(value, 'format');
  if (newest === undefined || !Number.isInteger(format) || Number(format) <= newest) return;
  throw new UsageError(
    `${printable(name)} has format ${String(format)}, but this Offhook reads up to format ${newest}. Upgrade Offhook.`,
  );
}

/** Reads a JSON Pointer (RFC 6901 §4). Only the data tells an index from a key. */
function pathOf(pointer: string, root: unknown): Path {
  let value = root;
  return pointer
    .split('/')
    .slice(1)
    .map((token) => {
      const part = Array.isArray(value) ? Number(token) : token.replaceAll('~1', '/').replaceAll('~0', '~');
      value = childOf(value, part);
      return part;
    });
}

function childOf(parent: unknown, key: string | number): unknown {
  if (typeof parent !== 'object' || parent === null || !Object.hasOwn(parent, key)) return undefined;
  return Reflect.get(parent, key);
}

function fieldName(path: Path): string {
  return path
    .map((part) => (typeof part === 'number' ? `[${part}]` : `.${printable(part, 60)}`))
    .join('')
    .replace(/^\./, '');
}

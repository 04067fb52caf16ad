import type { ErrorObject, ValidateFunction } from 'ajv';

/** The part of JSON Schema draft 7 that reading and error messages depend on. */
export interface Schema {
  readonly $ref?: string;
  readonly definitions?: Readonly<Record<string, Schema>>;
  /** Of several types, the first is what unquoted text is read as. */
  readonly type?: string | readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly items?: Schema;
  readonly required?: readonly string[];
  readonly oneOf?: readonly Schema[];
  /** With `if`, for a value that is either text or something else. */
  readonly if?: Schema;
  readonly else?: Schema;
  readonly enum?: readonly string[];
  readonly pattern?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  /** A secret: it is never trimmed or shown. */
  readonly writeOnly?: boolean;
  /** Says what is expected, where the keywords would say it badly. Editors show it too. */
  readonly errorMessage?: string;
  /** A time in this unit, which may be written as `2s`. */
  readonly 'x-unit'?: 'ms' | 's';
  /** Such a time stays text instead of becoming a number. */
  readonly 'x-keep-text'?: boolean;
  /** Words that may stand in place of a number. */
  readonly 'x-words'?: readonly string[];
  /** The keys of this table are not read in any letter case. */
  readonly 'x-exact-keys'?: boolean;
  /** Other words for this key, to suggest it by. */
  readonly 'x-mistaken-as'?: readonly string[];
}

/** A schema and the file that its references start from. */
export interface PlacedSchema {
  readonly schema: Schema;
  readonly file: string;
}

const ANNOTATIONS = ['errorMessage', 'x-unit', 'x-keep-text', 'x-words', 'x-exact-keys', 'x-mistaken-as'];

/** Schemas that may refer to one another by file name. Each is read and compiled when first used. */
export class SchemaSet {
  readonly #names: readonly string[];
  readonly #load: (name: string) => Schema;
  readonly #validators = new Map<string, ValidateFunction>();
  readonly #seen = new Set<string>();

  constructor(names: readonly string[], load: (name: string) => Schema) {
    this.#names = names;
    this.#load = load;
  }

  /** Follows references of the forms `FILE` and `#/definitions/NAME`. */
  resolve(schema: Schema, file: string): PlacedSchema {
    if (schema.$ref === undefined) return { schema, file };
    const [otherFile, definition] = schema.$ref.split('#/definitions/');
    const root = this.#load(otherFile || file);
    const target = definition === undefined ? root : root.definitions?.[definition];
    if (!target) throw new Error(`${file} refers to ${schema.$ref}, which does not exist.`);
    return this.resolve(target, otherFile || file);
  }

  async validate(name: string, value: unknown): Promise<readonly ErrorObject[]> {
    if (await this.#passesAtFirstSight(name, value)) return [];
    const validator = this.#validators.get(name) ?? (await this.#compile({ $ref: name }));
    this.#validators.set(name, validator);
    return validator(value) ? [] : (validator.errors ?? []);
  }

  /** Most commands read one document, a right one with few sections. The sections that it lacks need no compiling. */
  async #passesAtFirstSight(name: string, value: unknown): Promise<boolean> {
    if (this.#seen.has(name) || !isTable(value)) return false;
    this.#seen.add(name);
    const schema = this.#load(name);
    const present = Object.entries(schema.properties ?? {}).filter(([key]) => Object.hasOwn(value, key));
    return (await this.#compile({ ...schema, properties: Object.fromEntries(present) }))(value);
  }

  async #compile(schema: Schema): Promise<ValidateFunction> {
    const { Ajv } = await import('ajv');
    const ajv = new Ajv({
      allErrors: true,
      verbose: true,
      allowUnionTypes: true,
      ownProperties: true,
      keywords: ANNOTATIONS,
      // These three halve the start-up. A test checks the schemas themselves.
      validateSchema: false,
      inlineRefs: false,
      code: { optimize: false },
    });
    for (const each of this.#names) ajv.addSchema(this.#load(each), each);
    return ajv.compile(schema);
  }
}

export function typesOf(schema: Schema): readonly string[] {
  return [schema.type ?? []].flat();
}

/** The key of `schema` that `word` is another word for. */
export function keyMistakenAs(word: string, schema: Schema): string | undefined {
  const folded = word.toLowerCase().replace(/[\s_-]/g, '');
  return Object.entries(schema.properties ?? {}).find(([, child]) => child['x-mistaken-as']?.includes(folded))?.[0];
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

import { createRequire } from 'node:module';
import type { Ajv, ErrorObject, Options, ValidateFunction } from 'ajv';
import { messageOf, printable, UsageError } from '#core';
import { isPlainObject } from '../options.ts';

const MAX_PROBLEMS = 20;
const MAX_REMEMBERED_SCHEMAS = 100;
/** The module of each draft, by a part of its `$schema`. A schema that names none is tried in this order. */
const DRAFTS = { 'draft-07': 'ajv', '2020-12': 'ajv/dist/2020.js', '2019-09': 'ajv/dist/2019.js' };
/** Keywords that check nothing, mostly from OpenAPI. Any other unknown keyword is taken for a slip of the pen. */
const ANNOTATIONS = ['example', 'discriminator', 'externalDocs', 'xml', '$anchor'];
const OPTIONS: Options = {
  allErrors: true,
  ownProperties: true,
  allowMatchingProperties: true,
  strictTypes: false,
  strictTuples: false,
  logger: false,
};

const require = createRequire(import.meta.url);
/** By the schema's text, since a test may change its schema between two checks. */
const validators = new Map<string, ValidateFunction>();

function compileAs(module: string, text: string): ValidateFunction {
  const ajv = new (require(module) as new (options: Options) => Ajv)(OPTIONS);
  (require('ajv-formats') as (ajv: Ajv) => void)(ajv);
  const extensions = text.match(/(?<=")x-[\w-]+(?=":)/g) ?? [];
  for (const keyword of new Set([...ANNOTATIONS, ...extensions])) {
    if (!ajv.RULES.keywords[keyword]) ajv.addKeyword(keyword);
  }
  return ajv.compile(JSON.parse(text) as object);
}

function compile(text: string, named: unknown): ValidateFunction {
  const drafts = Object.entries(DRAFTS).filter(([draft]) => named === undefined || String(named).includes(draft));
  let firstError: unknown;
  for (const [, module] of drafts) {
    try {
      return compileAs(module, text);
    } catch (error) {
      firstError ??= error;
    }
  }
  const cause = firstError ? messageOf(firstError) : `$schema must name ${Object.keys(DRAFTS).join(', ')} or be absent`;
  throw new UsageError(`The JSON Schema is unusable: ${printable(cause.replace(/^strict mode: /, ''))}.`);
}

/** Refuses a schema that is itself wrong. */
export function validatorOf(schema: object): ValidateFunction {
  if (!isPlainObject(schema)) throw new UsageError('A JSON Schema must be a plain object.');
  const { $schema, ...rest } = schema;
  // Its verdict would be a promise, which passes for true.
  if (rest['$async']) throw new UsageError('The JSON Schema is unusable: $async is not supported.');
  const key = JSON.stringify(schema);
  const validator = validators.get(key) ?? compile(JSON.stringify(rest), $schema);
  if (validators.size >= MAX_REMEMBERED_SCHEMAS) validators.clear();
  validators.set(key, validator);
  return validator;
}

function describe({ instancePath, message = 'is invalid', params }: ErrorObject): string {
  const { additionalProperty, unevaluatedProperty, allowedValues, allowedValue } = params as Record<string, unknown>;
  const detail = [additionalProperty, unevaluatedProperty, allowedValues, allowedValue].find(
    (part) => part !== undefined,
  );
  return printable(
    `${instancePath || 'the value'} ${message}${detail === undefined ? '' : `: ${JSON.stringify(detail)}`}`,
  );
}

/** How the value falls short of the schema: nothing if it is valid. The value itself is never quoted. */
export function schemaProblems(schema: object, value: unknown): string[] {
  const validate = validatorOf(schema);
  if (validate(value)) return [];
  const errors = validate.errors ?? [];
  const more = errors.length > MAX_PROBLEMS ? [`and ${errors.length - MAX_PROBLEMS} more`] : [];
  return [...errors.slice(0, MAX_PROBLEMS).map(describe), ...more];
}

import { UsageError } from '#core';
import { PROFILE_SCHEMA, schemas } from './schemas.ts';

let rule: { readonly pattern: RegExp; readonly message: string } | undefined;

/** Holds a user from a range or a CSV file to the schema's rule for one that is written inline. */
export function checkUser(user: string): void {
  if (!rule) {
    const { schema } = schemas.resolve({ $ref: '#/definitions/user' }, PROFILE_SCHEMA);
    rule = { pattern: new RegExp(String(schema.pattern), 'u'), message: String(schema.errorMessage) };
  }
  if (!rule.pattern.test(user)) throw new UsageError(rule.message);
}

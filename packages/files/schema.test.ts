import { expect, test } from 'vitest';
import { SchemaSet } from './schema.ts';

const SCHEMA = {
  type: 'object',
  additionalProperties: false,
  required: ['port'],
  properties: { port: { $ref: '#/definitions/port' }, name: { type: 'string' } },
  definitions: { port: { type: 'integer' } },
};

test.each([
  [{ port: 1 }, []],
  [{ port: 'x' }, ['type']],
  [{ name: 'a' }, ['required']],
  [{ port: 1, nmae: 'a' }, ['additionalProperties']],
])('the first document, %j, is judged as later ones are', async (value, keywords) => {
  const schemas = new SchemaSet(['a.json'], () => SCHEMA);
  const first = await schemas.validate('a.json', value);
  expect(first.map(({ keyword }) => keyword)).toEqual(keywords);
  expect(await schemas.validate('a.json', value)).toEqual(first);
  expect(await schemas.validate('a.json', { port: 1, name: 2 })).toMatchObject([{ instancePath: '/name' }]);
});

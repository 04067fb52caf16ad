import { expect, test } from 'vitest';
import { UsageError } from '#core';
import { schemaProblems } from './schema.ts';

const DRAFT_7 = 'http://json-schema.org/draft-07/schema#';
const DRAFT_2020 = 'https://json-schema.org/draft/2020-12/schema';

test('every problem is named by its place, and no value is quoted', () => {
  const properties = { state: { enum: ['up'] }, since: { type: 'string', format: 'date-time' }, id: true };
  const schema = { type: 'object', required: ['id'], additionalProperties: false, properties };
  expect(schemaProblems(schema, { id: 1, state: 'up', since: '2024-01-01T00:00:00Z' })).toEqual([]);
  expect(schemaProblems(schema, { state: 'down', since: 'today', extra: 1 })).toEqual([
    "the value must have required property 'id'",
    'the value must NOT have additional properties: "extra"',
    '/state must be equal to one of the allowed values: ["up"]',
    '/since must match format "date-time"',
  ]);
});

test.each([
  { $schema: DRAFT_7, items: [{ type: 'string' }] },
  { $schema: 'https://json-schema.org/draft-07/schema', items: [{ type: 'string' }] },
  { $schema: DRAFT_2020, prefixItems: [{ $ref: '#text' }], $defs: { a: { $anchor: 'text', type: 'string' } } },
  { items: [{ type: 'string' }] },
  { prefixItems: [{ type: 'string' }] },
  { items: [{ type: 'string', example: 'a', 'x-note': 1 }], $id: 'urn:example:same' },
  { prefixItems: [{ type: 'string' }], $id: 'urn:example:same' },
])('%j is read by its own draft', (schema) => {
  expect([schemaProblems(schema, ['a', 1]), schemaProblems(schema, [1])]).toEqual([[], ['/0 must be string']]);
});

test.each([
  [{ requird: ['a'] }, 'unknown keyword: "requird"'],
  [{ $schema: DRAFT_7, prefixItems: [] }, 'unknown keyword: "prefixItems"'],
  [{ type: 'string', format: 'phone' }, 'unknown format "phone"'],
  [{ type: 'text' }, 'schema is invalid'],
  [{ $ref: 'other.json' }, "can't resolve reference"],
  [{ $async: true, type: 'string' }, '$async is not supported'],
  [{ $schema: 'http://json-schema.org/draft-04/schema#' }, '$schema must name draft-07'],
  [undefined, 'must be a plain object'],
])('%j is refused, not passed', (schema, text) => {
  expect(() => schemaProblems(schema, 1)).toThrow(UsageError);
  expect(() => schemaProblems(schema, 1)).toThrow(text);
});

test('a schema that has changed is read again', () => {
  const schema = { type: 'number' };
  expect(schemaProblems(schema, 1)).toEqual([]);
  expect(schemaProblems(Object.assign(schema, { type: 'string' }), 1)).toEqual(['the value must be string']);
});

test('an inherited property does not count', () =>
  expect(schemaProblems({ required: ['toString'] }, {})).toHaveLength(1));

test('the list is cut after 20 problems', () => {
  expect(schemaProblems({ items: { type: 'string' } }, Array(25).fill(0)).slice(19)).toEqual([
    '/19 must be string',
    'and 5 more',
  ]);
});

import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { DEFAULT_SETTINGS, LOG_CATEGORIES } from '#core';

const read = (path) => parse(readFileSync(new URL(path, import.meta.url), 'utf8'));
const profile = read('../../schemas/profile.schema.json');
const settings = read('../../schemas/settings.schema.json');

const deviations = read('../../schemas/deviations.schema.json');

const parts = (schema) => (typeof schema === 'object' ? [schema, ...Object.values(schema).flatMap(parts)] : []);

test('a plain draft 7 validator, as in an editor, takes the schemas and judges files by them', () => {
  const ajv = new Ajv({
    strict: false,
    schemas: { 'settings.schema.json': settings, 'deviations.schema.json': deviations },
  });
  expect(ajv.validate(profile, read('testing/format-1/profile.json'))).toBe(true);
  expect(ajv.validate(deviations, read('testing/format-1/deviations.yaml'))).toBe(true);
  expect(ajv.validate(settings, read('testing/format-1/settings.yaml'))).toBe(true);
  expect(ajv.validate(profile, { role: 'proxy', sip: { host: 'a', port: '${PORT}' }, accounts: [{ user: 1 }] })).toBe(
    true,
  );
  expect(ajv.validate(profile, { role: 'proxy', settings: { timeout: 'soon' } })).toBe(false);
});

test('every number has a range', () => {
  const numbers = parts([profile, settings]).filter(({ type }) => ['number', 'integer'].includes([type].flat()[0]));
  expect(numbers.length).toBeGreaterThan(10);
  expect(numbers.filter(({ minimum, maximum }) => !(minimum <= maximum))).toEqual([]);
});

test("the defaults and names that an editor shows are the library's", () => {
  const { sip, log } = settings.properties;
  const defaults = Object.entries(sip.properties).map(([name, schema]) => [
    name,
    (schema.$ref ? settings.definitions[schema.$ref.split('/').at(-1)] : schema).default,
  ]);
  expect(Object.fromEntries(defaults)).toEqual(DEFAULT_SETTINGS.sip);
  expect(log.properties.categories.items.enum).toEqual(LOG_CATEGORIES);
  expect(Object.keys(settings.definitions.outputs.properties)).toEqual(Object.keys(DEFAULT_SETTINGS.outputs));
});

test("the media defaults are those of IxLoad's library", () => {
  expect(DEFAULT_SETTINGS.media).toMatchObject({
    toneDuration: 200,
    toneGap: 200,
    amplitude: -10,
    volume: -15,
    firstTimeout: 5000,
    interTimeout: 5000,
  });
});

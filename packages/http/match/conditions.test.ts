import { describe, expect, test } from 'vitest';
import { ANY, expr, NOT_ALLOWED, UsageError, Variables } from '#core';
import { Masker } from '../message/mask.ts';
import { messageWith } from '../testing/messages.ts';
import { Conditions } from './conditions.ts';

function differences(template, body, parts) {
  const judge = { variables: new Variables({ predefinedVariables: () => ({}) }), masker: new Masker([]) };
  return new Conditions(template, judge).differences(messageWith(body, parts)).join('; ');
}

describe('JSON', () => {
  const BODY = {
    calls: [
      { id: 1, state: 'up' },
      { id: 2, state: 'held' },
    ],
    on: true,
    none: null,
    'a.b': '007',
  };

  test.each([
    [{ 'calls[0].state': 'up', '$.calls[-1].id': 2, 'calls.length': 2, 'calls.1.id': 2 }, ''],
    [{ on: true, none: null, "['a.b']": '007', calls: ANY, gone: NOT_ALLOWED }, ''],
    [{ 'calls[*].state': 'held', 'calls[0].id': expr('2 - 1'), 'calls[1].id': (id) => id > 1, on: /^t/ }, ''],
    [{ calls: [{ id: 1 }, { state: /^h/ }] }, ''],
    [{ 'calls[*]': { id: 2, state: 'held' } }, ''],
    [{ constructor: NOT_ALLOWED, 'calls.map': NOT_ALLOWED, 'calls[2]': NOT_ALLOWED }, ''],
    [{ 'calls[*]': { id: 1, state: 'held' } }, 'JSON calls[*].state is "up", not "held"'],
    [{ 'calls[0].id': '1' }, 'JSON calls[0].id is 1, not "1"'],
    [{ "['a.b']": 7 }, `JSON ['a.b'] is "007", not 7`],
    [{ on: 'true' }, 'JSON on is true, not "true"'],
    [{ gone: null }, 'JSON gone is missing'],
    [{ gone: { id: NOT_ALLOWED } }, 'JSON gone is missing'],
    [{ none: NOT_ALLOWED }, 'JSON none is there: "null"'],
    [{ on: {} }, 'JSON on is true, not an object'],
    [{ calls: [{ id: 1 }] }, expect.stringContaining('not an array of 1')],
    [{ calls: { error: NOT_ALLOWED } }, expect.stringContaining('not an object')],
  ])('%o', (json, expected) => expect(differences({ json }, BODY)).toEqual(expected));

  test('a path may begin at an array', () => {
    expect(differences({ json: { '[1]': 6, length: 3 } }, [5, 6])).toBe('JSON length is 2, not 3');
  });

  test('a 64-bit id is compared digit by digit', () => {
    expect(differences({ json: { id: '9007199254740993' } }, '{"id":9007199254740993}')).toBe('');
    expect(differences({ json: { id: 9_007_199_254_740_992 } }, '{"id":9007199254740993}')).toContain('993');
  });

  test.each([
    ['', 'it is empty'],
    ['<html>', 'its syntax is wrong'],
    ['['.repeat(201) + ']'.repeat(201), 'it is nested more than 200 deep'],
  ])('a body that is no JSON satisfies nothing, not even an absence (%#)', (body, cause) => {
    expect(differences({ json: { a: NOT_ALLOWED }, schema: {} }, body)).toBe(
      `the body cannot be read as JSON: ${cause}`,
    );
  });

  test('a schema is a condition', () => {
    expect(differences({ schema: { required: ['id'] } }, {})).toBe(
      "by the schema, the value must have required property 'id'",
    );
  });
});

describe('XML', () => {
  const BODY = `<?xml version="1.0"?>
    <s:Envelope xmlns:s="urn:soap"><s:Body><calls xmlns="urn:pbx" xmlns:x="urn:x">
      <call id="1"><to> A &amp; B </to></call><call id="2" x:held="yes"><to><![CDATA[<c>]]></to></call>
    </calls></s:Body></s:Envelope>`;

  test.each([
    [{ '/s:Envelope/s:Body/calls/call[1]/to': 'A & B', '//call[@id=2]/to': '<c>', '//@x:held': 'yes' }, ''],
    [{ 'count(//call)': 2, '//call/@id': 2, '//s:Fault': NOT_ALLOWED, '//to/text()': '<c>' }, ''],
    [{ '//call/@id': 3 }, 'XML //call/@id is "1", "2", not "3"'],
    [{ '//other:call': ANY }, 'XML //other:call is missing'],
  ])('%o', (xml, expected) => expect(differences({ xml }, BODY)).toBe(expected));

  test.each([
    ['<a><b></a>', 'it is not well formed'],
    ['<a b=c/>', 'it is not well formed'],
    ['<a>', 'it is not well formed'],
    ['{"a":1}', 'it is not well formed'],
    ['<a>&undeclared;</a>', 'it is not well formed'],
    ['<!DOCTYPE a [<!ENTITY e "text">]><a>&e;</a>', 'it declares entities, which are never expanded'],
    ['<a>'.repeat(201) + '</a>'.repeat(201), 'it is nested more than 200 deep'],
    [`<a>${'<b/>'.repeat(20_000)}</a>`, 'it has more than 20000 nodes'],
  ])('a body that cannot be read satisfies nothing (%#)', (body, cause) => {
    expect(differences({ xml: { '//x': NOT_ALLOWED } }, body)).toContain(`the body cannot be read as XML: ${cause}`);
  });
});

describe('the first line, headers and text', () => {
  const PARTS = {
    method: 'POST',
    target: '/a%20b?n=1&n=2',
    fields: [
      ['allow', 'GET, PUT'],
      ['Allow', 'POST'],
    ],
  };

  test.each([
    [{ method: 'post', path: '/a b', query: { n: 2, m: NOT_ALLOWED }, form: { to: '+1 2' }, body: /^to=/ }, ''],
    [{ path: '/a%20b', headers: { ALLOW: 'PUT', Allow: 'GET, PUT, POST', allow: ANY, ETag: NOT_ALLOWED } }, ''],
    [{ method: 'GET', path: '/a' }, 'the method is "POST", not "GET"; the path is "/a%20b", not "/a"'],
    [{ headers: { Allow: 'HEAD' } }, 'Allow is "GET, PUT", "POST", not "HEAD"'],
    [{ headers: { Allow: NOT_ALLOWED } }, 'Allow is there: "GET, PUT", "POST"'],
    [{ query: { m: ANY }, form: { to: 1 } }, 'query m is missing; form to is "+1 2", not "1"'],
    [{ body: '' }, 'the body is there: "to=%2B1+2"'],
  ])('%o', (template, expected) => expect(differences(template, 'to=%2B1+2', PARTS)).toBe(expected));
});

test.each([
  [{ headers: { A: undefined } }, 'The condition on A is undefined'],
  [{ json: { a: undefined } }, 'The condition on JSON a is undefined'],
  [{ body: { a: 1 } }, 'The condition on the body is of no known kind'],
  [{ body: async () => false }, 'The function for the body is async'],
  [{ path: '/a?b=1' }, 'has no query'],
  [{ xml: '<a/>' }, 'xml must be a plain object'],
  [{ xml: { '//a[': ANY } }, '"//a[" is no XPath 1.0 expression'],
  [{ xml: { 'count(//b) > 0': ANY } }, 'always has a value'],
])('a condition that could not fail, or never hold, is refused: %o', (template, text) => {
  expect(() => differences(template, '<a/>')).toThrow(UsageError);
  expect(() => differences(template, '<a/>')).toThrow(text);
});

import { expect, test } from 'vitest';
import { Variables } from '#core';
import { messageWith } from '../testing/messages.ts';
import { extractor } from './extract.ts';

const JSON_BODY = '{"id":7,"big":9007199254740993,"on":false,"none":null,"calls":[{"to":"007"},{"to":"+1"}],"n":[1,2]}';
const PARTS = {
  target: '/a?q=1',
  fields: [
    ['Location', '/users/42'],
    ['Link', 'a'],
    ['Link', 'b'],
  ],
};

function extracted(rule, body = JSON_BODY) {
  const variables = new Variables({ predefinedVariables: () => ({}) });
  try {
    extractor({ v: rule }, variables)(messageWith(body, PARTS));
  } catch (thrown) {
    return `${thrown.output ?? thrown.name}: ${thrown.reason ?? thrown.message}`;
  }
  return variables.get('v');
}

test.each([
  [{ line: 'status' }, '200'],
  [{ line: 'path' }, '/a'],
  [{ query: 'q' }, '1'],
  [{ header: 'location', pattern: /(\d+)$/ }, '42'],
  [{ header: 'Location', between: ['/', '/'], position: [2, 4] }, 'ser'],
  [{ header: 'Link', occurrence: 2 }, 'b'],
  [{ header: 'Link', occurrence: 'all' }, ['a', 'b']],
  [{ body: true, between: ['"id":', ','] }, '7'],
  [{ json: 'id' }, 7],
  [{ json: 'big' }, '9007199254740993'],
  [{ json: 'on', default: true }, false],
  [{ json: 'none', default: '' }, ''],
  [{ json: 'n' }, [1, 2]],
  [{ json: 'calls[0]' }, '{"to":"007"}'],
  [{ json: 'calls[*].to', occurrence: 'all' }, ['007', '+1']],
  [{ json: 'id', when: '1 > 2' }, undefined],
  [{ json: 'gone' }, 'Error: nothing in 200 OK to GET /a?q=1 fits the rule for v'],
  [{ json: 'id', pattern: /x/ }, expect.stringMatching(/^Error: nothing/)],
  [{ xml: '//a', default: 0 }, expect.stringMatching(/^Error: .*cannot be read as XML/)],
  [{ json: 'id', header: 'A' }, expect.stringMatching(/^UsageError: The rule for v needs exactly one/)],
  [{ jsonPath: 'id' }, expect.stringMatching(/^UsageError: There is no "jsonPath" in the rule for v/)],
  [{ line: 'uri' }, expect.stringMatching(/^UsageError: line in the rule for v must be/)],
  [{ json: 'id', occurrence: 0 }, expect.stringMatching(/^UsageError: occurrence 0 is out of range/)],
])('%o', (rule, expected) => expect(extracted(rule)).toEqual(expected));

test('XML values come in document order', () => {
  expect(extracted({ xml: '//c | //b/@id', occurrence: 'all' }, '<a><b id="1"/><c>2</c><b id="3"/></a>')).toEqual([
    '1',
    '2',
    '3',
  ]);
});

test('XPath counts positions in document order, among thousands of siblings', () => {
  const body = `<a>${Array.from({ length: 4000 }, (_, index) => `<c id="${index + 1}"><to>${index + 1}</to></c>`).join('')}</a>`;
  const paths = ['(//c)[2]/@id', '/a/c[last()]/to', 'string(//to)', '//c[9]/preceding-sibling::c[1]/@id'];
  expect(paths.map((xml) => extracted({ xml }, body))).toEqual(['2', '4000', '1', '8']);
});

test('JSON with millions of escapes can be read', () => {
  expect(extracted({ json: 'id' }, JSON.stringify({ log: '\n'.repeat(4_000_000), id: 1e16 }))).toBe(
    '10000000000000000',
  );
});

test('a form field is decoded', () => expect(extracted({ form: 'to' }, 'to=%2B1')).toBe('+1'));

import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { inReportOrder } from './order.ts';
import { placeOf, placeOfShipped } from './place.ts';

const place = (path, describes = []) => placeOf(resolve('/lab'), resolve(path), '', describes);

test.each([
  '/lab/suites/sip-core/calls.spec.js',
  '/lab/dist/suites/sip-core/calls.spec.js',
  '/lab/node_modules/offhook/dist/suites/sip-core/calls.spec.js',
  '/elsewhere/node_modules/.pnpm/offhook@1/node_modules/offhook/suites/sip-core/calls.spec.js',
])('a shipped suite is the same at %s', (path) => {
  expect(place(path)).toEqual({
    project: '',
    file: 'suites/sip-core/calls.spec.js',
    suite: 'sip-core',
    groups: ['calls'],
  });
});

test.each([
  ['/lab/tests/pbx/hold.test.ts', 'tests/pbx', ['hold', 'music']],
  ['/lab/hold.test.ts', 'hold', ['music']],
  ['/lab/index.test.ts', 'index', ['music']],
  ['/lab/dist/suites/sip-core/index.js', 'sip-core', ['music']],
])('%s is in the suite %s', (path, suite, groups) => {
  expect(place(path, ['music'])).toMatchObject({ suite, groups });
});

test('shipped specs are listed by suite, area and id, and other tests after them as they came', () => {
  const shipped = (name, file) => ({ name, ...placeOfShipped(`suites/${file}.spec.ts`, '', []) });
  const results = inReportOrder([
    { name: 'z', ...place('/lab/z.test.ts') },
    shipped('SIP-HOLD-001', 'sip-extended/services/hold'),
    shipped('SIP-REG-010', 'sip-core/registrar/timers'),
    shipped('SIP-REG-002', 'sip-core/registrar/bindings'),
    shipped('SIP-UA-001', 'sip-core/called/answering'),
    { name: 'a', ...place('/lab/z.test.ts') },
  ]);
  expect(results.map(({ suite, groups, name }) => [suite, ...groups, name].join(' '))).toEqual([
    'sip-core called SIP-UA-001',
    'sip-core registrar SIP-REG-002',
    'sip-core registrar SIP-REG-010',
    'sip-extended services SIP-HOLD-001',
    'z z',
    'z a',
  ]);
});

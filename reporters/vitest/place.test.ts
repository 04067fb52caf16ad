import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { placeOf } from './place.ts';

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

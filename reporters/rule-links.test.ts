import { expect, test } from 'vitest';
import { ruleLinks } from './rule-links.ts';

test.each([
  ['RFC 3261 §10.3', ['rfc3261.html#section-10.3']],
  ['RFC 3581', ['rfc3581.html']],
  [
    'RFC 3261 §10.2, §10.3; RFC 3665 §2.1',
    ['rfc3261.html#section-10.2', 'rfc3261.html#section-10.3', 'rfc3665.html#section-2.1'],
  ],
  ['RFC 3261 §9.1; §9.2', ['rfc3261.html#section-9.1', 'rfc3261.html#section-9.2']],
  ['RFC 3550 §A.1', ['rfc3550.html#appendix-A.1']],
  ['RFC 3261 §8; ITU-T Q.931 §5.1', ['rfc3261.html#section-8']],
  ['', []],
])('%j links to %j', (rule, pages) => {
  expect(ruleLinks(rule).map(({ url }) => url)).toEqual(pages.map((page) => `https://www.rfc-editor.org/rfc/${page}`));
});

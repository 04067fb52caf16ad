import { expect, test } from 'vitest';
import { namedSpecs, specsFor } from './catalogue.ts';

const specs = [
  { id: 'SIP-FWD-001', suite: 'sip-core' },
  { id: 'SIP-FUZZ-001', suite: 'sip-fuzz' },
  { id: 'SIP-FUZZ-002', suite: 'sip-fuzz' },
];

test.for([
  [['SIP'], {}, ['SIP-FWD-001']],
  [['sip-f'], {}, ['SIP-FWD-001']],
  [['suites/sip-fuzz/'], {}, ['SIP-FUZZ-001', 'SIP-FUZZ-002']],
  [['sip-core', 'sip-fuzz-002'], { seed: '1' }, ['SIP-FWD-001', 'SIP-FUZZ-002']],
  [[], { replay: 'a.sip' }, ['SIP-FUZZ-001']],
  [['sip-fuzz'], { replay: 'a.sip', seed: '1' }, ['SIP-FUZZ-001']],
])('%j selects its specs', ([filters, options, ids]) => {
  expect(namedSpecs(specs, filters, options).map(({ id }) => id)).toEqual(ids);
});

test('a run with no filter does not fuzz', () => {
  expect(namedSpecs(specs, [], {})).toBeUndefined();
  expect(specsFor(specs, { sip: {} })).toEqual([specs[0]]);
});

test.for([
  [[], { seed: '1' }, '--seed is for fuzzing'],
  [['sip-core'], { seed: '1' }, '--seed is for fuzzing'],
  [['sip-fuzz', 'sip-core'], { replay: 'a.sip' }, '--replay runs SIP-FUZZ-001 alone. Leave out "sip-core".'],
])('%j is refused', ([filters, options, text]) => {
  expect(() => namedSpecs(specs, filters, options)).toThrow(text);
});

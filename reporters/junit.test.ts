import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderJunit } from './junit.ts';
import { failedResult, HOSTILE, journalOf, resultOf, runOf, warning } from './testing/journals.ts';
import { elementsOf, named } from './testing/xml.ts';

test('a suite for each file, with failures, skip reasons, warnings and what was printed', () => {
  const results = [
    resultOf({ console: 'dialled\n', journal: journalOf([warning(0, 'bob', 'no Date')]) }),
    failedResult('StepFailure', 'bob ended on Timeout\n  Rule: RFC 3261', { name: 'busy' }),
    resultOf({ name: 'fax', file: 'fax.test.ts', status: 'skipped', reason: 'needs t38', duration: 0 }),
  ];
  expect(renderJunit(runOf(results))).toMatchInlineSnapshot(`
    "<?xml version="1.0" encoding="UTF-8"?>
    <testsuites name="offhook" tests="3" failures="1" errors="0" skipped="1" time="0.241">
      <testsuite name="calls/basic.test.ts" tests="2" failures="1" errors="0" skipped="0" time="0.241" timestamp="2025-01-02T03:04:05.000Z">
        <testcase classname="calls/basic.test.ts" name="a call" time="0.120">
          <system-out>WARNING bob: no Date
    dialled</system-out>
        </testcase>
        <testcase classname="calls/basic.test.ts" name="busy" time="0.120">
          <failure message="bob ended on Timeout" type="StepFailure">StepFailure: bob ended on Timeout
      Rule: RFC 3261
        at calls/basic.test.ts:3:9</failure>
        </testcase>
      </testsuite>
      <testsuite name="fax.test.ts" tests="1" failures="0" errors="0" skipped="1" time="0.000" timestamp="2025-01-02T03:04:05.000Z">
        <testcase classname="fax.test.ts" name="fax" time="0.000">
          <skipped message="needs t38"/>
        </testcase>
      </testsuite>
    </testsuites>
    "
  `);
});

test('a run that did not start is one test with an error', () => {
  const elements = elementsOf(renderJunit(runOf([], { error: 'No answer from 127.0.0.1:9\nIs it on?' })));
  expect(elements[0].attributes).toMatchObject({ tests: '1', errors: '1', failures: '0' });
  expect(named(elements, 'error')).toMatchObject([
    { attributes: { message: 'No answer from 127.0.0.1:9' }, text: 'No answer from 127.0.0.1:9\nIs it on?' },
  ]);
});

test('any text stays text, and the document stays well-formed', () => {
  const unit = fc.oneof(
    fc.constantFrom(...'<>&"\'\r\n]'),
    fc.integer({ min: 0, max: 0xffff }).map(String.fromCharCode),
  );
  const property = fc.property(fc.string({ unit }), (text) => {
    const everywhere = { name: text, file: text, console: `-${text}`, journal: journalOf([warning(0, text, text)]) };
    const results = [failedResult(text, text, everywhere), resultOf({ file: text, status: 'skipped', reason: text })];
    expect(
      elementsOf(renderJunit(runOf(results, { error: text })))
        .map(({ name }) => name)
        .join(' '),
    ).toBe('testsuites testsuite testcase failure system-out testcase skipped testsuite testcase error');
  });
  fc.assert(property, { seed: 1, numRuns: 300, examples: [[HOSTILE], ['\0\x08\x0b\x85\ufffe']] });
});

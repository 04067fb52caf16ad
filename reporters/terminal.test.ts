import { expect, test } from 'vitest';
import { summarize } from './summary.ts';
import { renderTerminalSummary, renderVerdict } from './terminal.ts';
import { DEVICE, HOSTILE, journalOf, knownResult, resultOf, runOf, SPEC, warning } from './testing/journals.ts';

function render(run) {
  const summary = summarize(run);
  return [...renderTerminalSummary(summary), ...renderVerdict(summary)].join('\n');
}

const skip = (number, reason) => resultOf({ spec: { ...SPEC, id: `SIP-X-00${number}` }, status: 'skipped', reason });

test('outputs by step, counters by prefix, and each warning and skip reason once', () => {
  const journal = journalOf([warning(0, 'alice', 'no Date header')], {
    outputs: { register: { OK: 2 }, waitResponse: { OK: 3, Timeout: 1 } },
    counters: { 'sip.sent.REGISTER': 4, 'sip.sent.ACK': 1, 'sip.received.200': 2, retries: 1 },
  });
  const skips = [...[1, 2, 3, 4, 5, 6].map((number) => skip(number, 'needs prack')), skip(7, 'needs a ua')];
  expect(render(runOf([resultOf({ journal }), resultOf({ journal, spec: SPEC }), ...skips]))).toMatchInlineSnapshot(`
    "Outputs
      register      OK ×4
      waitResponse  OK ×6, Timeout ×2

    Counters
                    retries ×2
      sip.received  200 ×4
      sip.sent      ACK ×2, REGISTER ×8

    Warnings (2)
      alice: no Date header
        a call, SIP-REG-001

    Skipped (7)
      6  needs prack  SIP-X-001..006
      1  needs a ua  SIP-X-007

    2 passed, 0 failed, 7 skipped, 2 warnings against lab-proxy (127.0.0.1:5060)"
  `);
});

test('a run of plain tests is one line', () => {
  expect(render(runOf([resultOf()], { device: undefined }))).toBe('1 passed, 0 failed, 0 skipped, 0 warnings');
});

test('thousands of counters stay within a screen', () => {
  const counters = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`sip.received.X${index}`, 1]));
  const lines = render(runOf([resultOf({ journal: journalOf([], { counters }) })])).split('\n');
  expect(lines.length).toBeLessThan(20);
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(100);
  expect(lines).toContain('  … the rest is in summary.json');
});

test("a device's text cannot steer the terminal", () => {
  const counts = { [`\x1b[2J.\x1b[2J`]: 1 };
  const journal = journalOf([warning(0, HOSTILE, HOSTILE)], { counters: counts, outputs: { '\x1b[2J': counts } });
  const results = [resultOf({ journal, name: HOSTILE }), skip(1, HOSTILE)];
  const text = render(runOf(results, { device: { ...DEVICE, name: HOSTILE, address: HOSTILE }, error: HOSTILE }));
  expect(text).toContain('\\x1b[2J');
  for (const character of ['\x1b', '\0', '\u202e']) expect(text).not.toContain(character);
});

test('300 skips for 20 reasons take a line for each reason, the most frequent first', () => {
  const results = Array.from({ length: 300 }, (_, index) => {
    const spec = { ...SPEC, id: `SIP-X-${String(index + 1).padStart(3, '0')}` };
    return resultOf({ spec, status: 'skipped', reason: index < 190 ? `needs ${index % 19}` : 'needs a ua' });
  });
  const lines = render(runOf(results)).split('\n');
  expect(lines.slice(0, 3)).toEqual([
    'Skipped (300)',
    '  110  needs a ua  SIP-X-191..300',
    '   10  needs 0  SIP-X-001, SIP-X-020, SIP-X-039, SIP-X-058, SIP-X-077, SIP-X-096 and 4 more',
  ]);
  expect(lines).toHaveLength(23);
});

test('a known deviation is listed as known, and its warning is not counted again', () => {
  const journal = journalOf([warning(0, 'lab', 'no Date')]);
  const known = knownResult({ journal }, { failures: [], warnings: ['no Date'] });
  expect(render(runOf([known], { strayDeviations: ['SIP-REG-999'] }))).toMatchInlineSnapshot(`
    "Known deviations (1)
      SIP-REG-001  It answers 500.

    Known deviations that name no spec: correct or remove them
      SIP-REG-999

    0 passed, 0 failed, 1 known deviation, 0 skipped, 0 warnings against lab-proxy (127.0.0.1:5060)"
  `);
});

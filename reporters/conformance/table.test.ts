import { expect, test } from 'vitest';
import { summarize } from '../summary.ts';
import {
  DEVICE,
  failedResult,
  HOSTILE,
  journalOf,
  knownResult,
  resultOf,
  runOf,
  SPEC,
  warning,
} from '../testing/journals.ts';
import { renderConformancePage } from './page.ts';
import { conformanceOf } from './table.ts';

const citing = (id, rule) => ({ spec: { ...SPEC, id, rule } });
const NONE = { passed: [], failed: [], warned: [], known: [], notRun: [] };

const RESULTS = [
  resultOf(citing('A-10', 'RFC 3261 §10.3; RFC 3665 §2.1')),
  resultOf(citing('A-9', 'RFC 3261 §10.3; RFC 3261 §10.3')),
  failedResult('AssertionError', 'no Contact\n  Ladder: …', citing('A-2', 'RFC 3261 §10.3, §9')),
  resultOf({ ...citing('A-3', 'RFC 3261 §10.3'), journal: journalOf([warning(0, 'lab', 'no Date')]) }),
  knownResult(citing('A-4', 'RFC 3261 §10.3')),
  resultOf({ ...citing('A-5', 'RFC 3261 §10.3'), status: 'skipped', reason: 'It is for the role ua.' }),
  resultOf({ name: 'no spec' }),
];

test('a spec counts once under each section that it cites, by its outcome', () => {
  const url = 'https://www.rfc-editor.org/rfc/rfc';
  expect(summarize(runOf(RESULTS)).conformance).toEqual([
    { ...NONE, section: 'RFC 3261 §9', url: `${url}3261.html#section-9`, failed: ['A-2'] },
    {
      section: 'RFC 3261 §10.3',
      url: `${url}3261.html#section-10.3`,
      passed: ['A-9', 'A-10'],
      failed: ['A-2'],
      warned: ['A-3'],
      known: ['A-4'],
      notRun: [{ id: 'A-5', reason: 'It is for the role ua.' }],
    },
    { ...NONE, section: 'RFC 3665 §2.1', url: `${url}3665.html#section-2.1`, passed: ['A-10'] },
  ]);
});

test('RFCs and sections are in numeric order, and other standards follow', () => {
  const rule = 'ITU-T Q.23; RFC 3261 §8.10; §8.2; RFC 3261 Appendix A; RFC 3261 §8; RFC 3261; RFC 768; RFC 3261 §8.2.1';
  expect(conformanceOf([resultOf(citing('A-1', rule))]).map(({ section }) => section)).toEqual([
    'RFC 768',
    'RFC 3261',
    'RFC 3261 §8',
    'RFC 3261 §8.2',
    'RFC 3261 §8.2.1',
    'RFC 3261 §8.10',
    'RFC 3261 §A',
    'ITU-T Q.23',
  ]);
});

test('a spec that two Vitest projects ran is named with each', () => {
  const results = ['udp', 'tcp'].map((project) => resultOf({ project, ...citing('A-1', 'RFC 3581') }));
  expect(conformanceOf(results)[0].passed).toEqual(['tcp/A-1', 'udp/A-1']);
});

test('the page counts by standard and by section, gives each reason, and links to the tests', () => {
  const page = renderConformancePage(runOf(RESULTS), new Map([[RESULTS[2], 'abc']]));
  const rows = page
    .match(/^<tr>.*/gm)
    .map((row) => row.split(/<\/t[hd]>/, 6).map((cell) => cell.replace(/<.*?>/g, '')));
  expect(rows.map((cells) => cells.join('|'))).toEqual([
    'RFC 3261|2|1|1|1|1',
    'RFC 3665|1||||',
    'All specs|2|1|1|1|1',
    'RFC 3261 §9||1|||',
    'RFC 3261 §10.3|2|1|1|1|1',
    'RFC 3665 §2.1|1||||',
  ]);
  for (const note of ['no Contact', 'lab: no Date', 'It answers 500.', 'It is for the role ua.']) {
    expect(page).toContain(`<small>${note}</small>`);
  }
  expect(page).toContain('<a href="index.html#abc">A-2</a>');
  expect(renderConformancePage(runOf(RESULTS))).not.toContain('index.html');
});

test("a device's text stays text", () => {
  const spec = { ...SPEC, title: HOSTILE, rule: HOSTILE };
  const results = [
    failedResult('Error', HOSTILE, {
      spec,
      project: HOSTILE,
      journal: journalOf([warning(0, HOSTILE, `x${HOSTILE}`)]),
    }),
    knownResult({ spec }, { evidence: HOSTILE }),
  ];
  const page = renderConformancePage(runOf(results, { device: { ...DEVICE, name: HOSTILE, address: HOSTILE } }));
  expect(page).toContain('&lt;script&gt;');
  for (const text of ['<script', '</text>', '\x1b', '\u202e']) expect(page).not.toContain(text);
});

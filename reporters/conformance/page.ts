import { printable } from '#core';
import { describeDevices, nameDevices } from '../describe.ts';
import type { Run, TestResult } from '../run.ts';
import { escapeMarkup, firstLine, groupPairs, plural } from '../text.ts';
import { warningsOf } from '../warnings.ts';
import { labelOf, outcomeOf, sectionsOf, type Outcome, type Section, type SpecResult } from './table.ts';

export const CONFORMANCE_FILE = 'conformance.html';

/** The id of each test's page in the Allure report. */
type PageIds = ReadonlyMap<TestResult, string> | undefined;

const COLUMNS: Readonly<Record<Outcome, string>> = {
  passed: 'Passed',
  failed: 'Failed',
  warned: 'Warned',
  known: 'Known',
  notRun: 'Not run',
};
const WORST_FIRST: readonly Outcome[] = ['failed', 'warned', 'known', 'passed', 'notRun'];
const COUNT_HEADINGS = Object.values(COLUMNS)
  .map((heading) => `<th class="count">${heading}</th>`)
  .join('');
const STYLE = `
  body { font: 14px/1.45 system-ui, sans-serif; color: #1c2024; background: #fff; max-width: 1280px; margin: 0 auto; padding: 8px 24px 48px }
  a { color: #2457c5; text-decoration: none } a:hover { text-decoration: underline }
  table { border-collapse: collapse } h2 + table { width: 100% }
  th, td { padding: 5px 10px; border-bottom: 1px solid #dde1e6; text-align: left; vertical-align: top }
  thead th { position: sticky; top: 0; background: #f1f3f5; white-space: nowrap }
  tbody th { width: 11em; font-weight: 600 } td { overflow-wrap: anywhere }
  .count { width: 3.5em; text-align: right } td.count { font-weight: 600 }
  ul { list-style: none; margin: 0; padding: 0 } li { padding-left: 5em } li b { float: left; margin-left: -5em }
  li small { display: block; font-size: inherit; color: #565d66 }
  .passed { color: #17712f } .failed { color: #c4161c } .warned { color: #955800 } .known { color: #7036b8 } .notRun { color: #565d66 }`;

/** The table as a page that has no script and loads nothing. With `pageIds`, it links to the report beside it. */
export function renderConformancePage(run: Run, pageIds?: PageIds): string {
  const sections = sectionsOf(run.results);
  const standards = [...groupPairs(sections.map((section) => [standardOf(section), section]))];
  const title = escapeMarkup(`Conformance${run.device ? ` of ${nameDevices(run.device)}` : ''}`);
  const overview = standards.map(
    ([name, own], index) => `<tr><th><a href="#standard-${index}">${name}</a></th>${renderCounts(own)}</tr>`,
  );
  return [
    '<!DOCTYPE html>',
    '<html lang="en"><head><meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `<meta name="viewport" content="width=device-width"><title>${title}</title><style>${STYLE}</style></head><body>`,
    `<h1>${title}</h1>`,
    `<p>${escapeMarkup(describeRun(run))}${pageIds ? ' <a href="index.html">The full report</a>' : ''}</p>`,
    ...table(`<th>Standard</th>${COUNT_HEADINGS}`, [
      ...overview,
      `<tr><th>All specs</th>${renderCounts(sections)}</tr>`,
    ]),
    ...standards.flatMap(([name, own], index) => [
      `<h2 id="standard-${index}">${name}</h2>`,
      ...table(
        `<th>Section</th>${COUNT_HEADINGS}<th>Specs</th>`,
        own.map((section) => renderSection(section, pageIds)),
      ),
    ]),
    '</body></html>',
    '',
  ].join('\n');
}

function standardOf({ name, url }: Section): string {
  return url === undefined ? 'Other standards' : name.replace(/ §.*/, '');
}

function describeRun({ results, device, interrupted }: Run): string {
  const specs = results.filter(({ spec }) => spec !== undefined).length;
  const where = device
    ? ` against ${describeDevices(device)}${device.transport ? ` over ${device.transport}` : ''}`
    : '';
  const cut = interrupted ? ' The run was interrupted.' : '';
  return `${plural(specs, 'spec')}${where}.${cut} A spec counts under each section that it cites. What no spec of this run cites is not listed.`;
}

function table(headings: string, rows: readonly string[]): string[] {
  return [`<table><thead><tr>${headings}</tr></thead><tbody>`, ...rows, '</tbody></table>'];
}

/** A spec that cites several of these sections counts once. */
function renderCounts(sections: readonly Section[]): string {
  const outcomes = [...new Set(sections.flatMap(({ specs }) => specs))].map(outcomeOf);
  return Object.keys(COLUMNS)
    .map(
      (column) => `<td class="count ${column}">${outcomes.filter((outcome) => outcome === column).length || ''}</td>`,
    )
    .join('');
}

function renderSection(section: Section, pageIds: PageIds): string {
  const name = escapeMarkup(section.name);
  const heading = section.url === undefined ? name : `<a href="${section.url}" rel="noreferrer">${name}</a>`;
  const items = WORST_FIRST.flatMap((outcome) =>
    section.specs.filter((result) => outcomeOf(result) === outcome).map((result) => renderSpec(result, pageIds)),
  );
  return `<tr><th>${heading}</th>${renderCounts([section])}<td><ul>${items.join('')}</ul></td></tr>`;
}

function renderSpec(result: SpecResult, pageIds: PageIds): string {
  const outcome = outcomeOf(result);
  const [id, page] = [escapeMarkup(labelOf(result)), pageIds?.get(result)];
  const link = page === undefined ? id : `<a href="index.html#${page}">${id}</a>`;
  const reason = result.status === 'known' ? (result.known?.evidence ?? '') : firstLine(result.reason);
  const notes = [...new Set([reason, ...warningsOf(result).map(firstLine)])].filter(Boolean).slice(0, 3);
  const below = notes.map((note) => `<small>${escapeMarkup(printable(note.replaceAll('\n', ' '), 600))}</small>`);
  const title = escapeMarkup(`${printable(result.spec.title)} (${result.spec.level})`);
  return `<li><b class="${outcome}">${COLUMNS[outcome]}</b> ${link} ${title}${below.join('')}</li>`;
}

// What the shipped specs say of themselves. `npm run catalogue` writes the docs' pages anew from it.
import { describeNeeds } from '#reporters';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { keysNeeded } from '../packages/vitest/needs.ts';
import { CHECKOUT } from './e2e/harness/workspace.ts';

const listed = JSON.parse(execFileSync(process.execPath, ['bin/offhook.js', 'list', '--json'], { cwd: CHECKOUT }));
const specs = listed.filter(({ suite }) => !suite.endsWith('-fuzz'));
const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
const inSuite = (name) => listed.filter(({ suite }) => suite === name);
const repeatsIn = (values) => values.filter((value, index) => values.indexOf(value) !== index);
const cell = (text) => text.replaceAll(/[|*<_\\]/g, '\\$&');

function rowOf({ id, title, level, rule, needs, file }) {
  const needed = describeNeeds(needs).replace(/^role /, '');
  return `| [${id}](../../${file}) | ${cell(title)} | ${level} | ${rule} | ${needed} |`;
}

function pageOf(suite) {
  const areaOf = ({ file }) => file.split('/')[2];
  const areas = [...new Set(inSuite(suite).map(areaOf))].toSorted().map((area) => {
    const rows = inSuite(suite).filter((spec) => areaOf(spec) === area);
    return [`## ${area}\n`, '| Id | Checks that | Level | Rule | Needs |', '|---|---|---|---|---|', ...rows.map(rowOf)];
  });
  const head = `# ${suite}\n\nThe ${inSuite(suite).length} specs of this [suite](../suites.md). \`npm run catalogue\` writes this page from them.`;
  return `${[head, ...areas.map((lines) => lines.join('\n'))].join('\n\n')}\n`;
}

test.for(['sip-core', 'sip-extended', 'sip-fuzz'])("the docs' catalogue of %s is up to date", async (suite) => {
  await expect(pageOf(suite)).toMatchFileSnapshot(`../docs/specs/${suite}.md`);
});

test('ids are unique and of one form, and no role has two specs of one title', () => {
  expect(repeatsIn(listed.map(({ id }) => id))).toEqual([]);
  expect(repeatsIn(specs.flatMap(({ title, needs }) => needs.roles.map((role) => `${role}: ${title}`)))).toEqual([]);
  expect(listed.filter(({ id }) => !/^SIP-[A-Z\d]+-\d{3}$/.test(id))).toEqual([]);
});

test('every spec cites sections of RFCs', () => {
  const isSection = (text) => /^RFC \d+ §[\dA-Z]+(?:\.\d+)*$/.test(text);
  expect(specs.filter(({ rule }) => !rule.split('; ').every(isSection)).map(({ rule }) => rule)).toEqual([]);
});

test('each of the 18 services of RFC 5359 has specs', () => {
  const cited = new Set(inSuite('sip-extended').flatMap(({ rule }) => rule.split('; ')));
  const services = Array.from({ length: 18 }, (_, index) => `RFC 5359 §2.${index + 1}`);
  expect(services.filter((section) => !cited.has(section))).toEqual([]);
});

test("the specs need just the keys that the profile's schema and the docs know", () => {
  const { properties } = JSON.parse(read('schemas/profile.schema.json'));
  const known = ['features', 'numbers', 'services', 'triggers'].flatMap((kind) =>
    Object.keys(properties[kind].properties).map((name) => `${kind}.${name}`),
  );
  const needed = new Set(specs.flatMap(({ needs }) => needs.roles.flatMap((role) => keysNeeded(needs, role))));
  expect([...needed].toSorted()).toEqual(known.toSorted());
  const docs = read('docs/profiles.md') + read('docs/services.md');
  expect(known.filter((key) => !docs.includes(`\`${key.split('.')[1]}\``))).toEqual([]);
});

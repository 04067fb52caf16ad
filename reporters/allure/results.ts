import { createHash, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import AllureVitestReporter, { type AllureVitestReporterConfig } from 'allure-vitest/reporter';
import type { RunnerTask } from 'vitest';
import type { Vitest } from 'vitest/node';
import { printable } from '#core';
import { renderConformancePage } from '../conformance/page.ts';
import { describeNeeds, devicesOf } from '../describe.ts';
import type { DeviceInfo, SpecInfo } from '../meta.ts';
import { hasSpecs, type Run, type TestResult } from '../run.ts';
import { escapeMarkup } from '../text.ts';
import { countWarnings, knownFindingsOf } from '../warnings.ts';
import { attachmentsOf, type Attachment } from './attachments.ts';
import { categoryOf, categoryRules, statusMessage } from './categories.ts';
import { stepMessages } from './messages.ts';
import { ruleLinks } from '../rule-links.ts';
import { stepsOf } from './steps.ts';

type Listener = NonNullable<AllureVitestReporterConfig['listeners']>[number];
type AllureResult = Parameters<NonNullable<Listener['beforeTestResultWrite']>>[0];
type Categories = NonNullable<AllureVitestReporterConfig['categories']>;

/** These would hold the path that the package is installed at. */
const PATH_LABELS = new Set(['package', '_fallbackTestCaseId']);

/**
 * Hands each result to allure-vitest as a finished task, with the runtime messages that a worker would have sent.
 * Returns the id of each result's page in the HTML report.
 */
export function writeAllureResults(run: Run, resultsDir: string): Map<TestResult, string> {
  const { results, device } = run;
  const pageIds = new Map<TestResult, string>();
  let complete: (allure: AllureResult) => void;
  const reporter = new AllureVitestReporter({
    resultsDir,
    environmentInfo: environmentOf(device),
    categories: categoryRules() as Categories,
    listeners: [{ beforeTestResultWrite: (allure) => complete(allure) }],
  });
  // With no project to see, it installs neither its set-up file nor its runner in the workers.
  reporter.onInit({ projects: [] } as unknown as Vitest);
  const identities = new Set<string>();
  for (const result of results) {
    const identity = identify(result, identities);
    const own = devicesOf(device).find(({ name }) => name === result.device) ?? device;
    complete = (allure): void => {
      describe(allure, result, identity);
      allure.attachments = attachmentsOf(result, own).map((attachment) => store(attachment, resultsDir));
      pageIds.set(result, createHash('md5').update(allure.uuid).digest('hex'));
    };
    reporter.handleTask(toTask(result));
  }
  if (hasSpecs(run)) attachConformance(run, resultsDir);
  return pageIds;
}

/** Not through allure-vitest, which waits for the disk after each of thousands of files. */
function store(
  { name, content, type, extension }: Attachment,
  resultsDir: string,
): AllureResult['attachments'][number] {
  const source = `${randomUUID()}-attachment${extension}`;
  writeFileSync(join(resultsDir, source), content);
  return { name, type, source };
}

/** For an Allure server, and for a report that is passed on without the page beside it. */
function attachConformance(run: Run, resultsDir: string): void {
  const source = `conformance-${randomUUID()}-attachment.html`;
  const attachments = [{ name: 'Conformance by RFC section', type: 'text/html', source }];
  writeFileSync(join(resultsDir, source), renderConformancePage(run));
  writeFileSync(join(resultsDir, `${randomUUID()}-globals.json`), JSON.stringify({ attachments, errors: [] }));
}

/** The same from run to run, and never shared: Allure takes a second result for a retry and hides the first. */
function identify({ project, spec, suite, groups, title }: TestResult, taken: Set<string>): string {
  const name = [project, ...(spec ? [spec.id] : [suite, ...groups, title])].filter(Boolean).join(' > ');
  let identity = name;
  for (let occurrence = 2; taken.has(identity); occurrence += 1) identity = `${name} (${occurrence})`;
  taken.add(identity);
  return identity;
}

function toTask(result: TestResult): RunnerTask {
  const steps = result.journal ? stepsOf(result.journal).flatMap(stepMessages) : [];
  const task = {
    type: 'test',
    mode: 'run',
    name: result.title,
    file: { filepath: result.file },
    meta: { allureRuntimeMessages: steps },
    result: { state: ['skipped', 'known'].includes(result.status) ? 'skip' : 'pass', startTime: result.start },
  };
  return task as unknown as RunnerTask;
}

/** Sets what allure-vitest would guess from a path or from the wording of an error. */
function describe(allure: AllureResult, result: TestResult, identity: string): void {
  const { project, suite, groups, spec } = result;
  allure.fullName = identity;
  allure.testCaseId = allure.historyId = createHash('sha256').update(identity).digest('hex').slice(0, 32);
  allure.titlePath = [project, suite, ...groups].filter(Boolean);
  allure.stop = Math.round(result.start + result.duration);
  allure.labels = [...allure.labels.filter(({ name }) => !PATH_LABELS.has(name)), ...labelsOf(result)];
  // Excluded from the history id, which stays the spec's own.
  if (result.device) allure.parameters.push({ name: 'device', value: result.device, excluded: true });
  if (spec) {
    allure.links.push(...ruleLinks(spec.rule));
    allure.descriptionHtml = describeSpec(spec);
  }
  const [failure] = result.failures;
  if (failure === undefined) {
    allure.statusDetails =
      result.status === 'passed' ? {} : { message: [result.reason, ...knownFindingsOf(result)].join('\n\n') };
    return;
  }
  const message = statusMessage(result.failures);
  allure.status = categoryOf(message).status as AllureResult['status'];
  allure.statusDetails = { message, trace: failure.trace, expected: failure.expected, actual: failure.actual };
}

function labelsOf(result: TestResult): AllureResult['labels'] {
  const { project, suite, groups, spec, known, retries } = result;
  const labels = [
    { name: 'parentSuite', value: project },
    { name: 'suite', value: suite },
    { name: 'subSuite', value: groups.join(' > ') },
    { name: 'spec', value: spec?.id ?? '' },
    { name: 'level', value: spec?.level ?? '' },
    { name: 'tag', value: spec?.level ?? '' },
    { name: 'tag', value: countWarnings(result) > 0 ? 'warning' : '' },
    { name: 'tag', value: known ? 'known' : '' },
    { name: 'tag', value: retries > 0 ? 'retried' : '' },
  ];
  return labels.filter(({ value }) => value !== '');
}

function describeSpec({ level, rule, needs }: SpecInfo): string {
  return `<p>${escapeMarkup(`${level}, by ${rule}. Needs ${describeNeeds(needs)}.`)}</p>`;
}

function environmentOf(device: DeviceInfo | undefined): Record<string, string> {
  const each = (field: (one: DeviceInfo) => string | readonly string[] | undefined): string =>
    [...new Set(devicesOf(device).flatMap((one) => field(one) ?? []))].join(', ');
  const rows = {
    Device: each(({ name }) => name),
    Role: each(({ role }) => role),
    Address: each(({ address }) => address),
    Transport: each(({ transport }) => transport),
    Domain: each(({ domain }) => domain),
    Features: each(({ features }) => features),
    'User-Agent': each(({ userAgent }) => userAgent),
    Node: process.version,
  };
  return Object.fromEntries(
    Object.entries(rows).flatMap(([key, value]) => (value ? [[key, printable(value, 1000)]] : [])),
  );
}

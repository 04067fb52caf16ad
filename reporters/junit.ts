// Vitest's own JUnit reporter loses unhandled errors and skip reasons, and shows a test that never ran as passed.
import type { Failure, Run, TestResult } from './run.ts';
import { escapeMarkup, firstLine, groupPairs } from './text.ts';
import { knownFindingsOf, warningsOf } from './warnings.ts';

type Attributes = Readonly<Record<string, string | number>>;

export function renderJunit({ results, error }: Run): string {
  const bySuite = groupPairs(results.map((result) => [suiteNameOf(result), result]));
  const suites = [...bySuite].flatMap(([name, tests]) => renderSuite(name, tests));
  if (error !== undefined) suites.push(...renderRunError(error));
  const root = element('testsuites', { name: 'offhook', ...totals(results, error === undefined ? 0 : 1) }, suites);
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...root, ''].join('\n');
}

/** A test file, or an area of the shipped specs, whose ids run across its files. */
function suiteNameOf({ project, file, area }: TestResult): string {
  return [project, area ?? file].filter(Boolean).join('/');
}

/** JUnit has no word for a known deviation, and it must count neither as passed nor as failed. */
function isSkipped({ status }: TestResult): boolean {
  return status === 'skipped' || status === 'known';
}

function totals(results: readonly TestResult[], errors: number): Attributes {
  return {
    tests: results.length + errors,
    failures: results.filter(({ status }) => status === 'failed').length,
    errors,
    skipped: results.filter(isSkipped).length,
    time: seconds(results.reduce((sum, { duration }) => sum + duration, 0)),
  };
}

function renderSuite(name: string, results: readonly TestResult[]): string[] {
  const timestamp = new Date(results[0]?.start ?? 0).toISOString();
  const cases = results.flatMap((result) => renderCase(name, result));
  return element('testsuite', { name, ...totals(results, 0), timestamp }, cases);
}

function renderCase(classname: string, result: TestResult): string[] {
  const children: string[] = [];
  const [failure] = result.failures;
  if (failure !== undefined) {
    const attributes = { message: firstLine(failure.message), type: failure.name };
    children.push(textElement('failure', attributes, result.failures.map(describeFailure).join('\n\n')));
  }
  if (isSkipped(result)) children.push(...element('skipped', { message: result.reason }, []));
  const output = [
    ...knownFindingsOf(result).map((finding) => `KNOWN ${finding}`),
    ...warningsOf(result).map((warning) => `WARNING ${warning}`),
    result.console,
  ]
    .join('\n')
    .trim();
  if (output !== '') children.push(textElement('system-out', {}, output));
  return element('testcase', { classname, name: result.name, time: seconds(result.duration) }, children);
}

function describeFailure({ name, message, expected, actual, trace }: Failure): string {
  const values = expected === undefined ? [] : [`Expected: ${expected}`, `Received: ${actual}`];
  return [`${name}: ${message}`, ...values, trace].join('\n').trimEnd();
}

/** A test case of its own, since a CI server shows an empty file as green. */
function renderRunError(error: string): string[] {
  const body = textElement('error', { message: firstLine(error), type: 'RunError' }, error);
  const testCase = element('testcase', { classname: 'offhook', name: 'the run', time: seconds(0) }, [body]);
  return element('testsuite', { name: 'offhook', ...totals([], 1) }, testCase);
}

function element(name: string, attributes: Attributes, children: readonly string[]): string[] {
  const start = startTag(name, attributes);
  return children.length === 0 ? [`${start}/>`] : [`${start}>`, ...children.map((line) => `  ${line}`), `</${name}>`];
}

function textElement(name: string, attributes: Attributes, text: string): string {
  return `${startTag(name, attributes)}>${escapeMarkup(text)}</${name}>`;
}

function startTag(name: string, attributes: Attributes): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeMarkup(String(value))}"`);
  return `<${name}${pairs.join('').replaceAll('\n', '&#10;')}`;
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

import type { TestResult } from '../run.ts';
import { compareNaturally } from '../text.ts';

/** Shipped specs come first, by suite, area and id: they start in the order that is quickest. Other tests keep theirs. */
export function inReportOrder(results: readonly TestResult[]): TestResult[] {
  const shipped = results.filter(({ area }) => area !== undefined);
  return [...shipped.toSorted(compareSpecs), ...results.filter(({ area }) => area === undefined)];
}

function compareSpecs(first: TestResult, second: TestResult): number {
  return (
    compareNaturally(first.project, second.project) ||
    compareNaturally(first.area ?? '', second.area ?? '') ||
    compareNaturally(first.name, second.name)
  );
}

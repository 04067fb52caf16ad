import { printable } from '#core';
import { ruleLinks } from '../rule-links.ts';
import type { SpecInfo } from '../meta.ts';
import type { TestResult } from '../run.ts';
import { compareNaturally, groupPairs } from '../text.ts';
import { countWarnings } from '../warnings.ts';

export type Outcome = 'passed' | 'failed' | 'warned' | 'known' | 'notRun';
export type SpecResult = TestResult & { readonly spec: SpecInfo };

/** A section of a standard, and the specs that cite it. */
export interface Section {
  /** Such as `RFC 3261 §10.3`. */
  readonly name: string;
  /** Only an RFC has one. */
  readonly url: string | undefined;
  readonly specs: readonly SpecResult[];
}

/** A section in `summary.json`, with the ids of its specs by outcome. */
export interface ConformanceRow extends Readonly<Record<Exclude<Outcome, 'notRun'>, readonly string[]>> {
  readonly section: string;
  readonly url?: string;
  readonly notRun: readonly { readonly id: string; readonly reason: string }[];
}

export function outcomeOf(result: TestResult): Outcome {
  if (result.status === 'skipped') return 'notRun';
  return result.status === 'passed' && countWarnings(result) > 0 ? 'warned' : result.status;
}

/** The id, after the Vitest project's name if it has one, since each project runs the spec once. */
export function labelOf({ project, spec }: SpecResult): string {
  return project === '' ? spec.id : `${project}/${spec.id}`;
}

/** RFCs and their sections in numeric order, then other standards. A spec is in each section that it cites. */
export function sectionsOf(results: readonly TestResult[]): Section[] {
  const specs = results
    .filter((result): result is SpecResult => result.spec !== undefined)
    .toSorted((first, second) => compareNaturally(labelOf(first), labelOf(second)));
  const citations = specs.flatMap((result) =>
    citationsOf(result.spec.rule).map(({ name, url }) => [name, { url, result }] as const),
  );
  return [...groupPairs(citations)]
    .map(([name, cited]) => ({ name, url: cited[0]?.url, specs: [...new Set(cited.map(({ result }) => result))] }))
    .toSorted((first, second) => Number(!first.url) - Number(!second.url) || compareNaturally(first.name, second.name));
}

export function conformanceOf(results: readonly TestResult[]): ConformanceRow[] {
  return sectionsOf(results).map(({ name, url, specs }) => {
    const having = (outcome: Outcome): SpecResult[] => specs.filter((result) => outcomeOf(result) === outcome);
    return {
      section: name,
      ...(url === undefined ? {} : { url }),
      passed: having('passed').map(labelOf),
      failed: having('failed').map(labelOf),
      warned: having('warned').map(labelOf),
      known: having('known').map(labelOf),
      notRun: having('notRun').map((result) => ({ id: labelOf(result), reason: result.reason })),
    };
  });
}

/** What names no RFC stands as it is written. A part that begins with § belongs to the part before it. */
function citationsOf(rule: string): Pick<Section, 'name' | 'url'>[] {
  return rule.split(/;(?!\s*§)/).flatMap((part): Pick<Section, 'name' | 'url'>[] => {
    const links = ruleLinks(part);
    return links.length > 0 || part.trim() === '' ? links : [{ name: printable(part.trim()), url: undefined }];
  });
}

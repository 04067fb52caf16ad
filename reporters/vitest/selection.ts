import { readFileSync } from 'node:fs';
import type { TestCase, TestModule, TestSpecification, Vitest } from 'vitest/node';

const ONLY_STATEMENT = /^[ \t]*[\w$.]+\.only\b/m;

/** Vitest marks a test that was not selected as skipped. This tells such tests from those that are. */
export function leftOutOf(
  vitest: Vitest,
  module: TestModule,
  specification: TestSpecification | undefined,
): (test: TestCase) => boolean {
  const pattern = specification?.testNamePattern ?? vitest.getGlobalTestNamePattern();
  const filters = [
    specification?.testLines,
    specification?.testIds,
    specification?.testTagsFilter,
    vitest.config.tagsFilter,
  ];
  const narrowed = filters.some((filter) => (filter?.length ?? 0) > 0) || usesOnly(module.moduleId);
  return (test) => {
    const result = test.result();
    if (result.state !== 'skipped') return false;
    if (pattern && [...describesOf(test), test.name].join(' ').search(pattern) < 0) return true;
    return narrowed && !wasReached(test);
  };
}

/** The names of the `describe` blocks around a test or a block, outermost first. */
export function describesOf({ parent }: Pick<TestCase, 'parent'>): string[] {
  return parent.type === 'module' ? [] : [...describesOf(parent), parent.name];
}

/** A test that was skipped while its file ran has a result; one that was skipped at collection has none. */
export function wasReached(test: TestCase): boolean {
  return rawResultOf(test) !== undefined;
}

/** The public result hides the note of a test that was cancelled and then failed in its teardown. */
export function rawResultOf(
  test: TestCase,
): { readonly state: string; readonly note?: string; readonly duration?: number } | undefined {
  return test.project.vitest.state.idMap.get(test.id)?.result;
}

/** Vitest keeps no trace of `.only` once a file is collected, so the source has to say. */
function usesOnly(path: string): boolean {
  try {
    return ONLY_STATEMENT.test(readFileSync(path, 'utf8').replace(/\/\*[\s\S]*?\*\//g, ''));
  } catch {
    return false;
  }
}

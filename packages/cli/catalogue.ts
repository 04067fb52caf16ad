import { UsageError } from '#core';
import type { Profile } from '#profile';
import type { ShippedSpec } from '#vitest/launch';
import { fileURLToPath } from 'node:url';

export { shippedSpecs, type ShippedSpec } from '#vitest/launch';

export const PACKAGE_ROOT: string = fileURLToPath(new URL('.', import.meta.resolve('offhook/package.json')));

function isNamedBy({ id, suite }: ShippedSpec, filter: string): boolean {
  const folder = filter.replace(/^(?:\.[/\\])?suites[/\\]|[/\\]$/g, '');
  return suite === folder.toLowerCase() || (filter !== '' && id.startsWith(filter.toUpperCase()));
}

/** A filter that names nothing is refused, since a typo would otherwise leave specs out unnoticed. */
export function filterSpecs(specs: readonly ShippedSpec[], filters: readonly string[]): ShippedSpec[] {
  const idle = filters.find((filter) => !specs.some((spec) => isNamedBy(spec, filter)));
  if (idle === undefined) return specs.filter((spec) => filters.some((filter) => isNamedBy(spec, filter)));
  const suites = [...new Set(specs.map(({ suite }) => suite))].join(', ');
  throw new UsageError(
    `"${idle}" names no suite and no spec. The suites are: ${suites}. "offhook list" shows the ids.`,
  );
}

/** A suite's name begins with the section of the profile that it needs. Fuzzing runs only when asked for. */
export function specsFor(specs: readonly ShippedSpec[], profile: Profile): ShippedSpec[] {
  const fitting = specs.filter(
    ({ suite }) => !suite.endsWith('-fuzz') && Object.hasOwn(profile, suite.split('-')[0] ?? ''),
  );
  if (fitting.length > 0) return fitting;
  throw new UsageError(
    `There is nothing to run: the profile ${profile.name} has no section that a shipped suite is for.`,
  );
}

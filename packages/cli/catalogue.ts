import { UsageError } from '#core';
import type { Profile } from '#profile';
import type { ShippedSpec } from '#vitest/launch';
import { fileURLToPath } from 'node:url';

export { shippedSpecs, type ShippedSpec } from '#vitest/launch';

export const PACKAGE_ROOT: string = fileURLToPath(new URL('.', import.meta.resolve('offhook/package.json')));

const REPLAYING = { suite: 'sip-fuzz', id: 'SIP-FUZZ-001' };

export function isFuzzing({ suite }: Pick<ShippedSpec, 'suite'>): boolean {
  return suite.endsWith('-fuzz');
}

function suiteNamedBy(filter: string): string {
  return filter.replace(/^(?:\.[/\\])?suites[/\\]|[/\\]$/g, '').toLowerCase();
}

function isNamedBy(spec: ShippedSpec, filter: string): boolean {
  if (spec.suite === suiteNamedBy(filter)) return true;
  // Whoever types SIP has not asked for fuzzing.
  if (isFuzzing(spec) && !/-fuzz/i.test(filter)) return false;
  return filter !== '' && spec.id.startsWith(filter.toUpperCase());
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

/** The specs that the command line names, or nothing if it leaves them to the profile. */
export function namedSpecs(
  specs: readonly ShippedSpec[],
  filters: readonly string[],
  { seed, replay }: { readonly seed?: string; readonly replay?: string },
): ShippedSpec[] | undefined {
  if (replay !== undefined) {
    const other = filters.find((filter) => suiteNamedBy(filter) !== REPLAYING.suite);
    if (other === undefined) return filterSpecs(specs, [REPLAYING.id]);
    throw new UsageError(`--replay runs ${REPLAYING.id} alone. Leave out "${other}".`);
  }
  const named = filters.length > 0 ? filterSpecs(specs, filters) : undefined;
  if (seed === undefined || named?.some(isFuzzing)) return named;
  throw new UsageError('--seed is for fuzzing, and no fuzzing spec is selected. Add sip-fuzz, or leave --seed out.');
}

/** A suite's name begins with the section of the profile that it needs. Fuzzing runs only when asked for. */
export function specsFor(specs: readonly ShippedSpec[], profile: Profile): ShippedSpec[] {
  const fitting = specs.filter((spec) => !isFuzzing(spec) && Object.hasOwn(profile, spec.suite.split('-')[0] ?? ''));
  if (fitting.length > 0) return fitting;
  throw new UsageError(
    `There is nothing to run: the profile ${profile.name} has no section that a shipped suite is for.`,
  );
}

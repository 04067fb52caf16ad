import { UsageError } from '#core';
import type { Profile } from '#profile';
import type { SpecInfo } from '#reporters';
import { catalogue } from '#vitest/launch';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const PACKAGE_ROOT: string = fileURLToPath(new URL('.', import.meta.resolve('offhook/package.json')));
const BUILT_SUITES = new URL('../../suites/', import.meta.url);

export interface ShippedSpec extends SpecInfo {
  readonly suite: string;
  /** Its source, from the package's root. */
  readonly file: string;
}

function specFilesOf(suite: string): string[] {
  return readdirSync(new URL(suite, BUILT_SUITES), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.spec.js'))
    .map((name) => name.replaceAll('\\', '/'));
}

/** Every shipped spec, in the order of their ids within each suite. */
export async function shippedSpecs(): Promise<ShippedSpec[]> {
  const specs: ShippedSpec[] = [];
  for (const suite of readdirSync(BUILT_SUITES).toSorted()) {
    const inSuite: ShippedSpec[] = [];
    for (const name of specFilesOf(suite)) {
      catalogue.collected = [];
      await import(new URL(`${suite}/${name}`, BUILT_SUITES).href);
      const file = `suites/${suite}/${name.replace(/js$/, 'ts')}`;
      inSuite.push(...catalogue.collected.map((info) => ({ ...info, suite, file })));
    }
    specs.push(...inSuite.toSorted((a, b) => a.id.localeCompare(b.id, 'en')));
  }
  catalogue.collected = undefined;
  return specs;
}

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

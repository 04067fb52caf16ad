import type { SpecInfo } from '#reporters';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { catalogue } from './catalogue.ts';

const BUILT_SUITES = new URL('../../suites/', import.meta.url);
/** As a stack frame may name them: the suites that were built, and their sources. */
const SUITE_FOLDERS = [BUILT_SUITES, new URL(BUILT_SUITES.href.replace(/dist\/suites\/$/, 'suites/'))].flatMap(
  (url) => [url.href, fileURLToPath(url).replaceAll('\\', '/')],
);

/** A module declares its specs only the first time that it is imported. */
let loaded: Promise<ShippedSpec[]> | undefined;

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

async function loadSpecs(): Promise<ShippedSpec[]> {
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

/** Every shipped spec, in the order of their ids within each suite. For the main process. */
export function shippedSpecs(): Promise<ShippedSpec[]> {
  return (loaded ??= loadSpecs());
}

/** Those of `ids` that name no shipped spec. */
export async function notShipped(ids: readonly string[]): Promise<string[]> {
  const shipped = ids.length > 0 ? await shippedSpecs() : [];
  return ids.filter((id) => !shipped.some((spec) => spec.id === id));
}

/** The source of the shipped spec file that is calling, if one is. Vitest knows only the file that imported it. */
export function shippedSourceOfCaller(): string | undefined {
  for (const frame of new Error().stack?.replaceAll('\\', '/').split('\n') ?? []) {
    const folder = SUITE_FOLDERS.find((each) => frame.includes(each));
    const [, file] = (folder && /^(.+\.spec)\.[jt]s/.exec(frame.slice(frame.indexOf(folder) + folder.length))) || [];
    if (file !== undefined) return `suites/${file}.ts`;
  }
  return undefined;
}

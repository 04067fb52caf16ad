import { posix, relative, sep } from 'node:path';
import { printable } from '#core';
import type { Place } from '../run.ts';

// A shipped suite is the same suite in a checkout, in dist/ and under node_modules/.
const SHIPPED = /(?:^|\/)(?:dist|node_modules\/offhook)\/suites\/([^/]+\/.+)$/;
const TEST_EXTENSION = /(?:\.(?:test|spec))?\.[cm]?[jt]sx?$/;

/** The suite is the file's folder, or the file itself if it lies in the root. */
export function placeOf(root: string, path: string, project: string, describes: readonly string[]): Place {
  const inRoot = relative(root, path).replaceAll(sep, '/');
  const shipped = SHIPPED.exec(path.replaceAll(sep, '/'))?.[1];
  const file = printable(shipped === undefined ? inRoot : `suites/${shipped}`);
  const folder = posix.dirname(file).replace(/^suites\//, '');
  const stem = posix.basename(file).replace(TEST_EXTENSION, '');
  const [suite = stem, ...groups] = [folder, stem].filter((part) => part !== '.' && part !== 'index');
  return { project: printable(project), file, suite, groups: [...groups, ...describes.map((name) => printable(name))] };
}

/** A shipped spec is listed under its suite and area, whichever file has imported it. */
export function placeOfShipped(source: string, project: string, describes: readonly string[]): Place {
  const file = printable(source);
  const area = posix.dirname(file).replace(/^suites\//, '');
  const [suite = area, ...groups] = [...area.split('/'), ...describes.map((name) => printable(name))];
  return { project: printable(project), file, suite, groups, area };
}

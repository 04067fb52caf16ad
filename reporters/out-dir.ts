import { accessSync, constants, existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { messageOf, UsageError } from '#core';
import { CONFORMANCE_FILE, renderConformancePage } from './conformance/page.ts';
import { renderJunit } from './junit.ts';
import { hasSpecs, type Run, type TestResult } from './run.ts';
import { LOAD_FILE, summarize, SUMMARY_FILE } from './summary.ts';

/** The `--out` folder. Six paths in it are ours; everything else is the user's. */
export class OutDir {
  readonly path: string;
  readonly allureResults: string;
  readonly html: string;
  readonly conformance: string;
  readonly junit: string;
  readonly summary: string;
  readonly load: string;
  #pageIds: ReadonlyMap<TestResult, string> = new Map();

  constructor(path: string) {
    this.path = resolve(path);
    this.allureResults = join(this.path, 'allure-results');
    this.html = join(this.path, 'report', 'index.html');
    this.conformance = join(this.path, 'report', CONFORMANCE_FILE);
    this.junit = join(this.path, 'junit.xml');
    this.summary = join(this.path, SUMMARY_FILE);
    this.load = join(this.path, LOAD_FILE);
    assertWritable(this.path);
  }

  /** Synchronous, so that it cannot interleave with an aborted run that is being written. */
  clear(): void {
    for (const file of [this.summary, this.junit, this.html, this.conformance]) {
      if (existsSync(file) && statSync(file).isFile()) rmSync(file);
    }
    if (isOurLoadFile(this.load)) rmSync(this.load);
    rmSync(this.allureResults, { recursive: true, force: true });
  }

  writeSummary(run: Run): Promise<void> {
    return replaceFile(this.summary, `${JSON.stringify(summarize(run), undefined, 2)}\n`);
  }

  writeLoad(content: string): Promise<void> {
    return replaceFile(this.load, content);
  }

  writeJunit(run: Run): Promise<void> {
    return replaceFile(this.junit, renderJunit(run));
  }

  async writeAllureResults(run: Run): Promise<void> {
    const { writeAllureResults } = await import('./allure/results.ts');
    this.#pageIds = writeAllureResults(run, this.allureResults);
  }

  async writeHtml(run: Run): Promise<void> {
    const { renderHtml } = await import('./allure/html.ts');
    await replaceFile(this.html, await renderHtml(this.allureResults, run.device, hasSpecs(run)));
  }

  /** `linked` says that the Allure page lies beside it, so that each spec can lead to its ladder. */
  writeConformance(run: Run, linked: boolean): Promise<void> {
    return replaceFile(this.conformance, renderConformancePage(run, linked ? this.#pageIds : undefined));
  }
}

/** A run that makes no load must leave a user's file of this name alone. */
function isOurLoadFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile() && readFileSync(path).subarray(0, 100).includes('"offhook-load"');
}

/** Refuses a bad folder before the tests run, not after. */
function assertWritable(path: string): void {
  let existing = path;
  while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
  try {
    if (!statSync(existing).isDirectory()) throw new Error(`${existing} is a file`);
    accessSync(existing, constants.W_OK);
  } catch (error) {
    throw new UsageError(`Cannot write results to ${path}: ${messageOf(error)}. Name another folder with --out.`);
  }
}

/** A reader sees the whole file or none of it. */
async function replaceFile(path: string, content: string | Iterable<string>): Promise<void> {
  const draft = `${path}.${process.pid}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(draft, content);
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const FOLDERS = ['packages', 'fixtures', 'reporters', 'test'];
const exclude = ['test/{interop,packaging,suites,sabotage}/**'];
const at = (path: string): URL => new URL(path, import.meta.url);

/** These get a process each, since a mock does not reach a module that an earlier file has loaded. */
const mocking = FOLDERS.flatMap((folder) =>
  readdirSync(at(folder), { recursive: true, encoding: 'utf8' })
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`)
    .filter((path) => path.endsWith('.test.ts') && /\bvi\./.test(readFileSync(at(path), 'utf8'))),
);
const include = FOLDERS.map((folder) => `${folder}/**/*.test.ts`);

export default defineConfig({
  ssr: { resolve: { conditions: ['offhook-source'] } },
  test: {
    projects: [
      // Loading the layers anew for each file would take a quarter of the run.
      {
        extends: true,
        test: { name: 'shared', include, exclude: [...exclude, ...mocking], isolate: false },
      },
      { extends: true, test: { name: 'isolated', include: mocking, exclude } },
    ],
    // Most tests wait on calls, timers or child processes, and Vitest would give 2 cores one worker.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});

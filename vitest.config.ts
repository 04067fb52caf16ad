import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  ssr: { resolve: { conditions: ['offhook-source'] } },
  test: {
    include: ['{packages,fixtures,reporters,test}/**/*.test.ts'],
    exclude: ['test/interop/**', 'test/packaging/**', 'test/{suites,sabotage}/**'],
    // Most tests wait on calls, timers or child processes, and Vitest would give 2 cores one worker.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});

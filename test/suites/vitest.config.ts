import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: fileURLToPath(new URL('../..', import.meta.url)),
  ssr: { resolve: { conditions: ['offhook-source'] } },
  test: {
    include: ['test/{suites,sabotage}/**/*.test.ts'],
    // Each file runs hundreds of specs side by side, which is enough for two cores.
    fileParallelism: false,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});

import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: fileURLToPath(new URL('../..', import.meta.url)),
  test: {
    include: ['test/packaging/**/*.test.ts'],
    reporters: ['verbose'],
    // Most of it is npm installing.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});

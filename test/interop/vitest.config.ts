import { defineConfig } from 'vitest/config';

export default defineConfig({
  ssr: { resolve: { conditions: ['offhook-source'] } },
  test: {
    include: ['test/interop/**/*.test.ts'],
    globalSetup: ['test/interop/harness/preconditions.ts'],
    // One worker spends a minute waiting for session timers.
    maxWorkers: 3,
    testTimeout: 150_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
  },
});

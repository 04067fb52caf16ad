import { defineConfig } from 'vitest/config';

export default defineConfig({
  ssr: { resolve: { conditions: ['offhook-source'] } },
  test: {
    include: ['{packages,fixtures,reporters,test}/**/*.test.ts'],
    exclude: ['test/interop/**', 'test/packaging/**'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});

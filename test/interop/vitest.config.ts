import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const isLong = ({ moduleId }: TestSpecification): number =>
  Number(/(?:-specs|-variants|-fuzz|session-timers)\.test/.test(moduleId));

class LongestFirst extends BaseSequencer {
  override sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return Promise.resolve(files.toSorted((a, b) => isLong(b) - isLong(a)));
  }
}

export default defineConfig({
  ssr: { resolve: { conditions: ['offhook-source'] } },
  test: {
    include: ['test/interop/**/*.test.ts'],
    globalSetup: ['test/interop/harness/preconditions.ts'],
    // One worker spends a minute waiting for session timers, and one three minutes waiting for baresip.
    maxWorkers: 5,
    sequence: { sequencer: LongestFirst },
    testTimeout: 150_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
  },
});

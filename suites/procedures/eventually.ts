import { setTimeout } from 'node:timers/promises';

const PATIENCE = 10_000;
const PAUSE = 50;

/** Repeats an assertion for ten seconds. `expect.poll` will not do: it loses its test when specs run side by side. */
export async function eventually(assertion: () => unknown): Promise<void> {
  const deadline = performance.now() + PATIENCE;
  while (performance.now() < deadline) {
    try {
      await assertion();
      return;
    } catch {
      await setTimeout(PAUSE);
    }
  }
  await assertion();
}

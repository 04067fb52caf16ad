import { setTimeout } from 'node:timers/promises';

const ATTEMPTS = 200;
const PAUSE = 50;

/** Repeats an assertion for ten seconds. `expect.poll` will not do: it loses its test when specs run side by side. */
export async function eventually(assertion: () => void): Promise<void> {
  for (let attempt = 1; attempt < ATTEMPTS; attempt += 1) {
    try {
      return assertion();
    } catch {
      await setTimeout(PAUSE);
    }
  }
  assertion();
}

import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const SCRIPT = fileURLToPath(new URL('../../bench/survival.js', import.meta.url));

// The script makes a network of its own, so what a mutation readdresses cannot reach the peers of other tests.
test('our parsers and endpoints survive generated and mutated input', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [SCRIPT, '2000', '1']);
  const { arrived, overTcp, acceptedInDialog } = JSON.parse(stdout);
  expect(arrived).toBe(2000);
  expect(overTcp).toBeGreaterThan(0);
  expect(Object.keys(acceptedInDialog).filter((name) => acceptedInDialog[name] === 0)).toEqual([]);
});

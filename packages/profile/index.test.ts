import { createRequire } from 'node:module';
import { expect, test, vi } from 'vitest';

const loaded = vi.hoisted(() => []);
vi.mock('ajv', async (original) => {
  loaded.push('ajv');
  return { ...(await original()) };
});
vi.mock('yaml', async (original) => {
  loaded.push('yaml');
  return { ...(await original()) };
});
vi.mock('csv-parse/sync', async (original) => {
  loaded.push('csv-parse');
  return { ...(await original()) };
});

test('a worker that imports the layer loads no parser until it needs one', async () => {
  const { checkSettings } = await import('./index.ts');
  expect(loaded).toEqual([]);
  await checkSettings({});
  expect(loaded).toEqual(['ajv']);
  expect(Object.keys(createRequire(import.meta.url).cache).filter((path) => path.includes('iconv-lite'))).toEqual([]);
});

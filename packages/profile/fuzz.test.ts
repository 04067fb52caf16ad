import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { refusal } from '../files/testing/folder.ts';
import { checkProfile, loadProfile } from './index.ts';

const folder = fileURLToPath(new URL('testing/format-1', import.meta.url));
const read = async (fuzz) => (await checkProfile({ role: 'proxy', fuzz }, { env: { API_TOKEN: 'hush-hush' } })).fuzz;

test('the frozen format 1 profile with a fuzz section opens whole', async () => {
  expect((await loadProfile(join(folder, 'fuzz.yaml'), { LAB_TOKEN: 'hush' })).fuzz).toStrictEqual({
    rate: 50,
    seed: 20_240,
    runs: 1000,
    only: ['INVITE', 'REGISTER Contact'],
    skip: ['INVITE Via.branch long'],
    probeTimeout: 1500,
    shrinkTime: 120_000,
    findings: join(folder, 'found/proxy'),
    restart: { command: './restart.sh --token hush', directory: folder, secrets: ['hush'], timeout: 30_000 },
    health: { http: { url: 'health', expect: [200, 204] } },
  });
});

test('no default is filled in, zeros stay, and an empty list is none', async () => {
  expect(await read(undefined)).toBeUndefined();
  expect(await read({ seed: 0, runs: 0, only: '${ONLY:-}', skip: [] })).toStrictEqual({ seed: 0, runs: 0 });
});

test('paths are absolute, and a request knows its secrets', async () => {
  expect(
    await read({ findings: 'f', restart: { http: { url: 'http://localhost/${API_TOKEN}' }, timeout: '1s' } }),
  ).toStrictEqual({
    findings: join(process.cwd(), 'f'),
    restart: { http: { url: 'http://localhost/hush-hush' }, timeout: 1000, secrets: ['hush-hush'] },
  });
});

test.for([
  [{ rate: 0 }, 'fuzz.rate: is 0, but must be a whole number from 1 to 100000.'],
  [{ seed: 2 ** 31 }, 'from 0 to 2147483647'],
  [{ runs: -1 }, 'from 0 to 10000000'],
  [{ probeTimeout: 4 }, 'fuzz.probeTimeout: is 4, but must be a time'],
  [{ only: [''] }, 'fuzz.only[0]: must be one line'],
  [{ restart: {} }, 'fuzz.restart: needs exactly one of: command, http.'],
  [{ restart: { command: 'a', http: { url: 'http://localhost' } } }, 'needs exactly one of'],
  [{ restart: { command: ' ' } }, 'must be a shell command'],
  [{ restart: 'hush-hush' }, 'fuzz.restart: must be a section'],
  [{ restart: { http: { url: 'http://localhost/{user}' } } }, 'fuzz.restart: {user} means nothing here.'],
  [{ health: { http: { url: 'health' } } }, 'fuzz.health: its url is relative'],
  [{ health: { http: { url: 'http://[hush-hush' } } }, 'its url is not a valid'],
  [{ health: { http: { url: 'http://localhost', headers: { 'a b': 'c' } } } }, 'one of its headers'],
  [{ health: { http: {} } }, 'fuzz.health.http.url: is missing'],
  [{ health: { command: 'true' } }, 'fuzz.health.command: unknown key'],
])('%j is refused', async ([fuzz, text]) => {
  const message = await refusal(read(fuzz));
  expect(message).toContain(text);
  expect(message).not.toContain('hush');
});

import { probeDevice } from '#sip';
import { basename, dirname } from 'node:path';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { writeFiles } from '../files/testing/folder.ts';
import { openLab } from './lab.ts';
import { newRunIdentity } from './run-identity.ts';

// Nothing here can send: the lab has no SIP stack and no devices.
vi.mock('#sip', () => ({
  probeDevice: vi.fn(async () => ({ reachable: true, address: { host: '127.0.0.1', port: 1 }, transport: 'udp' })),
}));
vi.mock('#reference', () => ({}));
beforeEach(() => void probeDevice.mockClear());

const run = { id: 'one', seed: 7, seedIsGiven: true, outDir: '/out', replay: undefined };
const remote = { role: 'proxy', sip: { host: 'pbx.invalid' } };

async function open(options) {
  const lab = await openLab({ root: '.', run, ...options });
  onTestFinished(() => lab.close());
  return lab.context;
}

test('a disruption that the profile does not allow is refused before the probe', async () => {
  await expect(open({ dut: remote, disruption: 'Fuzzing' })).rejects.toThrow('allowDisruptive');
  expect(probeDevice).not.toHaveBeenCalled();
  await open({ dut: { ...remote, allowDisruptive: true }, disruption: 'Fuzzing' });
  await open({ dut: remote });
  expect(probeDevice).toHaveBeenCalledTimes(2);
});

test("the run knows the profile's path, if it has one", async () => {
  const path = writeFiles({ 'lab.yaml': 'role: proxy' });
  expect((await open({ dut: basename(path), root: dirname(path) })).run).toEqual({ ...run, dutPath: path });
  expect((await open({ dut: { role: 'proxy' } })).run).toStrictEqual({ ...run, dutPath: undefined });
});

test('each run has an id of its own, and a random seed unless one is given', () => {
  const drawn = Array.from({ length: 5 }, () => newRunIdentity(undefined, '--seed'));
  expect(new Set(drawn.map(({ id }) => id)).size).toBe(5);
  expect(new Set(drawn.map(({ seed }) => seed)).size).toBeGreaterThan(1);
  expect(drawn[0].seedIsGiven).toBe(false);
  expect(newRunIdentity('0', '--seed')).toMatchObject({ seed: 0, seedIsGiven: true });
  expect(newRunIdentity('2147483647', '--seed').seed).toBe(2 ** 31 - 1);
});

test.for(['', '-1', '1.5', '1e3', '2147483648'])('the seed %j is refused', (typed) => {
  expect(() => newRunIdentity(typed, '--seed')).toThrow(
    `--seed takes a whole number from 0 to 2147483647, not "${typed}".`,
  );
});

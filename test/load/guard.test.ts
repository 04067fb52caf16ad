import { DEFAULT_SETTINGS, Session } from '#core';
import { Loads } from '#fixtures';
import { checkProfile } from '#profile';
import { dirname, join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { load as command } from '../../packages/cli/load/command.ts';
import { writeFiles } from '../../packages/files/testing/folder.ts';

// With no lookup, no parties and no forked worker, a guard that gave way could still send nothing.
const reached = vi.hoisted(() => []);
vi.mock('#sip', async (original) => ({
  ...(await original()),
  async wayTo({ host }) {
    reached.push(host);
    return { hops: [{ transport: 'udp', address: { host: '192.0.2.1', port: 5060 } }] };
  },
}));
vi.mock('../../fixtures/load/open-part.ts', () => ({
  openPart: () => Promise.reject(new Error('It would have opened its ports.')),
}));
vi.mock('../../fixtures/load/worker-link.ts', async (original) => {
  const { localWorker } = await original();
  return { localWorker, forkWorker: localWorker };
});

beforeEach(() => void (reached.length = 0));

async function fixtureWith(input) {
  const session = new Session({ settings: DEFAULT_SETTINGS });
  const seat = { leaseMany: async () => [], release() {} };
  return new Loads({ session, seat, profile: await checkProfile(input), run: { seed: 1 } }, 0).load;
}

const WAYS = {
  'load()': async (profile) => (await fixtureWith(profile))('uac', { cps: 1, calls: 1 }),
  'load.capacity()': async (profile) => (await fixtureWith(profile)).capacity('uac'),
  'offhook load'(profile) {
    const dut = writeFiles({ 'dut.json': JSON.stringify(profile) });
    return command(['uac'], { dut, out: join(dirname(dut), 'out') });
  },
};
const phoneAt = (host, more) => ({ role: 'ua', sip: { host, user: 'phone' }, ...more });

test.for(Object.keys(WAYS))('off loopback, %s needs allowDisruptive', async (way) => {
  await expect(WAYS[way](phoneAt('192.0.2.1'))).rejects.toThrow(
    /^Load can put a device out of service.*allowDisruptive: true/,
  );
  expect(reached).toEqual([]);
  await expect(WAYS[way](phoneAt('pbx.localhost'))).rejects.toThrow('192.0.2.1:5060 is not on loopback');
  await expect(WAYS[way](phoneAt('192.0.2.1', { allowDisruptive: true }))).rejects.toThrow(
    'It would have opened its ports.',
  );
});

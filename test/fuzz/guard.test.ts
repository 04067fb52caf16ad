import { expect, vi } from 'vitest';
import { test } from './harness.ts';

// With no way to the device and no sockets, a guard that gave way could still send nothing.
const reached = vi.hoisted(() => []);
vi.mock('#sip', async (original) => ({
  ...(await original()),
  async wayTo({ host }) {
    reached.push(host);
    return { hops: [{ transport: 'udp', address: { host: '192.0.2.1', port: 5060 } }], bound: '', shown: '' };
  },
  SipSockets: class {
    open = () => Promise.reject(new Error('It would have opened its port.'));
    close = async () => {};
  },
}));

const phoneAt = (host, more) => ({ role: 'ua', sip: { host, user: 'phone' }, ...more });

test('off loopback, nothing is looked up or opened without allowDisruptive', async ({ fuzzed }) => {
  const { failures } = await fuzzed(phoneAt('192.0.2.1'), (fuzz) => fuzz.sip());
  expect(failures).toEqual([expect.stringMatching(/^Fuzzing can put a device out of service.*allowDisruptive: true/)]);
  expect(reached).toEqual([]);
});

test('nor where a name of loopback leads elsewhere', async ({ fuzzed }) => {
  const { failures } = await fuzzed(phoneAt('pbx.localhost'), (fuzz) => fuzz.sip());
  expect(failures).toEqual(['192.0.2.1:5060 is not on loopback. Fuzzing it needs allowDisruptive.']);
});

test('with allowDisruptive it goes on', async ({ fuzzed }) => {
  const { failures } = await fuzzed(phoneAt('192.0.2.1', { allowDisruptive: true }), (fuzz) => fuzz.sip());
  expect(failures).toEqual(['It would have opened its port.']);
});

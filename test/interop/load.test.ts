// Loads beside SIPp and through Kamailio. They use channels, not a rate, so that a busy machine only slows them.
import { parseUri } from '#sip';
import { expect } from 'vitest';
import { localLoad } from '../../fixtures/load/testing/local-load.ts';
import { PASSWORD } from './harness/kamailio.ts';
import { test } from './harness/lab.ts';

const phoneAt = ({ host, port, transport }) => ({ role: 'ua', sip: { host, port, transport, user: 'service' } });

const proxyAt = (kamailio, range) => ({
  role: 'proxy',
  sip: kamailio.sip(),
  accounts: [{ range, password: PASSWORD }],
  features: { auth: true },
});

test.for(['udp', 'tcp'])("over %s, uac's count of calls is that of SIPp's uas", async (transport, { peers }) => {
  const sipp = await peers.sipp({ scenario: 'uas', transport, calls: 1000, seconds: 120 });
  const result = await localLoad(phoneAt(sipp), 'uac', { channels: 20, calls: 1000 });
  expect(result).toMatchObject({ causes: [], warnings: [], attempted: 1000, succeeded: 1000, ser: 100, scr: 100 });
  await sipp.expectSuccess();
});

test("uas's count of calls is that of SIPp's uac", async ({ peers }) => {
  let calling;
  const ready = ([address]) => {
    const to = parseUri(`sip:${address.split(' ')[1]}`);
    calling = peers.sipp({ scenario: 'uac', to, calls: 500, seconds: 120, args: ['-r', 250, '-l', 20] });
  };
  const result = await localLoad(phoneAt({ host: '127.0.0.1' }), 'uas', { incoming: true, calls: 500 }, { ready });
  expect(result).toMatchObject({ causes: [], warnings: [], attempted: 500, succeeded: 500, sdt: { count: 500 } });
  await (await calling).expectSuccess();
});

test("RFC 6076's times are the pauses that SIPp makes", async ({ peers }) => {
  const sipp = await peers.sipp({ scenario: 'slow-callee', calls: 20 });
  const result = await localLoad(phoneAt(sipp), 'uac', { channels: 5, calls: 20, talkTime: 500 });
  await sipp.expectSuccess();
  // A stall only lengthens a time, so the shortest is the one to compare. SIPp counts whole milliseconds.
  for (const [name, pause] of Object.entries({ srd: 300, setup: 900, sdt: 500, sdd: 200 })) {
    expect(result[name].count, name).toBe(20);
    expect(result[name].min, name).toBeGreaterThan(pause - 20);
    expect(result[name].min, name).toBeLessThan(pause + 100);
  }
});

test('basic-call passes through Kamailio with authentication, and leaves no binding', async ({ peers }) => {
  const kamailio = await peers.kamailio();
  const result = await localLoad(proxyAt(kamailio, '1001-1020'), 'basic-call', { channels: 20, calls: 500 });
  expect(result).toMatchObject({ causes: [], warnings: [], succeeded: 500, counters: { 'sip.received.407': 500 } });
  expect(await kamailio.registeredUsers()).toEqual([]);
});

test('calls complete through Kamailio under 5% seeded loss', async ({ peers }) => {
  const kamailio = await peers.kamailio();
  const options = { channels: 100, loops: 1, impair: { loss: '5%', on: 'both', seed: 3 } };
  const result = await localLoad(proxyAt(kamailio, '1001-1200'), 'basic-call', options);
  expect(result).toMatchObject({ causes: [], succeeded: 100 });
  expect(result.counters['impairment.dropped.signalling']).toBeGreaterThan(40);
});

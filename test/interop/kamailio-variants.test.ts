// Some of the shipped specs against the Kamailio example, on its other transports and settings.
import { describe, expect } from 'vitest';
import { changed, dut, example, expectClean, pointedAt } from './harness/kamailio-example.ts';
import { PASSWORD } from './harness/kamailio.ts';
import { test } from './harness/lab.ts';

/** Each kind of request, from either end of a dialog and from Kamailio itself. */
const SAMPLE = ['REG-00', 'CALL-00', 'FAIL-00', 'PROXY-00', 'MSG-00', 'XFER-001', 'PRES-001'].map((id) => `SIP-${id}`);

describe('a sample of the specs', () => {
  test.for(['udp', 'tcp', 'tls', 'ws', 'wss'])(
    'over %s, with baresip as the answering number and a redirect to the registered contact',
    async (transport, { peers }) => {
      const kamailio = await peers.kamailio();
      await peers.baresip({ user: 'answer', registrar: kamailio.sip(), password: PASSWORD });
      const numbers = { ...example.numbers, answer: 'answer', redirectPrefix: '*9' };
      // All specs run over UDP and TLS in another file.
      const more = ['udp', 'tls'].includes(transport) ? [] : SAMPLE;
      const filters = ['SIP-UA-00', 'SIP-CALL-010', ...more];
      const run = await peers.offhookRun({ ...changed(kamailio, transport, { numbers }), filters });
      await expectClean(kamailio, run, {
        atLeast: more.length > 0 ? 45 : 5,
        registered: ['answer'],
        direct: /^SIP-CALL-010$/,
      });
      expect(run.summary.device.transport).toBe(transport);
    },
  );

  test.for(['udp', 'tls'])('over IPv6 and %s', async (transport, { peers }) => {
    const kamailio = await peers.kamailio();
    const run = await peers.offhookRun({ ...pointedAt(kamailio, transport, '::1'), filters: SAMPLE });
    await expectClean(kamailio, run, { atLeast: 40 });
    expect(run.summary.device.address).toContain('::1');
  });

  test('with SHA-256 digest', async ({ peers }) => {
    const kamailio = await peers.kamailio({ algorithm: 'SHA-256' });
    const run = await peers.offhookRun({ ...pointedAt(kamailio), filters: ['SIP-AUTH', 'SIP-CALL-00'] });
    await expectClean(kamailio, run, { atLeast: 20 });
  });

  test('where the proxy neither challenges nor stays in the path', async ({ peers }) => {
    const kamailio = await peers.kamailio({ switches: ['NO_AUTHENTICATION', 'NO_RECORD_ROUTE'] });
    const features = { ...example.features, auth: false, recordRoute: false };
    const run = await peers.offhookRun({ ...changed(kamailio, 'tcp', { features }), filters: SAMPLE });
    await expectClean(kamailio, run, { atLeast: 35, direct: /^SIP-(?!REG-)/ });
  });
});

test('a wrong password says so, is never shown, and exits 1', async ({ peers }) => {
  const kamailio = await peers.kamailio();
  const password = 'not-what-kamailio-has';
  const environment = { ...pointedAt(kamailio).environment, SIP_PASSWORD: password };
  const run = await peers.offhookRun({ dut, environment, filters: ['SIP-REG-00', 'SIP-REG-040'] });
  const { status, failed, ran } = run.outcome;
  // Nor does a known deviation hide it.
  expect([status, Object.keys(failed).length]).toEqual([1, ran]);
  for (const reason of Object.values(failed)) expect(reason).toMatch(/password/);
  expect(run.output).toContain(failed['SIP-REG-001'].split('\n')[0]);
  expect(run.output + JSON.stringify(run.summary)).not.toContain(password);
  expect(await kamailio.registeredUsers()).toEqual([]);
});

test('a feature that is claimed and is not there fails its specs', async ({ peers }) => {
  const kamailio = await peers.kamailio({ switches: ['NO_AUTHENTICATION', 'NO_RECORD_ROUTE'] });
  const filters = ['SIP-CALL-004', 'SIP-FAIL-007', 'SIP-PROXY-004', 'SIP-REG-002', 'SIP-REG-009'];
  const run = await peers.offhookRun({ ...changed(kamailio, 'udp', { settings: { timeout: '5s' } }), filters });
  expect([run.status, Object.keys(run.outcome.failed).toSorted()]).toEqual([1, filters]);
  expect(await kamailio.registeredUsers()).toEqual([]);
});

test('a certificate from another authority stops the run', async ({ peers }) => {
  const kamailio = await peers.kamailio();
  const environment = { ...pointedAt(kamailio, 'tls').environment, NODE_EXTRA_CA_CERTS: '' };
  const run = await peers.offhookRun({ dut, environment });
  expect(run.outcome).toMatchObject({ status: 2, passed: 0, error: expect.stringMatching(/certificate/) });
});

// The shipped specs against Kamailio, through the command line.
import { expect } from 'vitest';
import { PASSWORD } from './harness/kamailio.ts';
import { expectSoundCaptures, test } from './harness/lab.ts';

const SPECS = 46;
const NEED_ANSWER = ['SIP-UA-001', 'SIP-UA-002', 'SIP-UA-003', 'SIP-UA-004'];
const NEED_AUTH = ['SIP-CALL-004', 'SIP-FAIL-007', 'SIP-REG-002', 'SIP-REG-009'];
const NEED_FORKING = ['SIP-PROXY-007', 'SIP-PROXY-008', 'SIP-PROXY-009', 'SIP-REG-005'];
/** Kamailio's registrar leaves out the Date that RFC 3261 §10.3 says it should send. */
const NO_DATE = { 'SIP-REG-014': expect.stringMatching(/Date.*RFC 3261 §10\.3/) };

function profileOf(sip, { features, numbers, password = PASSWORD } = {}) {
  return {
    name: 'kamailio',
    role: 'proxy',
    sip,
    accounts: [{ range: '1001-1040', password }],
    features: { auth: true, forking: true, recordRoute: true, messaging: true, ...features },
    numbers: { unassigned: '9999', redirectPrefix: '*8', ...numbers },
  };
}

function passing(skipped, warnings = NO_DATE) {
  return { status: 0, passed: SPECS - skipped.length, failed: {}, skipped: skipped.toSorted(), warnings };
}

test.for(['udp', 'tcp', 'tls', 'ws', 'wss'])(
  'every spec passes over %s, with baresip as the answering number',
  async (transport, { peers }) => {
    const kamailio = await peers.kamailio();
    await peers.baresip({ user: 'answer', registrar: kamailio.sip(), password: PASSWORD });
    const sip = { ...kamailio.sip(transport), ...(kamailio.sip(transport).tls && { tls: { ca: kamailio.caFile } }) };
    const run = await peers.offhookRun({ profile: profileOf(sip, { numbers: { answer: 'answer' } }) });
    expect(run.outcome).toEqual(passing([]));
    expect(run.summary.device).toMatchObject({ transport, userAgent: expect.stringContaining('kamailio') });
    expect(await kamailio.registeredUsers()).toEqual(['answer']);
    await expectSoundCaptures(run.allureResults, run.summary.counters);
  },
);

test.for(['udp', 'tls'])('the specs pass over IPv6 and %s', async (transport, { peers }) => {
  const kamailio = await peers.kamailio();
  const run = await peers.offhookRun({ profile: profileOf(kamailio.sip(transport, '::1')) });
  expect(run.outcome).toEqual(passing(NEED_ANSWER));
  expect(await kamailio.registeredUsers()).toEqual([]);
  await expectSoundCaptures(run.allureResults, run.summary.counters);
});

test('the specs pass with SHA-256 digest', async ({ peers }) => {
  const kamailio = await peers.kamailio({ algorithm: 'SHA-256' });
  const run = await peers.offhookRun({ profile: profileOf(kamailio.sip()) });
  expect(run.outcome).toEqual(passing(NEED_ANSWER));
  expect(await kamailio.registeredUsers()).toEqual([]);
  await expectSoundCaptures(run.allureResults, run.summary.counters);
});

test('the specs pass where the proxy neither challenges nor stays in the path', async ({ peers }) => {
  const kamailio = await peers.kamailio({ switches: ['NO_AUTHENTICATION', 'NO_RECORD_ROUTE'] });
  const features = { auth: false, recordRoute: false };
  const run = await peers.offhookRun({
    profile: profileOf(kamailio.sip('tcp'), { features, numbers: { redirectPrefix: '*9' } }),
  });
  expect(run.outcome).toEqual(passing([...NEED_ANSWER, ...NEED_AUTH, 'SIP-PROXY-004']));
  expect(await kamailio.registeredUsers()).toEqual([]);
});

test.for(['udp', 'tls', 'ws'])('a redirect to the registered contact passes over %s', async (transport, { peers }) => {
  const kamailio = await peers.kamailio();
  const profile = profileOf(kamailio.sip(transport), { numbers: { redirectPrefix: '*9' } });
  const run = await peers.offhookRun({ profile, filters: ['SIP-CALL-010'] });
  expect(run.outcome).toEqual({ ...passing([], {}), passed: 1 });
});

test('the smallest profile runs what needs no more than it claims', async ({ peers }) => {
  const kamailio = await peers.kamailio({ port: 5060 });
  const profile = `
    name: lab-proxy
    role: proxy
    sip: { host: 127.0.0.1, port: 5060, transport: udp, domain: 127.0.0.1 }
    accounts:
      - { user: "1001", password: ${PASSWORD} }
      - { range: 1002-1099, password: "\${SIP_PASSWORD}" }
    features: { auth: true }
    allowDisruptive: true
  `;
  const run = await peers.offhookRun({ profile, environment: { SIP_PASSWORD: PASSWORD } });
  const others = ['SIP-CALL-010', 'SIP-FAIL-006', 'SIP-PROXY-004', 'SIP-PROXY-006'];
  expect(run.outcome).toEqual(passing([...NEED_ANSWER, ...NEED_FORKING, ...others]));
  expect(await kamailio.registeredUsers()).toEqual([]);
  await expectSoundCaptures(run.allureResults, run.summary.counters);
});

test('a wrong password says so, is never shown, and exits 1', async ({ peers }) => {
  const kamailio = await peers.kamailio();
  const password = 'not-what-kamailio-has';
  const run = await peers.offhookRun({ profile: profileOf(kamailio.sip(), { password }), filters: ['SIP-REG'] });
  const { status, passed, failed } = run.outcome;
  expect([status, passed, Object.keys(failed).length]).toEqual([1, 0, 14]);
  for (const reason of Object.values(failed)) expect(reason).toMatch(/password/);
  expect(run.output).toContain(failed['SIP-REG-001'].split('\n')[0]);
  expect(run.output + JSON.stringify(run.summary)).not.toContain(password);
  expect(await kamailio.registeredUsers()).toEqual([]);
});

test('a feature that is claimed and is not there fails its specs', async ({ peers }) => {
  const kamailio = await peers.kamailio({ switches: ['NO_AUTHENTICATION', 'NO_RECORD_ROUTE'] });
  const profile = { ...profileOf(kamailio.sip()), settings: { timeout: '5s' } };
  const claimed = [...NEED_AUTH, 'SIP-PROXY-004'].toSorted();
  const { status, failed } = (await peers.offhookRun({ profile, filters: claimed })).outcome;
  expect([status, Object.keys(failed).toSorted()]).toEqual([1, claimed]);
  expect(await kamailio.registeredUsers()).toEqual([]);
});

test('a certificate from another authority stops the run', async ({ peers }) => {
  const kamailio = await peers.kamailio();
  const run = await peers.offhookRun({ profile: profileOf({ ...kamailio.sip('tls'), tls: undefined }) });
  expect(run.outcome).toMatchObject({ status: 2, passed: 0, error: expect.stringMatching(/certificate/) });
});

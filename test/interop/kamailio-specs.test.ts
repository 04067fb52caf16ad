// All shipped specs against the example in examples/kamailio, through the command line.
import { describe, expect } from 'vitest';
import { dut, expectClean, knownDeviations, pointedAt } from './harness/kamailio-example.ts';
import { PASSWORD } from './harness/kamailio.ts';
import { test } from './harness/lab.ts';
import { WHOLE_RUN } from './harness/specs.ts';

describe('all specs', WHOLE_RUN, () => {
  test('with the example as it is shipped', async ({ peers }) => {
    const kamailio = await peers.kamailio({ asShipped: true });
    const run = await peers.offhookRun({ dut });
    await expectClean(kamailio, run, { atLeast: 340 });
    expect(run.summary.device).toMatchObject({ transport: 'udp', userAgent: expect.stringContaining('kamailio') });
  });

  test('with the example over TLS', async ({ peers }) => {
    const kamailio = await peers.kamailio();
    await expectClean(kamailio, await peers.offhookRun(pointedAt(kamailio, 'tls')), { atLeast: 325 });
  });

  test('with the smallest profile', async ({ peers }) => {
    const kamailio = await peers.kamailio();
    const profile = `
      name: lab-proxy
      role: proxy
      sip: { host: 127.0.0.1, port: ${kamailio.port}, transport: udp, domain: 127.0.0.1 }
      accounts:
        - { user: "1001", password: ${PASSWORD} }
        - { range: 1002-1099, password: "\${SIP_PASSWORD}" }
      features: { auth: true }
      allowDisruptive: true
      knownDeviations: ${knownDeviations}
      timers: { sessionInterval: 10s }
    `;
    const run = await peers.offhookRun({ profile, environment: { SIP_PASSWORD: PASSWORD } });
    await expectClean(kamailio, run, { atLeast: 260 });
  });
});

// The shipped specs against baresip, through the command line. A phone takes them one at a time, so the runs mostly wait.
import { describe } from 'vitest';
import { examplePath } from './harness/examples.ts';
import { test } from './harness/lab.ts';
import { expectOnlyKnownDeviations, expectWellFormed, WHOLE_RUN } from './harness/specs.ts';

/** It sends no 100, has no Replaces, and refuses REGISTER and two unusual offers. */
const declined = ['UA-005', 'UA-021', 'UA-069', 'CODEC-002', 'PICKUP-005', 'XFER-014', 'XFER-016', 'XFER-017'].map(
  (id) => `SIP-${id}`,
);
/** One party stands for a NAT, or calls another. */
const DIRECT = /^SIP-(?:UA-06[56]|XFER-014)$/;

describe.concurrent('all specs', WHOLE_RUN, () => {
  test('with the example as it is shipped', async ({ peers }) => {
    await peers.exampleBaresip();
    const run = await peers.offhookRun({ dut: examplePath('baresip', 'offhook.yaml') });
    expectOnlyKnownDeviations(run, { atLeast: 175, declined });
    await expectWellFormed(run, DIRECT);
  });

  test.for(['udp', 'tcp'])('with the smallest profile, over %s', async (transport, { peers }) => {
    const { host, port, user } = await peers.baresip();
    const knownDeviations = examplePath('baresip', 'known-deviations.yaml');
    const profile = { role: 'ua', sip: { host, port, transport, user }, knownDeviations };
    const run = await peers.offhookRun({ profile });
    expectOnlyKnownDeviations(run, { atLeast: 118, declined });
    await expectWellFormed(run, DIRECT);
  });
});

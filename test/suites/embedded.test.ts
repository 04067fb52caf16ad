// The shipped specs blame no healthy device: each passes on every embedded device that it fits.
import { DEVICES } from '#reference';
import { beforeAll, describe, expect, test } from 'vitest';
import { useWorkspace } from '../e2e/harness/workspace.ts';

const workspace = useWorkspace();
let shipped, plain;

/** The specs that failed or warned, with what they said. */
function complaintsIn({ tests }) {
  const faulty = tests.filter(({ status, warnings }) => status === 'failed' || warnings.length > 0);
  return faulty.map(({ id, reason, warnings }) => `${id}: ${reason} ${warnings.join(' ')}`);
}

/** The skips that the profile does not explain: there a spec found nothing to check. */
function idleIn({ tests }) {
  const idle = tests.filter(({ status, reason }) => status === 'skipped' && !reason.startsWith('The profile '));
  return idle.map(({ id }) => id);
}

async function runOn(name, specs, ...variant) {
  const device = await DEVICES[name]({ host: '127.0.0.1' });
  try {
    const project = workspace.folder({ 'lab.yaml': device.profile(...variant) });
    await project.offhook(['run', ...specs.map(({ id }) => id), '--dut', 'lab.yaml']);
    return project.summary();
  } finally {
    await device.close();
  }
}

beforeAll(async () => {
  const project = workspace.folder();
  shipped = JSON.parse((await project.offhook(['list', '--json'])).stdout);
  const { status } = await project.offhook(['run']);
  plain = { status, ...project.summary() };
});

test('a plain run passes every listed spec, with no warning', () => {
  expect(complaintsIn(plain)).toEqual([]);
  expect(plain.tests.map(({ id, status }) => `${id} ${status}`).toSorted()).toEqual(
    shipped.map(({ id }) => `${id} passed`).toSorted(),
  );
  expect(plain.status).toBe(0);
});

describe.concurrent('the specs that a plain run gives to another device', () => {
  test.for([
    ['pbx', 'b2bua', []],
    ['phone', 'ua', []],
    ['proxy', 'proxy', []],
  ])('pass on the %s too', async ([name, role, idle]) => {
    const deviceOf = Object.fromEntries(plain.tests.map(({ id, device }) => [id, device]));
    const others = shipped.filter(({ id, needs }) => needs.roles.includes(role) && deviceOf[id] !== `embedded-${name}`);
    const summary = await runOn(name, others);
    expect(complaintsIn(summary)).toEqual([]);
    expect(idleIn(summary)).toEqual(idle);
    expect(summary.totals.passed).toBeGreaterThan(0);
  });
});

describe.concurrent("the specs of the PBX's services", () => {
  test.for([
    ['http', 'udp', []],
    ['code', 'tcp', []],
    ['provisioned', 'udp', []],
  ])('pass where all are switched by %s, over %s', async ([way, transport, idle]) => {
    const specs = shipped.filter(({ needs }) => needs.services.length > 0);
    const summary = await runOn('pbx', specs, transport, way);
    expect(complaintsIn(summary)).toEqual([]);
    expect(idleIn(summary)).toEqual(idle);
    expect(summary.totals.passed).toBe(specs.length - idle.length);
  });
});

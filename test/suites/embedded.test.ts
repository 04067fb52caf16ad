// The shipped specs blame no healthy device: each passes on every embedded device that it fits.
import { DEVICES } from '#reference';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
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

async function runOn(profile, specs) {
  const project = workspace.folder({ 'lab.yaml': profile });
  await project.offhook(['run', ...specs.map(({ id }) => id), '--dut', 'lab.yaml']);
  return project.summary();
}

/** The profile of a device that runs in a process of its own. */
async function served(name) {
  const serving = workspace.folder().startOffhook(['serve', '--device', name, '--port', '0']);
  await serving.printed('# Ready');
  return parse(serving.stdout);
}

beforeAll(async () => {
  const project = workspace.folder();
  const listed = JSON.parse((await project.offhook(['list', '--json'])).stdout);
  shipped = listed.filter(({ suite }) => !suite.endsWith('-fuzz'));
  const { status } = await project.offhook(['run']);
  plain = { status, ...project.summary() };
});

test('a plain run passes every listed spec but the fuzzing ones, with no warning', () => {
  expect(complaintsIn(plain)).toEqual([]);
  expect(plain.tests.map(({ id, status }) => `${id} ${status}`).toSorted()).toEqual(
    shipped.map(({ id }) => `${id} passed`).toSorted(),
  );
  expect(plain.status).toBe(0);
});

describe.concurrent('the specs that a plain run gives to another device', () => {
  test.for([
    // It answers a re-INVITE itself, so none can cross another end to end.
    ['pbx', ['SIP-GLARE-001']],
    ['phone', []],
    // It refuses an anonymous From.
    ['proxy', ['SIP-ID-010']],
  ])('pass on the %s too', async ([name, idle]) => {
    const profile = await served(name);
    const done = new Set(plain.tests.filter(({ device }) => device === profile.name).map(({ id }) => id));
    const others = shipped.filter(({ id, needs }) => needs.roles.includes(profile.role) && !done.has(id));
    const summary = await runOn({ ...profile, parallel: 24 }, others);
    expect(complaintsIn(summary)).toEqual([]);
    expect(idleIn(summary)).toEqual(idle);
    expect(summary.totals.passed).toBeGreaterThan(0);
  });
});

describe('the first spec of each service', () => {
  test.concurrent.for(['http', 'code', 'provisioned'])(
    'passes where all are switched by %s',
    async (way, { onTestFinished }) => {
      const pbx = await DEVICES.pbx({ host: '127.0.0.1' });
      onTestFinished(() => pbx.close());
      const profile = { ...pbx.profile('udp', way), parallel: 4 };
      const specs = Object.keys(profile.services).map((name) =>
        shipped.find(({ needs }) => needs.services.includes(name)),
      );
      const summary = await runOn(profile, specs);
      expect(complaintsIn(summary)).toEqual([]);
      expect(summary.totals.passed).toBe(specs.length);
    },
  );
});

import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { examplePath } from './examples.ts';
import { expectOnlyKnownDeviations, expectWellFormed } from './specs.ts';

export const dut = examplePath('kamailio', 'offhook.yaml');
export const knownDeviations = examplePath('kamailio', 'known-deviations.yaml');
export const example = parse(readFileSync(dut, 'utf8'));

/** The example profile, pointed at this Kamailio by its own variables. */
export function pointedAt(kamailio, transport = 'udp', host = '127.0.0.1') {
  const environment = {
    SIP_HOST: host,
    SIP_PORT: kamailio.sip(transport).port,
    SIP_TRANSPORT: transport,
    HTTP_PORT: kamailio.port,
    NODE_EXTRA_CA_CERTS: kamailio.caFile,
  };
  return { dut, environment };
}

export function changed(kamailio, transport, changes) {
  return { ...pointedAt(kamailio, transport), dut: undefined, profile: { ...example, knownDeviations, ...changes } };
}

export async function expectClean(kamailio, run, { atLeast, registered = [], direct }) {
  expectOnlyKnownDeviations(run, { atLeast });
  expect(await kamailio.registeredUsers(), 'the users that still have a binding').toEqual(registered);
  await expectWellFormed(run, direct);
}

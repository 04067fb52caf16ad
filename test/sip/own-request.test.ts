import { options, request } from '#sip';
import { expect } from 'vitest';
import { test } from '../support/rig.ts';

const badDate = (target) => options(target).header('Date', 'yesterday');

test('what a party broke is not held against the proxy that brings its request back', async ({ rig }) => {
  const [alice] = await rig.proxied('alice');
  const { message } = await alice.sendRequest(badDate(alice), { authenticate: true }).waitRequest('OPTIONS');
  expect(message.header('Date')).toBe('yesterday');
});

test('another party still finds that request malformed', async ({ rig }) => {
  const [alice, bob] = await rig.proxied('alice', 'bob');
  const failure = rig.failureOf(bob.waitRequest(request('OPTIONS')));
  await alice.sendRequest(badDate(bob), { authenticate: true });
  expect(await failure).toMatch(/malformed: Date/);
});

test('a wait for a request that is not passed on ends with the exchange', async ({ rig }) => {
  const [alice] = await rig.proxied('alice');
  const unless = alice.sendRequest(options()).waitResponse(200);
  const [{ output }] = await Promise.all([alice.waitRequest('OPTIONS', { unless }).allow('Timeout'), unless]);
  expect(output).toBe('Timeout');
});

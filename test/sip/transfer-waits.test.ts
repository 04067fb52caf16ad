import { expect } from 'vitest';
import { test } from '../support/rig.ts';

test.for(['waitCall', 'followTransfer'])('%s gives up when unless settles', async (step, { rig }) => {
  const [alice, bob] = await rig.proxied('alice', 'bob');
  const { output, reason } = await alice[step]({ unless: bob.sendOptions(), timeout: '1h' }).allow('Timeout');
  expect(output).toBe('Timeout');
  expect(reason).toMatch(/came while one was looked for$/);
});

test('what came before unless settled is taken, and the rest of the step has its own time', async ({ rig }) => {
  const [alice, bob, carol] = await rig.proxied('alice', 'bob', 'carol');
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  const rung = carol.waitCall();
  const [, { call }] = await Promise.all([
    alice.blindTransfer(carol),
    bob.followTransfer({ unless: rung }),
    rung.answerCall({ delay: 50 }),
  ]);
  expect(call.state).toBe('connected');
});

test('unless must be a promise', async ({ rig }) => {
  const [alice] = await rig.proxied('alice');
  expect(await rig.failureOf(alice.waitCall({ unless: 5 }))).toContain('The option unless is a promise');
});

test('the two views of a call have the same tags, crossed', async ({ rig }) => {
  const [alice, bob] = await rig.proxied('alice', 'bob');
  const [{ call, message }, { call: taken }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  expect([call.localTag, call.remoteTag]).toEqual([message.from.tag, message.to.tag]);
  expect([taken.remoteTag, taken.localTag]).toEqual([message.from.tag, message.to.tag]);
});

test('a transfer whose subscription ends while the call is being tried ends on Timeout', async ({ rig }) => {
  const [alice, bob] = await rig.proxied('alice', 'bob');
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  const [{ output, message }] = await Promise.all([
    alice.blindTransfer('elsewhere').allow('Timeout'),
    bob
      .waitRequest('REFER')
      .sendResponse(202)
      .notify({ type: 'message/sipfrag', body: 'SIP/2.0 100 Trying\r\n', terminate: 'noresource' }),
  ]);
  expect([output, message.method]).toEqual(['Timeout', 'NOTIFY']);
});

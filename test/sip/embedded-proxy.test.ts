import { cancel, invite, options, raw, register } from '#sip';
import { describe, expect } from 'vitest';
import { ManualClock } from '../../packages/core/testing/manual-clock.ts';
import { test } from '../support/rig.ts';

// What the shipped specs do not cover.

async function forked(rig) {
  const [alice, desk] = await rig.proxied('alice', 'desk');
  const mobile = await rig.open('mobile', rig.embedded.profile().sip, {
    account: { user: desk.user, password: 'offhook' },
  });
  await mobile.register();
  return [alice, desk, mobile];
}

test.for([
  [400, options('x').header('CSeq', '1 INVITE')],
  [481, options('x').param('To', 'tag', 'made-up')],
  [505, options('x').tamper((text) => text.replace('SIP/2.0\r', 'SIP/3.0\r'))],
])('the proxy answers %s', async ([status, builder], { rig }) => {
  const [alice] = await rig.proxied('alice');
  expect((await alice.sendRequest(builder).waitResponse(['3xx', '4xx', '5xx'])).message.status).toBe(status);
});

test('a CANCEL for no INVITE gets 481', async ({ rig }) => {
  const [alice] = await rig.proxied('alice');
  await alice
    .sendRequest(invite('x'))
    .waitResponse(407)
    .sendRequest(cancel().param('Via', 'branch', 'z9hG4bKother'))
    .waitResponse(481);
  expect(rig.sentBy(alice).at(-1)).toBe('CANCEL');
});

describe('the registrar', () => {
  test("refuses one user's password for another's address", async ({ rig }) => {
    const [alice] = await rig.proxied('alice');
    await alice.sendRequest(register('1002').authorize()).waitResponse(403);
    expect(rig.embedded.proxy.registrar.lookup('1002')).toEqual([]);
  });

  test('challenges replayed credentials, and refuses a CSeq that has not risen', async ({ rig }) => {
    const [alice] = await rig.proxied('alice');
    const { message } = await alice.sendRequest(register().authorize());
    await alice
      .waitResponse(200)
      .sendRequest(raw(String(message).replace('z9hG4bK', 'z9hG4bKreplay')))
      .waitResponse(401);
    expect(
      (await alice.sendRequest(register().header('CSeq', '1 REGISTER').authorize()).waitResponse('5xx')).message.status,
    ).toBe(500);
  });

  test('forgets a binding when its time is up', async ({ rig }) => {
    const clock = new ManualClock();
    rig.embedded = await rig.devices({ clock });
    const [alice] = await rig.proxied('alice');
    await alice.register({ expires: 10, refresh: false });
    const count = (after) => (clock.advance(after), rig.embedded.proxy.registrar.lookup(alice.user).length);
    expect([count(9999), count(1)]).toEqual([1, 0]);
  });
});

describe('a fork', () => {
  test('whose branches all fail with 503 passes back 500', async ({ rig }) => {
    const [alice, desk, mobile] = await forked(rig);
    const [{ message }] = await Promise.all([
      alice.makeCall(desk, { expect: '5xx' }),
      desk.rejectCall(503),
      mobile.rejectCall(503),
    ]);
    expect(message.status).toBe(500);
  });

  test('whose branch never answers ends with 408', async ({ rig }) => {
    const clock = new ManualClock();
    rig.embedded = await rig.devices({ clock });
    const [[alice, bob], silent] = [await rig.proxied('alice', 'bob'), await rig.peer()];
    await bob.unregister().register({ headers: { Contact: `<sip:bob@${silent.address}>` } });
    const calling = alice.makeCall(bob, { expect: 408 });
    await silent.next('INVITE');
    clock.advance(32_000);
    expect((await calling).message.status).toBe(408);
  });
});

test('the proxy does not relay to another domain', async ({ rig }) => {
  const [alice] = await rig.proxied('alice');
  expect((await alice.makeCall('sip:someone@elsewhere.invalid', { expect: '5xx' })).message.status).toBe(500);
});

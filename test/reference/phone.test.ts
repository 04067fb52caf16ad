import { describe, expect, onTestFinished } from 'vitest';
import { ManualClock } from '../../packages/core/testing/manual-clock.ts';
import { MAX_COMMAND_BYTES } from '../../packages/reference/control-server.ts';
import { startPhone } from '../../packages/reference/phone/index.ts';
import { LONGEST_CALL, MAX_CALLS } from '../../packages/reference/phone/phone.ts';
import { test } from '../support/rig.ts';
import { sdp } from '../support/wire-peer.ts';

async function start(options) {
  const device = await startPhone({ host: '127.0.0.1', ...options });
  onTestFinished(() => device.close());
  const { sip, http } = device.profile();
  const post = (key, body, init) => fetch(http.baseUrl + key, { method: 'POST', body, ...init });
  return {
    network: (transport) => ({ ...device.profile(transport).sip, direct: true }),
    number: (user) => ({ uri: `sip:${user}@${sip.host}`, contact: `sip:${user}@${sip.host}:${sip.port}` }),
    post,
    press: (key, json) => post(key, JSON.stringify(json)),
  };
}

/** A call from a scripted peer, answered and acknowledged. */
async function connected(peer, phone) {
  peer.request('INVITE', phone.number('phone'), { body: sdp() });
  const to = (await peer.next(200)).get('To');
  peer.request('ACK', phone.number('phone'), { to });
  peer.request('OPTIONS', phone.number('phone'), { to, sequence: 2 });
  await peer.next(200);
  return to;
}

describe('the keys of the phone', () => {
  test.for(['udp', 'tcp', 'ws'])('make, hold, resume and end a call over %s', async (transport, { rig }) => {
    const phone = await start();
    const alice = await rig.open('alice', phone.network(transport));
    const [pressed, { call }] = await Promise.all([phone.press('call', { to: alice.contact }), alice.receiveCall()]);
    expect(await pressed.json()).toEqual({ callId: call.id });
    expect(call.invite.via).toMatchObject({ port: phone.network(transport).port });
    await phone.press('hold', { callId: call.id });
    await expect.poll(() => call.held).toBe(true);
    await phone.press('resume', { callId: call.id });
    await expect.poll(() => call.held).toBe(false);
    await Promise.all([phone.press('hangUp', { callId: call.id }), alice.waitEndCall()]);
  });

  test('make a call that answers a challenge and follows a redirect', async ({ rig }) => {
    const phone = await start();
    const [alice, bob] = [await rig.open('alice', phone.network()), await rig.open('bob', phone.network())];
    const [, , { call }] = await Promise.all([
      phone.press('call', { to: alice.contact }),
      alice.challenge('INVITE', { password: 'offhook' }).redirectCall(bob),
      bob.receiveCall(),
    ]);
    expect(call.state).toBe('connected');
    await bob.endCall();
  });

  test('cancel a call that still rings', async ({ rig }) => {
    const phone = await start();
    const alice = await rig.open('alice', phone.network());
    const [, { call }] = await Promise.all([phone.press('call', { to: alice.contact }), alice.ring()]);
    expect((await phone.press('hold', { callId: call.id })).status).toBe(409);
    await Promise.all([phone.press('hangUp', { callId: call.id }), alice.waitCancel()]);
  });

  test('call no host by its name', async ({ rig }) => {
    const [phone, peer] = await Promise.all([start(), rig.peer()]);
    const response = await phone.press('call', { to: `sip:peer@localhost:${peer.port}` });
    expect(await response.json()).toEqual({ error: expect.stringContaining('only to a loopback address') });
    expect(peer.seen).toEqual([]);
  });

  test.for([
    ['an unknown key', 404, 'mute', '{}'],
    ['an unknown call', 404, 'hangUp', '{"callId":"none"}'],
    ['no URI', 400, 'call', '{"to":7}'],
    ['broken JSON', 400, 'call', '{'],
    ['JSON that is no object', 400, 'call', 'null'],
    ['a broken escape', 400, '%zz', '{}'],
    ['a long body', 413, 'call', ' '.repeat(MAX_COMMAND_BYTES + 1)],
    ['another method', 405, 'call', '{}', { method: 'PUT' }],
    ['a web page', 403, 'hangUp', '{}', { headers: { Origin: 'null' } }],
  ])('refuse %s with %i', async ([, status, key, body, init]) => {
    expect((await (await start()).post(key, body, init)).status).toBe(status);
  });
});

describe('the phone', () => {
  test('follows a transfer', async ({ rig }) => {
    const phone = await start();
    const [alice, bob] = [await rig.open('alice', phone.network()), await rig.open('bob', phone.network())];
    const [, { call }] = await Promise.all([alice.makeCall('phone').blindTransfer(bob), bob.receiveCall()]);
    expect(call.invite.header('Referred-By')).toBe(`<${alice.uri}>`);
    await bob.endCall();
  });

  test('ends a call whose ACK brings no answer', async ({ rig }) => {
    const [phone, peer] = await Promise.all([start(), rig.peer()]);
    peer.request('INVITE', phone.number('phone'));
    peer.request('ACK', phone.number('phone'), { to: (await peer.next(200)).get('To') });
    expect((await peer.next('BYE')).reply(200).get('Call-ID')).toBe('wire');
  });

  test('answers 200 to a CANCEL for an INVITE that it has refused', async ({ rig }) => {
    const [phone, peer] = await Promise.all([start(), rig.peer()]);
    peer.request('INVITE', phone.number('nobody'), { branch: 'same' });
    await peer.next(404);
    peer.request('CANCEL', phone.number('nobody'), { branch: 'same' });
    expect((await peer.next(200)).get('CSeq')).toBe('1 CANCEL');
  });

  test('is busy at its limit of calls', async ({ rig }) => {
    const [phone, peer] = await Promise.all([start(), rig.peer()]);
    for (let call = 0; call < MAX_CALLS; call += 1) {
      peer.request('INVITE', phone.number('ringing'), { callId: `call-${call}` });
      await peer.next(180);
    }
    peer.request('INVITE', phone.number('ringing'), { callId: 'one-more' });
    expect((await peer.next(486)).get('Call-ID')).toBe('one-more');
  });
});

describe('as time passes, the phone', () => {
  test('rings again each minute, and gives up after three', async ({ rig }) => {
    const clock = new ManualClock();
    const [phone, peer] = await Promise.all([start({ clock }), rig.peer()]);
    peer.request('INVITE', phone.number('ringing'));
    for (let minute = 1; minute <= 3; minute += 1) {
      await expect.poll(() => peer.count('SIP/2.0 180')).toBe(minute);
      clock.advance(60_000);
    }
    await peer.next(480);
  });

  test('refuses a call whose reliable 180 gets no PRACK', async ({ rig }) => {
    const clock = new ManualClock();
    const [phone, peer] = await Promise.all([start({ clock }), rig.peer()]);
    peer.request('INVITE', phone.number('phone'), { headers: ['Require: 100rel'], body: sdp() });
    await peer.next(180);
    clock.advance(33_000);
    expect((await peer.next(500)).get('CSeq')).toBe('1 INVITE');
  });

  test('ends a call whose re-INVITE gets no ACK', async ({ rig }) => {
    const clock = new ManualClock();
    const [phone, peer] = await Promise.all([start({ clock }), rig.peer()]);
    peer.request('INVITE', phone.number('phone'), { to: await connected(peer, phone), sequence: 3, body: sdp() });
    await peer.next(200);
    clock.advance(33_000);
    expect((await peer.next('BYE')).reply(200).get('Call-ID')).toBe('wire');
  });

  test('ends a call that has lasted too long', async ({ rig }) => {
    const clock = new ManualClock();
    const [phone, peer] = await Promise.all([start({ clock }), rig.peer()]);
    const to = await connected(peer, phone);
    peer.request('INVITE', phone.number('phone'), { to, sequence: 3, body: sdp(undefined, ['c=IN IP4 0.0.0.0'], 2) });
    await peer.next(200);
    peer.request('ACK', phone.number('phone'), { to, sequence: 3 });
    peer.request('OPTIONS', phone.number('phone'), { to, sequence: 4 });
    await peer.next(200);
    clock.advance(LONGEST_CALL - 1000);
    expect(peer.count('BYE')).toBe(0);
    clock.advance(20_000);
    (await peer.next('BYE')).reply(200);
  });
});

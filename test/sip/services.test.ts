import { register } from '#sip';
import { describe, expect } from 'vitest';
import { ManualClock } from '../../packages/core/testing/manual-clock.ts';
import { test } from '../support/rig.ts';

describe('register', () => {
  test('follows a 423, and refreshes before what was granted runs out', async ({ rig }) => {
    const clock = new ManualClock();
    const { peer, alice } = await rig.configure({}, { clock }).facingPeer();
    const registering = alice.register({ expires: 10 });
    const first = (await peer.next('REGISTER')).reply(423, { headers: ['Min-Expires: 200'] });
    const second = (await peer.next('REGISTER')).reply(200, { contact: `<${alice.contact}>;expires=100` });
    await registering;
    clock.advance(80_000);
    const third = await peer.next('REGISTER');
    expect([first.line, second.get('Expires'), third.get('CSeq'), third.get('Call-ID')]).toEqual([
      'REGISTER sip:lab.test SIP/2.0',
      '200',
      '3 REGISTER',
      first.get('Call-ID'),
    ]);
  });

  test('names a missing password', async ({ rig }) => {
    const alice = await rig.open('alice', (await rig.devices()).profile().sip, { account: { user: '1001' } });
    expect(await rig.failureOf(alice.register())).toContain('account 1001 has no password in the profile');
  });

  test.for(['MD5', 'SHA-256', 'SHA-512-256'])('authenticates with %s', async (algorithm, { rig }) => {
    rig.embedded = await rig.devices({ algorithms: [algorithm] });
    const [alice] = await rig.proxied('alice');
    const { message } = await alice.sendRequest(register().authorize(), { qop: 'auth-int' });
    await alice.waitResponse(200);
    expect(message.header('Authorization')).toMatch(new RegExp(`(?=.*algorithm=${algorithm}(,|$))(?=.*qop=auth-int)`));
  });

  test('by hand is undone by teardown too', async ({ rig }) => {
    rig.embedded = await rig.devices();
    const alice = await rig.open('alice', rig.embedded.profile().sip);
    await alice
      .sendRequest(register())
      .waitResponse(401)
      .sendRequest(register().header('Contact', '<sip:x@127.0.0.1:9>').authorize())
      .waitResponse(200);
    expect([alice.registered, rig.embedded.proxy.registrar.lookup('1001').length]).toEqual([true, 1]);
    await rig.verdict();
    expect([alice.registered, rig.embedded.proxy.registrar.lookup('1001').length]).toEqual([false, 0]);
  });
});

describe('challenge', () => {
  test.for([{}, { proxy: true, algorithms: ['SHA-512-256'] }, { qop: [] }])(
    'with %j passes the right password on to the next step',
    async (options, { rig }) => {
      const [alice, bob] = await rig.direct('alice', 'bob');
      const [, { message }] = await Promise.all([
        alice.sendMessage(bob, 'hi'),
        bob.challenge('MESSAGE', { password: 'offhook', ...options }).receiveMessage(),
      ]);
      expect([message.cseq.number, message.text]).toEqual([2, 'hi']);
    },
  );

  test('ends on Rejected at a wrong password', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [, { output }] = await Promise.all([
      alice.sendMessage(bob, 'hi', { expect: 403 }),
      bob.challenge('MESSAGE', { password: 'other' }).allow('Rejected'),
    ]);
    expect(output).toBe('Rejected');
  });
});

describe('a subscription', () => {
  const begin = (alice, bob, options) =>
    Promise.all([alice.subscribe(bob, 'presence', options), bob.acceptSubscription('presence', { body: 'open' })]);

  test('tells the state at once and on change, and ends when the subscriber says', async ({ rig }) => {
    const [alice, bob] = await rig.proxied('alice', 'bob');
    const [{ notification }] = await begin(alice, bob);
    await bob.notify({ body: 'closed' });
    const bodies = [notification, (await alice.waitNotify()).message, (await alice.unsubscribe()).message].map(
      ({ text }) => text,
    );
    expect(bodies).toEqual(['open', 'closed', 'closed']);
    expect(await rig.failureOf(bob.notify())).toContain('no active subscription');
  });

  test('is refreshed by the subscriber', async ({ rig }) => {
    const clock = new ManualClock();
    const [alice, bob] = await rig.configure({}, { clock }).direct('alice', 'bob');
    await begin(alice, bob, { expires: 100 });
    clock.advance(80_000);
    expect((await alice.waitNotify()).message.header('Subscription-State')).toBe('active;expires=100');
  });

  test('is ended by the notifier when its time is up', async ({ rig }) => {
    const clock = new ManualClock();
    const { peer, alice } = await rig.configure({}, { clock }).facingPeer();
    const accepting = alice.acceptSubscription('dialog');
    peer.request('SUBSCRIBE', alice, { headers: ['Event: dialog;id=7', 'Expires: 60'] });
    (await peer.next('NOTIFY')).reply(200);
    await accepting;
    clock.advance(60_000);
    const last = (await peer.next('NOTIFY')).reply(200);
    expect([last.get('Event'), last.get('Subscription-State')]).toEqual(['dialog;id=7', 'terminated;reason=timeout']);
  });

  test('ends on Timeout when no NOTIFY follows the 200', async ({ rig }) => {
    const clock = new ManualClock();
    const { peer, alice } = await rig.configure({}, { clock }).facingPeer();
    const failure = rig.failureOf(alice.subscribe('peer', 'presence'));
    (await peer.next('SUBSCRIBE')).reply(200, { headers: ['Expires: 600'] });
    await expect.poll(() => rig.journal.counters['sip.received.200']).toBe(1);
    clock.advance(20_000);
    expect(await failure).toContain('no NOTIFY came');
  });

  test('is ended by teardown', async ({ rig }) => {
    const [alice, bob] = await rig.proxied('alice', 'bob');
    await begin(alice, bob);
    await rig.verdict();
    expect([rig.journal.counters['sip.received.NOTIFY'], rig.warnings]).toEqual([2, []]);
  });
});

test('an OPTIONS that no step waits for is answered, unless the settings say otherwise', async ({ rig }) => {
  const [alice, bob] = await rig.direct('alice', 'bob');
  expect((await alice.sendOptions(bob)).message.hasToken('Allow', 'INVITE')).toBe(true);
  await rig.verdict();
  const [carol, dave] = await rig.configure({ sip: { answerOptions: false } }).direct('carol', 'dave');
  await Promise.all([
    carol.sendOptions(dave, { expect: 486 }),
    dave.sleep(20).waitRequest('OPTIONS').sendResponse(486),
  ]);
});

test.for([
  ['register', (alice) => alice.register({ timeout: 1 })],
  ['unregister', (alice) => alice.unregister({ timeout: 1 })],
  ['fetchBindings', (alice) => alice.fetchBindings({ timeout: 1 })],
  ['sendMessage', (alice) => alice.sendMessage('x', 'hi', { timeout: 1 })],
  ['sendOptions', (alice) => alice.sendOptions('x', { timeout: 1 })],
  ['receiveMessage', (alice) => alice.receiveMessage({ timeout: 1 })],
  ['waitNotify', (alice) => alice.waitNotify({ timeout: 1 })],
  ['acceptSubscription', (alice) => alice.acceptSubscription('presence', { timeout: 1 })],
  ['challenge', (alice) => alice.challenge('INVITE', { password: 'x', timeout: 1 })],
  ['waitCall', (alice) => alice.waitCall({ timeout: 1 })],
  ['rejectCall', (alice) => alice.rejectCall(486, { timeout: 1 })],
  ['redirectCall', (alice) => alice.redirectCall('x', { timeout: 1 })],
  ['waitRinging', (alice) => alice.dial('x').waitRinging({ timeout: 1 })],
  ['waitAnswer', (alice) => alice.dial('x').waitAnswer({ timeout: 1 })],
  ['cancelCall', (alice) => alice.dial('x').cancelCall({ timeout: 1 })],
  ['followTransfer', (alice) => alice.followTransfer({ timeout: 1 })],
  ['rejectTransfer', (alice) => alice.rejectTransfer(603, { timeout: 1 })],
])('%s ends on Timeout when the other side is silent', async ([name, step], { rig }) => {
  expect(await rig.failureOf(step((await rig.facingPeer()).alice))).toContain(`alice ${name} ended on Timeout`);
});

test.for([
  'hold',
  'resume',
  'updateCall',
  'endCall',
  'waitEndCall',
  'waitCancel',
  'waitAnswer',
  'cancelCall',
  'attendedTransfer',
  'unsubscribe',
  'notify',
])('%s ends on Error when there is nothing to do it to', async (name, { rig }) => {
  expect(await rig.failureOf((await rig.facingPeer()).alice[name]())).toContain(
    `alice ${name} ended on Error: there is no`,
  );
});

test.for([
  ['hold', 'INVITE'],
  ['resume', 'INVITE'],
  ['endCall', 'BYE'],
])('%s ends on Rejected when its %s is refused', async ([name, method], { rig }) => {
  const { peer, alice } = await rig.inCallWithPeer();
  const failure = rig.failureOf(alice[name]());
  (await peer.next(method)).reply(500);
  expect(await failure).toContain(`ended on Rejected: ${method} was answered with 500`);
  expect([alice.calls[0].state, alice.calls[0].holding]).toEqual(['connected', false]);
});

import { cancel, info, invite, reply, request, response } from '#sip';
import { inspect } from 'node:util';
import { processError } from '@vitest/utils/error';
import { describe, expect } from 'vitest';
import { ManualClock } from '../../packages/core/testing/manual-clock.ts';
import { test } from '../support/rig.ts';
import { sdp } from '../support/wire-peer.ts';

const arrived = (rig, kind, times = 1) => expect.poll(() => rig.journal.counters[`sip.received.${kind}`]).toBe(times);
const challenge = (nonce) => ({ headers: [`WWW-Authenticate: Digest realm="r", nonce="${nonce}"`] });

describe('no false pass:', () => {
  test('a broken answer to dial fails the test, though no step asks for it', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    await alice.dial('peer');
    (await peer.next('INVITE')).reply(200);
    await peer.next('ACK');
    const closing = rig.verdict();
    (await peer.next('BYE')).reply(200);
    expect((await closing).message).toMatch(/alice dial ended on Error: .* no SDP answer/);
  });

  test('a malformed 180 is not ringing', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.dial('peer').waitRinging());
    (await peer.next('INVITE')).reply(180, { headers: ['Expires: soon'] });
    expect(await failure).toContain('waitRinging ended on Error');
  });

  test('the ACK for an earlier response does not count for this one', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    peer.request('INVITE', alice, { branch: 'first' });
    await alice.waitRequest('INVITE').sendResponse(486);
    peer.request('ACK', alice, { branch: 'first', to: (await peer.next(486)).get('To') });
    peer.request('INVITE', alice, { sequence: 2, body: sdp() });
    await alice.waitRequest('INVITE').sendResponse(reply(200).sdp('answer'));
    expect(await rig.failureOf(alice.waitRequest('ACK', { timeout: 0 }))).toContain(
      'it acknowledges an earlier response',
    );
  });

  test.for([
    ["a procedure's request", (alice) => alice.dial('peer')],
    ['an earlier request', (alice) => alice.sendRequest(invite('peer').sdp()).sendRequest(cancel())],
  ])('waitNothing sees a response to %s', async ([, begin], { rig }) => {
    const { peer, alice } = await rig.facingPeer();
    await begin(alice);
    const failure = rig.failureOf(alice.waitNothing(response(200), '1h'));
    (await peer.next('INVITE')).reply(200, { body: sdp() });
    expect(await failure).toContain('200 Text (INVITE) came, and should not have');
  });

  test.for([
    [() => request('invite'), 'is no method'],
    [() => request(486), 'for a status use response()'],
    [() => request().header('Subject', undefined), 'The condition is undefined'],
    [() => request().param('To', 'tag', undefined), 'The condition is undefined'],
  ])('a template that could not do its job is refused (%#)', ([make, reason]) => {
    expect(make).toThrow(reason);
  });

  test.for([
    ['Call-ID', /Call-ID: .*/, 'Call-ID: other'],
    ['CSeq number', /CSeq: 1/, 'CSeq: 9'],
    ['From tag', /tag=.*/, 'tag=other'],
  ])('a response with another %s is an error', async ([name, pattern, text], { rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.register());
    const asked = await peer.next('REGISTER');
    asked.rows = asked.rows.map((row) => row.replace(pattern, text));
    asked.reply(200);
    expect(await failure).toContain(`its ${name} is not that of our request`);
  });

  test('a BYE for another dialog matches only a wait that asks for strays', async ({ rig }) => {
    const { alice, invite: first } = await rig.inCallWithPeer();
    first.requestBack('BYE', alice, { callId: 'other' });
    await arrived(rig, 'BYE');
    expect((await alice.waitRequest('BYE', { timeout: 0 }).allow('Timeout')).output).toBe('Timeout');
    expect((await alice.waitRequest('BYE', { timeout: 0, stray: true })).message.callId).toBe('other');
  });

  test.for([
    [{ lateOffer: true }, 200, 'it has no SDP offer'],
    [{ reliable: true }, 180, 'it is not reliable'],
  ])('makeCall with %j fails when the device ignores that', async ([options, status, reason], { rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.makeCall('peer', options));
    (await peer.next('INVITE')).reply(status);
    expect(await failure).toContain(reason);
  });

  test.for([
    [[[183, sdp()], [200]], 'only in an unreliable provisional response'],
    [[[200, sdp(['m=audio 0 RTP/AVP 0'])]], 'with no audio'],
  ])('a doubtful answer is a warning (%#)', async ([responses, warning], { rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const calling = alice.makeCall('peer');
    const first = await peer.next('INVITE');
    for (const [status, body] of responses) first.reply(status, { body });
    await calling;
    expect(rig.warnings).toEqual([expect.stringContaining(warning)]);
  });

  test('a binding that has run out, or was granted for no time, is no registration', async ({ rig }) => {
    const clock = new ManualClock();
    const { peer, alice } = await rig.configure({}, { clock }).facingPeer();
    const grant = async (expires) =>
      (await peer.next('REGISTER')).reply(200, { contact: `<${alice.contact}>;expires=${expires}` });
    await Promise.all([alice.register({ refresh: false }), grant(10)]);
    expect([9999, 1].map((time) => (clock.advance(time), alice.registered))).toEqual([true, false]);
    const [failure] = await Promise.all([rig.failureOf(alice.register()), grant(0)]);
    expect(failure).toContain('ended on Rejected: the registrar granted the binding for 0 seconds');
  });

  test('a subscription that its first NOTIFY refuses is Rejected', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.subscribe('peer', 'presence'));
    const asked = (await peer.next('SUBSCRIBE')).reply(200, { headers: ['Expires: 600'] });
    asked.requestBack('NOTIFY', alice, {
      headers: ['Event: presence', 'Subscription-State: terminated;reason=rejected'],
    });
    expect(await failure).toContain('ended on Rejected: the first NOTIFY says terminated;reason=rejected');
  });

  test('a transfer whose BYE is refused is Rejected', async ({ rig }) => {
    const { peer, alice, invite: first } = await rig.inCallWithPeer();
    const failure = rig.failureOf(alice.blindTransfer('carol'));
    (await peer.next('REFER')).reply(202);
    first.requestBack('NOTIFY', alice, {
      headers: ['Event: refer', 'Subscription-State: terminated', 'Content-Type: message/sipfrag'],
      body: 'SIP/2.0 200 OK\r\n',
    });
    (await peer.next('BYE')).reply(500);
    expect(await failure).toContain('BYE was answered with 500');
  });

  test('a misspelt option is refused', async ({ rig }) => {
    const { alice } = await rig.facingPeer();
    expect(await rig.failureOf(alice.makeCall('peer', { expected: 486 }))).toMatch(
      /makeCall has no option "expected". It takes .*expect,/,
    );
  });
});

describe('no false failure:', () => {
  test('a device with one-time nonces may challenge again after a 423', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const registering = alice.register();
    for (const [status, options] of [
      [401, challenge(1)],
      [423, { headers: ['Min-Expires: 900'] }],
      [401, challenge(2)],
      [200],
    ])
      (await peer.next('REGISTER')).reply(status, options);
    expect((await registering).output).toBe('OK');
  });

  test('a re-INVITE may overtake the ACK', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const taking = alice.receiveCall();
    peer.request('INVITE', alice, { body: sdp() });
    const to = (await peer.next(200)).get('To');
    peer.request('INVITE', alice, { to, sequence: 2, body: sdp() });
    await peer.next(200);
    for (const sequence of [1, 2]) peer.request('ACK', alice, { to, sequence });
    expect((await taking).call.state).toBe('connected');
  });

  test('the next call may arrive before the wait for the end of the last', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [, { call }] = await Promise.all([alice.makeCall(bob).endCall().dial(bob), bob.receiveCall()]);
    await arrived(rig, 'INVITE', 2);
    expect((await bob.waitEndCall()).call).toBe(call);
  });

  test('the 180 may come after the 200, for waitRinging too', async ({ rig }) => {
    const { peer, alice } = await rig.configure({ sip: { t1: 20_000 } }).facingPeer();
    const ringing = alice.dial('peer').waitRinging();
    const first = (await peer.next('INVITE')).reply(200, { body: sdp() });
    await peer.next('ACK');
    first.reply(180);
    expect((await ringing).message.status).toBe(180);
  });

  test('a call that was cancelled unseen gives way to one that rings', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    for (const method of ['INVITE', 'CANCEL']) peer.request(method, alice, { callId: 'old', branch: 'old' });
    peer.request('INVITE', alice, { callId: 'new' });
    await arrived(rig, 'INVITE', 2);
    expect([(await alice.waitCall()).call.id, (await peer.next(487)).get('Call-ID')]).toEqual(['new', 'old']);
  });

  test("a call's own credentials sign its BYE too", async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const calling = alice.makeCall('peer', { credentials: { user: 'trunk', password: 'other' } }).endCall();
    (await peer.next('INVITE')).reply(401, challenge(1));
    (await peer.next('INVITE')).reply(200, { body: sdp() });
    expect((await peer.next('BYE')).reply(200).get('Authorization')).toContain('username="trunk"');
    await calling;
  });

  test('waitResponse after a procedure says which step to use', async ({ rig }) => {
    expect(await rig.failureOf((await rig.facingPeer()).alice.dial('peer').waitResponse(180))).toContain(
      'use waitRinging()',
    );
  });
});

describe('on the wire,', () => {
  test.for([false, true])('teardown refuses a ringing call with 480 (early media: %s)', async (earlyMedia, { rig }) => {
    const { peer, alice } = await rig.facingPeer();
    peer.request('INVITE', alice, { body: sdp() });
    await alice.ring({ earlyMedia });
    await rig.verdict();
    expect(rig.sentBy(alice).at(-1)).toBe('480 Temporarily Unavailable (INVITE)');
  });

  test('teardown removes a binding in the name in which it was made', async ({ rig }) => {
    rig.embedded = await rig.devices();
    const alice = await rig.open('alice', rig.embedded.profile().sip, { account: { user: '1001' } });
    await alice.register({ credentials: { password: 'offhook' } });
    await rig.verdict();
    expect([rig.embedded.proxy.registrar.lookup('1001'), rig.warnings]).toEqual([[], []]);
  });

  test('two requests at once get a CSeq each', async ({ rig }) => {
    const { alice } = await rig.inCallWithPeer();
    const sent = await Promise.all([alice.sendRequest(info()), alice.sendRequest(info())]);
    expect(sent.map(({ message }) => message.cseq.number)).toEqual([2, 3]);
  });

  test('a CANCEL for no INVITE gets 481', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    peer.request('CANCEL', alice);
    expect((await peer.next(481)).get('CSeq')).toBe('1 CANCEL');
  });

  test('a NOTIFY that shortens a subscription brings its refresh forward', async ({ rig }) => {
    const clock = new ManualClock();
    const { peer, alice } = await rig.configure({}, { clock }).facingPeer();
    const subscribing = alice.subscribe('peer', 'presence');
    const asked = (await peer.next('SUBSCRIBE')).reply(200, { headers: ['Expires: 600'] });
    asked.requestBack('NOTIFY', alice, { headers: ['Event: presence', 'Subscription-State: active;expires=10'] });
    await subscribing;
    clock.advance(8000);
    expect((await peer.next('SUBSCRIBE')).get('CSeq')).toBe('2 SUBSCRIBE');
  });
});

test("a failed assertion on a step's result is reported as such, and shows no password", async ({ rig }) => {
  const { peer } = await rig.facingPeer();
  const bob = await rig.open(
    'bob',
    { host: peer.host, port: peer.port },
    { account: { user: 'bob', password: 'hunter2' } },
  );
  const result = await bob.dial('peer');
  const shown = [result, result.call, bob, result.message].map((subject) => {
    try {
      return expect(subject).toMatchObject({ method: 'BYE' });
    } catch (error) {
      return JSON.stringify(processError(error)) + inspect(subject, { depth: 9, getters: true });
    }
  });
  expect(shown.join()).not.toContain('hunter2');
  expect(shown.at(-1)).toContain("to match object { method: 'BYE' }");
});

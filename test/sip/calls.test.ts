import { ack, invite, reply } from '#sip';
import { describe, expect } from 'vitest';
import { ManualClock } from '../../packages/core/testing/manual-clock.ts';
import { test } from '../support/rig.ts';
import { DISCARD, sdp } from '../support/wire-peer.ts';

const connect = (caller, callee, options) => Promise.all([caller.makeCall(callee, options), callee.receiveCall()]);

describe('makeCall', () => {
  test('ends on Rejected with the response, and on OK only for the status expected', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [refused] = await Promise.all([alice.makeCall(bob).allow('Rejected'), bob.rejectCall(486)]);
    expect([refused.output, refused.message.status]).toEqual(['Rejected', 486]);
    await Promise.all([alice.makeCall(bob, { expect: '6xx' }), bob.rejectCall(603)]);
    expect(await rig.failureOf(connect(alice, bob, { expect: 486 }))).toContain(
      'ended on Rejected: INVITE was answered with 200 OK',
    );
  });

  test('ends on Timeout and names the address when nothing answers', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    expect(await rig.failureOf(alice.makeCall('x', { timeout: 20 }))).toContain(
      `Timeout: ${peer.address} did not answer INVITE within 20 ms`,
    );
  });

  test('ends on Transport Failure at a closed TCP port', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer({ transport: 'tcp' });
    const { output, reason } = await alice.makeCall('x').allow('Transport Failure');
    expect([output, reason, alice.calls]).toEqual(['Transport Failure', expect.stringContaining(peer.address), []]);
  });

  test.for([
    ['no SDP answer', {}, 'it has no SDP answer to our offer'],
    ['a codec that was not offered', { body: sdp([`m=audio ${DISCARD} RTP/AVP 18`]) }, 'RFC 3264'],
    ['no Contact', { body: sdp(), contact: '' }, 'Contact'],
    [
      'a Via that is not ours',
      { body: sdp(), headers: ['Via: SIP/2.0/UDP proxy.test;branch=z9hG4bKx'] },
      'more Via values',
    ],
  ])('ends on Error at a 200 with %s', async ([, answer, reason], { rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.makeCall(`sip:peer@${peer.address}`));
    (await peer.next('INVITE')).reply(200, answer);
    expect(await failure).toMatch(/^alice makeCall ended on Error: the 200 Text \(INVITE\) is malformed/);
    expect(await failure).toContain(reason);
  });

  test('says so when the password is wrong, and does not show it', async ({ rig }) => {
    const [alice] = await rig.proxied('alice');
    const failure = await rig.failureOf(alice.makeCall('phone', { credentials: { password: 'hunter2' } }));
    expect(failure).toContain('the device refused the password of account 1001');
    expect(failure + JSON.stringify(rig.journal) + JSON.stringify([alice, alice.calls])).not.toMatch(
      /hunter2|"password"/,
    );
  });

  test('acknowledges each repeat of the 200', async ({ rig }) => {
    const { peer, invite: first } = await rig.inCallWithPeer();
    first.reply(200, { body: sdp() });
    await peer.next('ACK');
    expect(rig.journal.counters).toMatchObject({
      'sip.received.200': 1,
      'sip.retransmissions.received': 1,
      'sip.calls.connected': 1,
    });
  });

  test('tries the Contacts of a redirect by their q, each once', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.makeCall('peer'));
    const contact = '<sip:low@lab.test>;q=0.1, <sip:high@lab.test>;q=0.9';
    (await peer.next('INVITE')).reply(302, { contact });
    const lines = [
      (await peer.next('INVITE')).reply(486).line,
      (await peer.next('INVITE')).reply(302, { contact }).line,
    ];
    expect(lines).toEqual(['INVITE sip:high@lab.test SIP/2.0', 'INVITE sip:low@lab.test SIP/2.0']);
    expect(await failure).toContain('answered with 302');
  });

  test('follows no redirect back to the URI that it called first', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.makeCall('peer'));
    const { line } = (await peer.next('INVITE')).reply(302, { contact: '<sip:other@lab.test>' });
    (await peer.next('INVITE')).reply(302, { contact: `<${line.split(' ')[1]}>` });
    expect(await failure).toContain('answered with 302');
  });

  test('works with a Call-ID of the test', async ({ rig }) => {
    const [alice, bob] = await rig.proxied('alice', 'bob');
    const [{ call }] = await connect(alice, bob, { headers: { 'Call-ID': 'mine' } });
    await bob.endCall();
    expect([(await alice.waitEndCall()).call, call.id, alice.calls.length]).toEqual([call, 'mine', 1]);
  });
});

describe('receiveCall', () => {
  test('ends on Timeout when the ACK never comes', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    peer.request('INVITE', alice, { body: sdp() });
    expect(await rig.failureOf(alice.waitCall().answerCall({ timeout: 10 }))).toContain('no ACK for our 200');
  });

  test.for([
    [420, { headers: ['Require: teleport'], body: sdp() }],
    [488, { body: sdp([`m=audio ${DISCARD} RTP/AVP 18`]) }],
    [481, { headers: ['Replaces: other;to-tag=1;from-tag=2'], body: sdp() }],
    [400, { headers: ['Expires: soon'], body: sdp() }],
  ])('refuses with %s what it cannot take, and ends on Error', async ([status, options], { rig }) => {
    const { peer, alice } = await rig.facingPeer();
    peer.request('INVITE', alice, options);
    expect(await rig.failureOf(alice.receiveCall())).toContain('ended on Error');
    await peer.next(status);
  });

  test('ends on Rejected when the caller gives up while it rings', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [, { output }] = await Promise.all([
      alice.dial(bob).waitRinging().cancelCall(),
      bob.receiveCall({ ringFor: '1min' }).allow('Rejected'),
    ]);
    expect([output, alice.calls[0].endedBy, bob.calls[0].endedBy]).toEqual(['Rejected', 'local', 'remote']);
  });

  test('fails the test when the ACK does not answer the offer in our 200', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.receiveCall());
    peer.request('INVITE', alice);
    peer.request('ACK', alice, { to: (await peer.next(200)).get('To') });
    expect(await failure).toContain('no SDP answer');
  });

  test('answers 482 to the same INVITE by a second way', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    peer.request('INVITE', alice, { body: sdp() });
    await alice.waitCall();
    peer.request('INVITE', alice, { body: sdp() });
    expect((await peer.next(482)).get('CSeq')).toBe('1 INVITE');
  });
});

describe('cancelCall', () => {
  test('waits for a provisional response, through a challenge', async ({ rig }) => {
    const [alice, bob] = await rig.proxied('alice', 'bob');
    await Promise.all([alice.dial(bob).cancelCall(), bob.ring().waitCancel()]);
    expect(rig.sentBy(alice).slice(2)).toEqual(['INVITE', 'ACK', 'INVITE', 'CANCEL', 'ACK']);
  });

  test('hangs up a call whose 200 crossed the CANCEL, and ends on Rejected', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    const failure = rig.failureOf(alice.dial('peer').cancelCall());
    const first = (await peer.next('INVITE')).reply(180);
    const cancelling = await peer.next('CANCEL');
    first.reply(200, { body: sdp() });
    cancelling.reply(200);
    await peer.next('ACK');
    (await peer.next('BYE')).reply(200);
    expect(cancelling.get('Via')).toBe(first.get('Via'));
    expect(await failure).toContain('INVITE was answered with 200');
  });
});

describe('the end of a call', () => {
  test('cannot be waited for by the side that hung up', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    await connect(alice, bob);
    expect(await rig.failureOf(alice.endCall().waitEndCall())).toContain('not by a BYE from the other side');
  });

  test('does not count for a later call', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    await connect(alice, bob);
    await alice.endCall();
    await connect(alice, bob);
    expect((await bob.waitRequest('BYE', { timeout: 1 }).allow('Timeout')).output).toBe('Timeout');
    expect(await rig.failureOf(bob.waitEndCall({ timeout: 1 }))).toContain('no BYE came');
  });

  test('by the other side makes endCall fail, since the call was dropped', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    await connect(alice, bob);
    await bob.endCall();
    expect(await rig.failureOf(alice.endCall())).toContain('the other side has ended the call already');
  });

  test('is answered by a procedure even if the call was set up by hand', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    await Promise.all([
      alice.sendRequest(invite(bob).sdp()).waitResponse(200).sendRequest(ack()).endCall(),
      bob.waitRequest('INVITE').sendResponse(reply(200).sdp('answer')).waitRequest('ACK').waitEndCall(),
    ]);
    expect([alice, bob].map(({ calls }) => calls[0].endedBy)).toEqual(['local', 'remote']);
  });
});

describe('teardown', () => {
  test.for([
    ['alice', 'bob'],
    ['bob', 'alice'],
  ])('ends a ringing call when %s comes first', async (names, { rig }) => {
    const parties = await rig.proxied(...names);
    const [alice, bob] = parties.toSorted((a, b) => a.name.localeCompare(b.name));
    await Promise.all([alice.dial(bob).waitRinging(), bob.ring()]);
    await rig.verdict();
    expect([alice.calls[0].state, bob.calls[0].state, rig.warnings]).toEqual(['ended', 'ended', []]);
  });

  test('acknowledges and ends a call that the test left half set up', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    await alice.sendRequest(invite('peer').sdp());
    (await peer.next('INVITE')).reply(200, { body: sdp() });
    await alice.waitResponse(200);
    const closing = rig.verdict();
    await peer.next('ACK');
    (await peer.next('BYE')).reply(200);
    expect([await closing, rig.warnings]).toEqual([undefined, []]);
  });

  test('gives up on a silent device with a warning, and closes the port', async ({ rig }) => {
    const clock = new ManualClock();
    const { peer, alice } = await rig.configure({}, { clock }).inCallWithPeer();
    const closing = rig.verdict();
    await peer.next('BYE');
    await expect
      .poll(() => (clock.advance(1000), rig.warnings))
      .toEqual([expect.stringContaining('did not answer BYE')]);
    await closing;
    const port = alice.variable('VOIP_LocalPort');
    await rig.configure().open('again', { host: peer.host, port: peer.port, local: { ports: [port, port] } });
    expect(clock.pending).toBe(0);
  });
});

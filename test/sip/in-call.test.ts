import { ack, invite, prack, request, update } from '#sip';
import { describe, expect } from 'vitest';
import { ManualClock } from '../../packages/core/testing/manual-clock.ts';
import { test } from '../support/rig.ts';
import { DISCARD, sdp } from '../support/wire-peer.ts';

const connect = (caller, callee, options) => Promise.all([caller.makeCall(callee, options), callee.receiveCall()]);

describe('changing a call', () => {
  test.for([{}, { method: 'UPDATE' }, { style: 'inactive' }, { style: 'zeroAddress' }])(
    'hold with %j is seen at both ends',
    async (options, { rig }) => {
      const [alice, bob] = await rig.direct('alice', 'bob');
      const [{ call: ours }, { call: theirs }] = await connect(alice, bob);
      await alice.hold(options);
      expect([ours.holding, ours.held, theirs.holding, theirs.held]).toEqual([true, false, false, true]);
      await alice.resume({ method: options.method });
      expect([ours.holding, theirs.held]).toEqual([false, false]);
    },
  );

  test('a copy of a call is how it was then', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [{ call }] = await connect(alice, bob);
    const before = { ...call };
    await alice.hold();
    expect(before).toMatchObject({ state: 'connected', holding: false });
    expect(call).toEqual({ ...before, holding: true });
  });

  test('resume with no offer gets one in the 200, and answers in the ACK', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [{ call: ours }, { call: theirs }] = await connect(alice, bob);
    expect((await alice.hold().resume({ lateOffer: true })).message.sdp).toContain('m=audio');
    await expect.poll(() => [ours.holding, theirs.held]).toEqual([false, false]);
  });

  test('the codec can be changed, and a refused change leaves the call as it was', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [{ call }] = await connect(alice, bob);
    await alice
      .updateCall({ codecs: ['PCMA'] })
      .updateCall({ codecs: ['G729'], expect: 488 })
      .hold();
    expect([call.codec, bob.calls[0].codec, call.holding]).toEqual(['PCMA', 'PCMA', true]);
  });

  test('glare is answered with 491, and both sides try again', async ({ rig }) => {
    const [alice, bob] = await rig.configure({}, { random: () => 0 }).direct('alice', 'bob');
    await connect(alice, bob);
    await Promise.all([alice.hold(), bob.hold()]);
    expect(rig.journal.counters['sip.sent.491']).toBeGreaterThan(0);
    expect([alice, bob].map(({ calls }) => calls[0].holding)).toEqual([true, true]);
  });

  test("the refusal of our crossing offer leaves the other side's offer to be answered", async ({ rig }) => {
    const [alice] = await rig.talking();
    await alice.sendRequest(invite()).waitResponse(200);
    const crossing = update().body('application/sdp', alice.calls[0].invite.sdp, { ignoreSdp: true });
    await alice.sendRequest(crossing).waitResponse(491);
    expect((await alice.sendRequest(ack().sdp('answer'))).message.sdp).toContain('m=audio');
  });

  test('a request out of order gets 500, and one for an unknown dialog 481', async ({ rig }) => {
    const { peer, alice, invite: first } = await rig.inCallWithPeer();
    first.requestBack('INFO', alice, { sequence: 5 });
    first.requestBack('INFO', alice, { sequence: 4 });
    first.requestBack('INFO', alice, { sequence: 6, callId: 'other' });
    expect(
      [await peer.next(200), await peer.next(500), await peer.next(481)].map((answer) => answer.get('CSeq')),
    ).toEqual(['5 INFO', '4 INFO', '6 INFO']);
  });

  test('a malformed request in a call fails the test, though no step waits for it', async ({ rig }) => {
    const { peer, alice, invite: first } = await rig.inCallWithPeer();
    first.requestBack('INFO', alice, { headers: ['Expires: soon'] });
    await peer.next(400);
    expect(await rig.failureOf(alice.sleep(1))).toContain('alice answering INFO ended on Error: the INFO is malformed');
  });

  test('a request that the call has answered can be inspected, but not answered otherwise', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    await connect(alice, bob);
    await alice.hold().resume();
    await bob.waitRequest(request('INVITE').body(/sendonly/)).sendResponse(200);
    expect(await rig.failureOf(bob.waitRequest('INVITE').sendResponse(488))).toContain("manual: ['INVITE']");
  });
});

describe('reliable provisional responses', () => {
  test('carry the answer, and allow UPDATE before the call is answered', async ({ rig }) => {
    const [alice, bob] = await rig.proxied('alice', 'bob');
    await Promise.all([alice.dial(bob, { reliable: true }).waitRinging(), bob.ring({ earlyMedia: true })]);
    await alice.updateCall({ method: 'UPDATE', codecs: ['PCMA'] });
    const [{ message, call }] = await Promise.all([alice.waitAnswer(), bob.answerCall()]);
    expect([message.sdp, call.codec, rig.journal.counters['sip.received.PRACK']]).toEqual([undefined, 'PCMA', 1]);
  });

  test('carry the offer if the INVITE had none, and the PRACK answers it', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [{ call }] = await connect(alice, bob, { reliable: true, lateOffer: true });
    expect([call.codec, (await bob.waitRequest('PRACK')).message.sdp]).toEqual([
      'PCMU',
      expect.stringContaining('m=audio'),
    ]);
  });

  test('are acknowledged in order, each once', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    await alice.dial('peer');
    const first = await peer.next('INVITE');
    for (const rseq of [1, 1, 3, 2, 3]) first.reply(180, { headers: ['Require: 100rel', `RSeq: ${rseq}`] });
    const racks = [await peer.next('PRACK'), await peer.next('PRACK'), await peer.next('PRACK')].map((sent) =>
      sent.reply(200).get('RAck'),
    );
    expect(racks).toEqual(['1 1 INVITE', '2 1 INVITE', '3 1 INVITE']);
  });

  test('bring the answer for good, even if the test acknowledges them by hand', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    await Promise.all([
      alice
        .sendRequest(invite(bob).header('Require', '100rel').sdp())
        .waitResponse(183)
        .sendRequest(prack())
        .waitAnswer(),
      bob.ring({ earlyMedia: true }).answerCall(),
    ]);
    expect(rig.warnings).toEqual([]);
  });

  test('end ring on Timeout when no PRACK comes', async ({ rig }) => {
    const { peer, alice } = await rig.facingPeer();
    peer.request('INVITE', alice, { headers: ['Require: 100rel'], body: sdp() });
    expect(await rig.failureOf(alice.waitCall().ring({ timeout: 5 }))).toContain('no PRACK for our 180');
  });
});

describe('session timers', () => {
  test('an interval that is too small is raised after the 422', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [{ message }] = await connect(alice, bob, { sessionExpires: 30 });
    expect([message.header('Session-Expires'), message.header('Require')]).toEqual(['90;refresher=uac', 'timer']);
  });

  test.for([
    [10, 10, 10],
    [10, 9, 90],
    [120, 90, 120],
  ])('under a minimum of %i s, asking for %i s gives %i s', async ([least, asked, granted], { rig }) => {
    const [alice, bob] = await rig.configure({ sip: { minSessionExpires: least } }).direct('alice', 'bob');
    const [{ message }] = await connect(alice, bob, { sessionExpires: asked });
    expect(message.header('Session-Expires')).toBe(`${granted};refresher=uac`);
    expect(rig.warnings).toEqual([]);
  });

  test.for([
    ['UPDATE', ['Allow: UPDATE']],
    ['INVITE', []],
  ])('the refresher sends %s at half the interval', async ([method, allow], { rig }) => {
    const clock = new ManualClock();
    const { peer } = await rig
      .configure({}, { clock })
      .inCallWithPeer({ sessionExpires: 100 }, { headers: ['Session-Expires: 100;refresher=uac', ...allow] });
    clock.advance(50_000);
    const refresh = await peer.next(method);
    expect([refresh.get('Session-Expires'), refresh.get('CSeq')]).toEqual(['100;refresher=uac', `2 ${method}`]);
  });

  test('a Min-SE from inside the dialog is repeated in later requests', async ({ rig }) => {
    const { peer, alice } = await rig.inCallWithPeer();
    const changing = alice.hold().resume();
    (await peer.next('INVITE')).reply(422, { headers: ['Min-SE: 300'] });
    (await peer.next('INVITE')).reply(200, { body: sdp([`m=audio ${DISCARD} RTP/AVP 0`, 'a=recvonly']) });
    expect((await peer.next('INVITE')).reply(200, { body: sdp() }).get('Min-SE')).toBe('300');
    await changing;
  });

  test('the other side ends a call that is not refreshed', async ({ rig }) => {
    const clock = new ManualClock();
    const { peer } = await rig
      .configure({}, { clock })
      .inCallWithPeer({}, { headers: ['Session-Expires: 120;refresher=uas'] });
    clock.advance(87_999);
    expect(rig.warnings).toEqual([]);
    clock.advance(1);
    await peer.next('BYE');
    expect(rig.warnings).toEqual([expect.stringContaining('not refreshed within 120 s')]);
  });
});

describe('transfer', () => {
  test('blind: the transferee calls the target, and the transferor hangs up', async ({ rig }) => {
    const [alice, bob, carol] = await rig.proxied('alice', 'bob', 'carol');
    await connect(alice, bob);
    const [, , { message }] = await Promise.all([
      alice.blindTransfer(carol),
      bob.followTransfer().waitEndCall(),
      carol.receiveCall(),
    ]);
    expect([message.from.uri, message.header('Referred-By')]).toEqual([bob.uri, `<${alice.uri}>`]);
    expect([alice, bob, carol].map(({ calls }) => calls.map(({ state }) => state))).toEqual([
      ['ended'],
      ['ended', 'connected'],
      ['connected'],
    ]);
  });

  test.for(['proxied', 'direct'])('attended, %s: the new call replaces the consultation call', async (how, { rig }) => {
    const [alice, bob, carol] = await rig[how]('alice', 'bob', 'carol');
    await connect(alice, bob);
    const [{ call: consultation }] = await Promise.all([alice.hold().makeCall(carol), carol.receiveCall()]);
    await Promise.all([
      alice.attendedTransfer().waitEndCall({ call: consultation }),
      bob.followTransfer(),
      carol.receiveCall(),
    ]);
    expect([alice, bob, carol].map(({ calls }) => calls.map(({ state }) => state))).toEqual([
      ['ended', 'ended'],
      ['ended', 'connected'],
      ['ended', 'connected'],
    ]);
  });

  test('ends on Rejected, and keeps the call, when the target is busy or the REFER is declined', async ({ rig }) => {
    const [alice, bob, carol] = await rig.proxied('alice', 'bob', 'carol');
    const [{ call }] = await connect(alice, bob);
    const [busy] = await Promise.all([
      alice.blindTransfer(carol).allow('Rejected'),
      bob.followTransfer().allow('Rejected'),
      carol.rejectCall(),
    ]);
    const [declined] = await Promise.all([alice.blindTransfer(carol).allow('Rejected'), bob.rejectTransfer()]);
    expect([busy.reason, declined.reason, call.state]).toEqual([
      'the transfer failed with 486 Busy Here',
      'REFER was answered with 603 Decline',
      'connected',
    ]);
  });
});

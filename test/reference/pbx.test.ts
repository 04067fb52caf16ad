// What no shipped spec can see of the embedded PBX: its clean-up, its limits and its HTTP API.
import { expect } from 'offhook';
import { startPbx } from '../../packages/reference/pbx/index.ts';
import { MOST_IN_CONFERENCE } from '../../packages/reference/pbx/places.ts';
import { eventually, QUICK } from '../media/support.ts';
import { test as base } from '../support/rig.ts';

const PATIENT = { timeout: 20_000 };

const test = base.extend({
  start: async ({ rig }, use) => {
    const started = [];
    await use(async (names, { transport = 'udp', ...options } = {}) => {
      const pbx = await startPbx({ host: '127.0.0.1', ...options });
      started.push(pbx);
      const { sip, http } = pbx.profile(transport);
      const parties = [];
      for (const name of names) parties.push(await rig.open(name, sip));
      await Promise.all(parties.map((party) => party.register()));
      const send = (method, path, body) => fetch(new URL(path, http.baseUrl), { method, body });
      return { board: pbx.board, parties, send };
    });
    const failure = await rig.verdict();
    for (const pbx of started) await pbx.close();
    if (failure) throw failure;
  },
});

function expectNothingLeft(board) {
  return eventually(() => expect([board.legs.size, board.places.size]).toEqual([0, 0]));
}

test.concurrent.for(['udp', 'tcp', 'ws'])(
  'a call over %s is transcoded, and leaves nothing',
  async (transport, { start }) => {
    const {
      board,
      parties: [alice, bob],
    } = await start(['alice', 'bob'], { transport });
    await Promise.all([alice.makeCall(bob, { codecs: ['G722'] }), bob.receiveCall()]);
    await expect(alice).toHaveTwoWayAudioWith(bob, PATIENT);
    await expect(bob).toHearCodec('PCMU', PATIENT);
    await alice.generateDtmf('11#', QUICK);
    await bob.detectDtmf('11#');
    const legs = [...board.legs];
    await Promise.all([bob.endCall(), alice.waitEndCall()]);
    await expectNothingLeft(board);
    await eventually(() => expect(legs.map(({ line }) => line.bearer.state)).toEqual(['closed', 'closed']));
  },
);

test.concurrent('calls that fail leave nothing', async ({ start }) => {
  const {
    board,
    parties: [alice, bob],
  } = await start(['alice', 'bob']);
  await Promise.all([alice.makeCall(bob, { expect: 486 }), bob.rejectCall(486)]);
  await Promise.all([alice.dial(bob).waitRinging().cancelCall(), bob.ring().waitCancel()]);
  await alice.dial('ringing').waitRinging().cancelCall().makeCall('nobody', { expect: 404 });
  await expectNothingLeft(board);
});

test.concurrent('a call that is held, parked, retrieved and transferred leaves nothing', async ({ start }) => {
  const {
    board,
    parties: [alice, bob, carol],
  } = await start(['alice', 'bob', 'carol']);
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  await bob.hold().blindTransfer(`*68${bob.user}`);
  await expect(alice).not.toHearSilence(PATIENT);
  await bob.makeCall(`*88${bob.user}`);
  const [{ call }] = await Promise.all([bob.hold().makeCall(carol), carol.receiveCall()]);
  await bob.attendedTransfer().waitEndCall({ call });
  await expect(alice).toHaveTwoWayAudioWith(carol, PATIENT);
  await Promise.all([alice.endCall(), carol.waitEndCall()]);
  await expectNothingLeft(board);
});

test.concurrent('a full PBX refuses a call, and takes one again when a leg has ended', async ({ start }) => {
  const {
    board,
    parties: [alice, bob],
  } = await start(['alice', 'bob'], { mostLegs: 1 });
  await alice.makeCall('music');
  await bob.makeCall('music', { expect: 503 });
  await alice.endCall();
  await expectNothingLeft(board);
  await bob.makeCall(alice, { expect: 503 });
  await expectNothingLeft(board);
  await bob.makeCall('music');
});

test.concurrent('a full conference is busy, and an empty one is forgotten', async ({ start }) => {
  const {
    board,
    parties: [alice],
  } = await start(['alice']);
  for (let count = 0; count < MOST_IN_CONFERENCE; count += 1) await alice.makeCall('conf-full');
  await alice.makeCall('conf-full', { expect: 486 });
  for (let count = 0; count < MOST_IN_CONFERENCE; count += 1) await alice.endCall();
  await expectNothingLeft(board);
});

test.concurrent('a call is forwarded five times, and no more', async ({ start }) => {
  const {
    board,
    parties: [alice, bob],
  } = await start(['alice', 'bob']);
  for (let user = 1101; user <= 1106; user += 1)
    board.services.set(String(user), 'forwardAlways', [user === 1106 ? bob.user : String(user + 1)]);
  await alice.makeCall('1101', { expect: 482 });
  const [, { call }] = await Promise.all([alice.makeCall('1102'), bob.receiveCall()]);
  expect(call.invite.headers('Diversion')).toHaveLength(5);
});

test.concurrent('it finds a way only to loopback addresses', async ({ start }) => {
  const { board } = await start([]);
  const elsewhere = [
    '192.0.2.1',
    'phone.invalid',
    '[2001:db8::1]',
    '127.0.0.1;maddr=192.0.2.1',
    '192.0.2.1;transport=tcp',
  ];
  const hop = board.wire.hopTo('sip:a@127.0.0.1:5070');
  expect(hop).toEqual({ transport: 'udp', address: { host: '127.0.0.1', port: 5070 } });
  expect(elsewhere.filter((place) => board.wire.hopTo(`sip:a@${place}`))).toEqual([]);
  await expect(board.wire.hostOfLeg(hop).hopsTo({ host: '192.0.2.1' })).rejects.toMatchObject({
    reason: 'the PBX sends only to loopback',
  });
});

test.concurrent('the HTTP API switches a service, and bad input changes nothing', async ({ start }) => {
  const { board, send } = await start([]);
  const path = 'users/1001/forwardAlways';
  expect((await send('PUT', path, '{"targets":["1002"]}')).status).toBe(200);
  const refusals = [
    [400, 'PUT', path, '{"targets":[]}'],
    [400, 'PUT', path, '{"targets":["a\\r\\nb"]}'],
    [400, 'PUT', path, '{"targets":[1003]}'],
    [400, 'PUT', path, '{'],
    [413, 'PUT', path, ' '.repeat(100_000)],
    [405, 'POST', path],
    [404, 'PUT', 'users/9/doNotDisturb'],
    [404, 'PUT', 'users/1001/constructor'],
    [400, 'POST', 'calls', '{"user":"1001"}'],
    [404, 'POST', 'calls', '{"user":"9","target":"1002"}'],
  ];
  for (const [status, ...request] of refusals) expect((await send(...request)).status, request[1]).toBe(status);
  expect(await (await send('GET', path)).json()).toEqual({ on: true, targets: ['1002'] });
  expect(await (await send('DELETE', path)).json()).toEqual({ on: false });
  expect(board.legs.size).toBe(0);
});

import { setTimeout } from 'node:timers/promises';
import { expect } from 'offhook';
import { Counters } from '#core';
import { bindDatagramNow } from '#net';
import { framesOf, rtp, streamOf } from '../support/rtp-peer.ts';
import { sdp } from '../support/wire-peer.ts';
import { eventually, test } from './support.ts';

const SECOND = framesOf([[440], 1000]);

function underLoad(rig, detail = false) {
  const measured = { mos: [], jitter: [] };
  const measure = (name, value) => measured[name]?.push(value);
  const ledger = { counters: new Counters(), countOutput() {}, warn() {}, conclude() {}, measure };
  rig.configure({}, { detail, ledger });
  return { measured, counters: ledger.counters };
}

async function hangUp(rig, { alice, invite }) {
  invite.requestBack('BYE', alice, { sequence: 2 });
  await alice.waitEndCall();
  await rig.verdict();
}

test('a stream gives the ledger its MOS and jitter once, and loss lowers the MOS', async ({ rig }) => {
  const { measured, counters } = underLoad(rig);
  const call = await rig.inMediaCall();
  call.far.send(...streamOf(SECOND).filter((_, index) => index % 10 !== 5));
  await eventually(() => expect(counters.get('rtp.received')).toBe(45));
  await hangUp(rig, call);
  expect([counters.get('rtp.lost'), counters.get('rtp.droppedByUs')]).toEqual([5, 0]);
  expect([measured.mos.length, measured.jitter.length]).toEqual([1, 1]);
  expect(measured.mos[0]).toBeLessThan(3.9);
});

test.runIf(process.platform === 'linux')(
  'what our own port dropped is not held against the device',
  async ({ rig }) => {
    // With detail, the count of drops is never stale.
    const { measured, counters } = underLoad(rig, true);
    const call = await rig.inMediaCall();
    const packets = streamOf(SECOND);
    const flood = bindDatagramNow({ host: '127.0.0.1', port: 0 }, () => {});
    const post = (bytes) => flood.post(bytes, { host: '127.0.0.1', port: call.far.target }, expect.unreachable);
    // Nothing is read meanwhile. The small datagrams take the room that the large ones leave.
    packets.slice(0, 10).forEach(post);
    for (const size of [60_000, 8]) for (let sent = 0; sent < 300; sent += 1) post(Buffer.alloc(size));
    packets.slice(10, 20).forEach(post);
    await eventually(() => {
      post(packets[20]);
      expect(counters.get('rtp.received')).toBeGreaterThan(10);
    });
    await Promise.all([flood.close(), hangUp(rig, call)]);
    expect(counters.get('rtp.droppedByUs')).toBeGreaterThanOrEqual(10);
    expect([counters.get('rtp.lost'), measured]).toEqual([0, { mos: [], jitter: [] }]);
  },
);

const SPEECH = streamOf(SECOND.slice(0, 10));
const COMFORT_NOISE = rtp({ type: 13, sequence: 110, timestamp: 1600, payload: Buffer.of(60) });
const g729 = (...sizes) =>
  streamOf(
    sizes.map((size) => Buffer.alloc(size)),
    { type: 18 },
  );
/** Measured by the party's own packets, which a busy machine holds up as it does the judging. */
const LONG_ENOUGH = 160;

test.for([
  ['nothing', '0', []],
  ['audio that stops', '0', SPEECH],
  ['G.729 that stops', '18', g729(20, 2, 20)],
])('%s is a silent stream, with MOS 1', async ([, formats, packets], { rig }) => {
  const { measured, counters } = underLoad(rig);
  const call = await rig.inMediaCall({ formats, codecs: ['PCMU', 'G729'] });
  call.far.send(...packets);
  await call.far.next(2 * LONG_ENOUGH);
  await hangUp(rig, call);
  expect([measured.mos, counters.get('rtp.silentStreams')]).toEqual([[1], 1]);
});

test.for([
  ['after comfort noise', { formats: '0' }, [...SPEECH, COMFORT_NOISE]],
  ['after a SID frame', { formats: '18' }, g729(20, 20, 2)],
  ['that the SDP agrees on', { lines: ['a=recvonly'] }, []],
])('silence %s is not held against the device', async ([, answer, packets], { rig }) => {
  const { measured, counters } = underLoad(rig);
  const call = await rig.inMediaCall({ ...answer, codecs: ['PCMU', 'G729'] });
  call.far.send(...packets);
  await call.far.next(LONG_ENOUGH);
  await hangUp(rig, call);
  expect(measured.mos).not.toContain(1);
  expect(counters.get('rtp.silentStreams')).toBe(0);
});

test('nor is a wait for the answer to our BYE', async ({ rig }) => {
  const { measured } = underLoad(rig);
  const { alice, peer } = await rig.inMediaCall();
  const ending = alice.endCall();
  const bye = await peer.next('BYE');
  await setTimeout(1500);
  bye.reply(200);
  await ending;
  await rig.verdict();
  expect(measured.mos).toEqual([]);
});

test('nor is the silence of one that holds', async ({ rig }) => {
  const { measured } = underLoad(rig);
  const call = await rig.inMediaCall();
  call.invite.requestBack('INVITE', call.alice, {
    body: sdp([`m=audio ${call.far.port} RTP/AVP 0`, 'a=sendonly'], undefined, 2),
  });
  await call.peer.next(200);
  call.invite.requestBack('ACK', call.alice);
  await call.alice.sleep('1.5s');
  await hangUp(rig, call);
  expect(measured.mos).toEqual([]);
});

test.for(['hold', 'endCall'])('nor is silence after a %s that the device has not passed on', async (step, { rig }) => {
  const { measured } = underLoad(rig);
  const [alice, bob] = await rig.talking();
  await Promise.all([alice[step](), step === 'endCall' && bob.waitEndCall()]);
  const call = await rig.inMediaCall({ name: 'carol' });
  await call.far.next(75);
  call.invite.requestBack('BYE', call.alice, { sequence: 2 });
  await call.alice.waitEndCall();
  if (step === 'hold') await Promise.all([alice.endCall(), bob.waitEndCall()]);
  await rig.verdict();
  expect(measured.mos).not.toContain(1);
});

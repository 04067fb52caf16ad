import { expect } from 'offhook';
import { Counters } from '#core';
import { bindDatagramNow } from '#net';
import { framesOf, streamOf } from '../support/rtp-peer.ts';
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

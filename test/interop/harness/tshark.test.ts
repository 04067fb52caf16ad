import { writePcap } from '#net';
import { expect, test } from 'vitest';
import { sip } from '../../../packages/cli/decode/testing/decode.ts';
import { folderWith } from '../../../reporters/testing/folders.ts';
import { dissectCaptures } from './tshark.ts';

function captureOf(text) {
  const [source, destination] = [40_000, 5060].map((port) => ({ host: '127.0.0.1', port }));
  return writePcap([{ time: 0, transport: 'tcp', source, destination, payload: Buffer.from(text) }]);
}

test('captures that use the same ports are all counted', async () => {
  const folder = folderWith({ 'a.pcap': captureOf(sip('OPTIONS')), 'b.pcap': captureOf(sip('INFO')) });
  expect(await dissectCaptures(folder)).toEqual({ messages: 2, faults: [] });
});

test('a malformed message is a fault', async () => {
  const folder = folderWith({ 'a.pcap': captureOf(sip('OPTIONS').replace('Max-Forwards:', 'Max-Forwards')) });
  expect((await dissectCaptures(folder)).faults).toEqual([expect.stringContaining('no colon')]);
});

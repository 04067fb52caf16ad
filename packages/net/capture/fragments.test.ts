import { expect, test } from 'vitest';
import { ipv4Fragments, ipv6Fragments, pcap, storyOf } from './testing/frames.ts';

const TEXT = 'abcdefghijklmnopqrstuvwxyz0123456789';

function incomplete(count) {
  return expect.stringContaining(`warning: Fragments are missing from ${count} IP packet`);
}

test.each([
  ['IPv4', ipv4Fragments],
  ['IPv6', ipv6Fragments],
])('%s fragments are joined in any order, repeats and all', async (_, fragment) => {
  const [first, second, last] = fragment(TEXT, 16);
  expect(await storyOf(pcap([last, first, first, second]))).toEqual([TEXT]);
});

test('packets are told apart by their identification', async () => {
  const [a, b] = [ipv4Fragments(TEXT, 24, 1), ipv4Fragments(TEXT.toUpperCase(), 24, 2)];
  expect(await storyOf(pcap([a[0], b[0], b[1], a[1]]))).toEqual([TEXT.toUpperCase(), TEXT]);
});

test('a packet with a hole is reported and not delivered', async () => {
  const [first, , last] = ipv4Fragments(TEXT, 16);
  expect(await storyOf(pcap([first, last]))).toEqual([incomplete(1)]);
});

test('fragments over a minute apart are not joined', async () => {
  expect(await storyOf(pcap(ipv4Fragments(TEXT, 24), { step: 61 }))).toEqual([incomplete(2)]);
});

test('a fragment cut by the snapshot length ends the payload', async () => {
  const [first, last] = ipv4Fragments(TEXT, 24);
  expect(await storyOf(pcap([first.subarray(0, -6), last]))).toEqual(['[26]abcdefghij']);
});

test('only 256 unfinished packets are held', async () => {
  const packets = Array.from({ length: 257 }, (_, id) => ipv4Fragments(`${id} ${TEXT}`, 32, id));
  const frames = [...packets.map(([first]) => first), packets[1][1], packets[0][1]];
  expect(await storyOf(pcap(frames))).toEqual([`1 ${TEXT}`, incomplete(257)]);
});

import { expect, test } from 'vitest';
import { writePcap } from './index.ts';
import { eventsOf, hex } from './testing/frames.ts';

function packet(transport, from, to, payload) {
  const [source, destination] = [from, to].map(([host, port]) => ({ host, port }));
  return { time: 1_700_000_000_123.456, transport, source, destination, payload: Buffer.from(payload) };
}

test('a datagram is written with its time and both checksums', () => {
  expect(writePcap([packet('udp', ['192.0.2.1', 1000], ['192.0.2.2', 2000], 'abc')])).toEqual(
    hex(
      'd4c3b2a1 0200 0400 00000000 00000000 00000400 65000000' +
        '00f15365 40e20100 1f000000 1f000000' +
        '4500 001f 0000 4000 4011 b6ca c0000201 c0000202' +
        '03e8 07d0 000b abb9 616263',
    ),
  );
});

test.each([
  ['::', '1:2:3:4:5:6:7:8', '::', '1:2:3:4:5:6:7:8'],
  ['fe80::1%eth0', '2001:DB8:0::', 'fe80::1', '2001:db8::'],
  ['::ffff:192.0.2.1', '192.0.2.2', '192.0.2.1', '192.0.2.2'],
  ['::1', '192.0.2.2', '::1', '::ffff:192.0.2.2'],
])('%s and %s are written as %s and %s', async (from, to, ...hosts) => {
  const [{ source, destination }] = await eventsOf(writePcap([packet('udp', [from, 1], [to, 2], 'x')]));
  expect([source.host, destination.host]).toEqual(hosts);
});

test('a connection is opened once, and a large payload is segmented', async () => {
  const [a, b] = [1, 2].map((port) => ['::1', port]);
  const file = writePcap([packet('tcp', a, b, 'x'.repeat(3000)), packet('tcp', b, a, 'ok'), packet('tcp', a, b, 'y')]);
  const data = (await eventsOf(file)).filter(({ kind }) => kind === 'data');
  expect(data.map(({ frame, source, payload, missing }) => [frame, source.port, payload.length, missing])).toEqual([
    [4, 1, 1440, 0],
    [5, 1, 1440, 0],
    [6, 1, 120, 0],
    [7, 2, 2, 0],
    [8, 1, 1, 0],
  ]);
});

test('a host name, and a payload that fits no datagram, are refused by name', () => {
  const here = ['127.0.0.1', 1];
  expect(() => writePcap([packet('udp', ['pbx', 1], here, '')])).toThrow('"pbx" is not one');
  expect(() => writePcap([packet('udp', here, here, 'x'.repeat(65_508))])).toThrow('the limit is 65507');
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isCapture } from './index.ts';
import { eventsOf, hex, ipv4, ipv6, ipv6Fragments, pcap, pcapng, storyOf, tcp, udp, UDP } from './testing/frames.ts';

const HELLO = ipv4(UDP, udp('hello'));
const MACS = '020000000001 020000000002';

describe.each([
  ['little-endian', true],
  ['big-endian', false],
])('%s', (_, littleEndian) => {
  test.each([
    ['microseconds', 0xa1b2c3d4, 1_700_000_000_500],
    ['nanoseconds', 0xa1b23c4d, 1_700_000_000_000.5],
  ])('pcap in %s is read, even a byte at a time', async (_unit, magic, time) => {
    const file = pcap([HELLO], { littleEndian, magic });
    expect(isCapture(file)).toBe(true);
    expect(await eventsOf(file, 1)).toEqual([
      {
        kind: 'datagram',
        frame: 1,
        time,
        source: { host: '192.0.2.1', port: 1000 },
        destination: { host: '192.0.2.2', port: 2000 },
        payload: Buffer.from('hello'),
        missing: 0,
      },
    ]);
  });

  test('pcapng takes link type and clock from each interface, and each section starts afresh', async () => {
    const { section, describe: add, option, packet, block, field } = pcapng(littleEndian);
    const other = pcapng(!littleEndian);
    const file = Buffer.concat([
      section(),
      add(0),
      add(101, option(2, Buffer.from('eth')), option(9, hex('09'))),
      add(101, option(9, hex('8a')), option(14, field(8, 100))),
      block(0xbad, 'unknown'),
      packet(0, 1_500_000n, Buffer.concat([hex('02000000'), HELLO])),
      packet(1, 1_700_000_000_000_250_000n, HELLO),
      packet(2, 512n, HELLO),
      other.section(),
      other.describe(101),
      other.block(3, other.field(4, HELLO.length), HELLO),
    ]);
    expect((await eventsOf(file, 7)).map(({ frame, time, payload }) => [frame, time, `${payload}`])).toEqual([
      [1, 1500, 'hello'],
      [2, 1_700_000_000_000.25, 'hello'],
      [3, 100_500, 'hello'],
      [4, 0, 'hello'],
    ]);
  });
});

describe('link layers', () => {
  test.each([
    ['Ethernet', 1, `${MACS} 0800`],
    ['two VLAN tags', 1, `${MACS} 88a8 0001 8100 0002 0800`],
    ['PPPoE', 1, `${MACS} 8864 1100 0001 0023 0021`],
    ['SLL', 113, '0000 0304 0006 0000000000000000 0800'],
    ['SLL2', 276, '0800 0000 00000001 0304 00 06 0000000000000000'],
    ['null', 0, '02000000'],
    ['loop', 108, '00000002'],
    ['raw IPv4', 228, ''],
  ])('%s is stripped, and so is padding', async (_, linkType, header) => {
    expect(await storyOf(pcap([Buffer.concat([hex(header), HELLO, hex('0000')])], { linkType }))).toEqual(['hello']);
  });

  test('an unknown link type, ARP and ICMP are passed on as they are', async () => {
    expect(await eventsOf(pcap([HELLO], { linkType: 177 }))).toMatchObject([
      { kind: 'other', linkType: 177, bytes: HELLO },
    ]);
    expect(await storyOf(pcap([Buffer.concat([hex(`${MACS} 0806`), HELLO])], { linkType: 1 }))).toEqual(['other']);
    expect(await storyOf(pcap([ipv4(1, HELLO)]))).toEqual(['other']);
  });
});

test('IPv6 extension headers are stepped over, and addresses are in short form', async () => {
  const [event] = await eventsOf(pcap([ipv6(0, Buffer.concat([hex('1100 0104 00000000'), udp('hello')]))]));
  expect([event.source.host, event.destination.host, `${event.payload}`]).toEqual(['2001:db8::1', '::1', 'hello']);
});

test('a datagram cut by the snapshot length says how much is missing', async () => {
  expect(await storyOf(pcap([HELLO.subarray(0, -2)]))).toEqual(['[2]hel']);
});

describe('a damaged file gives what came before, then a problem', () => {
  const { section, describe: add, packet } = pcapng(true);
  const good = Buffer.concat([section(), add(101), packet(0, 0n, HELLO)]);

  test.each([
    ['the file is cut short', pcap([HELLO, HELLO]).subarray(0, -1)],
    ['a record claims 4294967311 bytes', Buffer.concat([pcap([HELLO]), hex('ff'.repeat(16))])],
    ['the file is cut short', Buffer.concat([good, hex('0600')])],
    ['a block has the impossible length 0', Buffer.concat([good, Buffer.alloc(12)])],
    ["a block's two lengths differ", Buffer.concat([good, hex('06000000 0c000000 10000000')])],
    ['a packet is longer than its block', Buffer.concat([good, hex('06000000 0c000000 0c000000')])],
    ['a packet names interface 1', Buffer.concat([good, packet(1, 0n, HELLO)])],
  ])('%s', async (cause, file) => {
    const problem = expect.stringContaining(`error: The capture cannot be read past frame 1: ${cause}`);
    expect(await storyOf(file)).toEqual(['hello', problem]);
  });

  test.each(['', 'INVITE'])('%j is no capture', async (text) => {
    expect(isCapture(Buffer.from(text))).toBe(false);
    expect(await storyOf(Buffer.from(text))).toEqual([expect.stringContaining('neither pcap nor pcapng')]);
  });
});

test('no mutation makes the reader throw', async () => {
  const frames = [HELLO, tcp(1, 'a'), tcp(5, 'b'), ...ipv6Fragments('x'.repeat(20), 16)];
  const { section, describe: add, option, packet } = pcapng(false);
  const files = [
    pcap(frames),
    Buffer.concat([section(), add(101, option(9, hex('06'))), ...frames.map((frame) => packet(0, 1n, frame))]),
  ];
  const edits = fc.array(fc.tuple(fc.nat(10_000), fc.nat(255)), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), edits, async (original, changes) => {
      const file = Buffer.from(original);
      for (const [at, byte] of changes) file[at % file.length] = byte;
      await expect(eventsOf(file)).resolves.not.toEqual([]);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

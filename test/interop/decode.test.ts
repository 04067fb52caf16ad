import { execFile } from 'node:child_process';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { writePcap } from '#net';
import { buildMultipart } from '#sip';
import { decodePath, sample, saved, SDP, sip } from '../../packages/cli/decode/testing/decode.ts';
import { ipv4Fragments, ipv6Fragments, pcap } from '../../packages/net/capture/testing/frames.ts';

const execute = promisify(execFile);

/** Each field of tshark's, and the same from one of our JSON lines. */
const FIELDS = {
  'frame.number': (line) => line.frame,
  'sip.Method': (line) => (line.status ? '' : line.name),
  'sip.Status-Code': (line) => line.status,
  'sip.r-uri': (line) => line.uri,
  'sip.Call-ID': (line) => line.callId,
  'sip.CSeq.seq': (line) => line.cseq.number,
  'sip.CSeq.method': (line) => line.cseq.method,
  'sip.from.addr': (line) => line.from.uri,
  'sip.from.tag': (line) => line.from.tag,
  'sip.to.addr': (line) => line.to.uri,
  'sip.to.tag': (line) => line.to.tag,
  'sip.contact.uri': (line) => line.contacts[0]?.uri,
  'sip.Via.sent-by.address': (line) => line.via.host,
  'sip.Via.branch': (line) => line.via.branch,
  'sdp.media.port': (line) => line.sdp?.media[0]?.port,
};
const PLACE = [
  'frame.time_epoch',
  '_ws.col.Source',
  'udp.srcport',
  'tcp.srcport',
  '_ws.col.Destination',
  'udp.dstport',
  'tcp.dstport',
];

const CHECKSUMS = ['ip', 'udp', 'tcp'].flatMap((protocol) => ['-o', `${protocol}.check_checksum:TRUE`]);

async function tshark(path, filter, fields, options = []) {
  const output = ['-T', 'fields', '-E', 'occurrence=f', ...fields.flatMap((field) => ['-e', field])];
  const { stdout } = await execute('tshark', ['-n', '-r', path, ...options, '-Y', filter, ...output]);
  return stdout
    .split('\n')
    .filter(Boolean)
    .map((row) => row.split('\t'));
}

function address(host, port) {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Returns how many messages both found. */
async function expectAgreement(path) {
  const theirs = await tshark(path, 'sip && !icmp', [...PLACE, ...Object.keys(FIELDS)]);
  const ours = (await decodePath(path)).lines.filter(({ protocol }) => protocol === 'sip');
  expect(
    ours.map((line) => [
      line.time,
      line.source,
      line.destination,
      ...Object.values(FIELDS).map((read) => `${read(line) ?? ''}`),
    ]),
    path,
  ).toEqual(
    theirs.map(([seconds, from, udpFrom, tcpFrom, to, udpTo, tcpTo, ...fields]) => [
      expect.closeTo(seconds * 1000, 2),
      address(from, udpFrom || tcpFrom),
      address(to, udpTo || tcpTo),
      ...fields,
    ]),
  );
  return ours.length;
}

test('tshark finds the same SIP, field for field, in every sample capture', { timeout: 300_000 }, async (context) => {
  const folder = sample(context, 'captures');
  let messages = 0;
  for (const name of await readdir(folder)) {
    if (/\.pcap(?:ng)?$/.test(name)) messages += await expectAgreement(join(folder, name));
  }
  expect(messages).toBe(283);
});

test('tshark joins IP fragments as we do', async () => {
  const invite = sip('INVITE', SDP);
  const file = pcap([...ipv4Fragments(invite, 128).toReversed(), ...ipv6Fragments(invite, 128)]);
  expect(await expectAgreement(await saved(file))).toBe(2);
});

describe('a capture that we write', () => {
  const multipart = buildMultipart([
    { type: 'text/plain', body: 'odd' },
    { type: 'application/sdp', body: SDP },
  ]);
  const large = (size) => sip('MESSAGE', `${'x'.repeat(98)}\r\n`.repeat(size / 100), 'text/plain');

  function conversation(transport, hosts, port) {
    const ends = [
      { host: hosts[0], port },
      { host: hosts[1], port: 5060 },
    ];
    const texts = [
      sip('INVITE', multipart.body.toString(), multipart.type),
      sip('OPTIONS'),
      large(transport === 'tcp' ? 200_000 : 60_000),
      sip('INFO'),
    ];
    return texts.map((text, index) => ({
      transport,
      source: ends[index % 2],
      destination: ends[1 - (index % 2)],
      payload: Buffer.from(text),
    }));
  }

  const file = writePcap(
    [
      ...conversation('udp', ['192.0.2.1', '192.0.2.2'], 5062),
      ...conversation('udp', ['2001:db8::1', '2001:db8::2'], 5062),
      ...conversation('tcp', ['127.0.0.1', '127.0.0.1'], 40_000),
      ...conversation('tcp', ['127.0.0.1', '127.0.0.1'], 40_001),
      ...conversation('tcp', ['::1', '::1'], 40_000),
    ].map((packet, index) => ({ ...packet, time: 1_700_000_000_000.125 + index })),
  );

  test('has good checksums, and nothing that tshark flags', async () => {
    const path = await saved(file);
    const good = '(ipv6 || ip.checksum.status == 1) && (udp.checksum.status == 1 || tcp.checksum.status == 1)';
    const flagged = `!(${good}) || _ws.malformed || tcp.analysis.flags || _ws.expert.severity >= "Note"`;
    expect(await tshark(path, flagged, ['frame.number', '_ws.expert.message'], CHECKSUMS)).toEqual([]);
    expect(await tshark(path, 'tcp.flags.syn == 1', ['frame.number'])).toHaveLength(6);

    const spoilt = Buffer.from(file);
    spoilt.write('a', file.indexOf('Max-Forwards') + 2);
    expect(await tshark(await saved(spoilt), flagged, ['frame.number'], CHECKSUMS)).toEqual([['1']]);
  });

  test.each(['pcap', 'nsecpcap', 'pcapng'])('holds every message, also once editcap has made it %s', async (format) => {
    const path = await saved(file);
    await execute('editcap', ['-F', format, path, `${path}.${format}`]);
    expect(await expectAgreement(`${path}.${format}`)).toBe(20);
  });
});

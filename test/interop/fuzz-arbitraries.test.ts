import { writePcap } from '#net';
import { parseSdp } from '#sdp';
import { SipMessage } from '#sip';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fc, sipRequest, sipResponse, toBytes } from 'offhook/fuzz';
import { expect, test } from 'vitest';
import { folderWith } from '../../reporters/testing/folders.ts';

function tagIn(message, name) {
  const [value, { tag }] = [message.header(name), message[name]];
  return value.includes(`tag=${tag}`) && !/^sips?:.*".*\[/i.test(value) ? tag : undefined;
}

function mediaOf({ parts, text, method }) {
  const streams = parts.filter(({ type }) => type === 'application/sdp').flatMap((part) => parseSdp(part.text).media);
  const lines = streams.map(({ type, port, protocol, formats }) => [type, port, protocol, ...formats].join(' '));
  return text.includes('"') || !/[a-z]/i.test(method) ? undefined : lines.join('\n');
}

// Our reading of each field, or nothing where tshark knows less than the grammar. It finds a tag only as `tag=value`,
// and a CSeq's method only from a letter on and up to 16 long; with no letter it reads no further.
// It takes a quote in SDP, or one that begins a Call-ID,
// for the start of a quoted string, and a quoted `[` after a bare URI for the start of an IPv6 address.
const READINGS = {
  'sip.Method': ({ isRequest, method }) => (isRequest ? method : ''),
  'sip.Status-Code': ({ status }) => String(status || ''),
  'sip.Call-ID': ({ callId }) => (callId.startsWith('"') ? undefined : callId),
  'sip.CSeq.seq': ({ cseq }) => String(cseq.number),
  'sip.CSeq.method': ({ cseq }) => (/^[a-z].{0,15}$/i.test(cseq.method) ? cseq.method : undefined),
  'sip.from.tag': (message) => tagIn(message, 'from'),
  'sip.to.tag': (message) => tagIn(message, 'to'),
  'sdp.media': mediaOf,
};

function dissect(messages) {
  const [source, destination] = [40_000, 5060].map((port) => ({ host: '127.0.0.1', port }));
  const packets = messages.map(({ bytes }, time) => ({ time, transport: 'udp', source, destination, payload: bytes }));
  const folder = folderWith({ 'generated.pcap': writePcap(packets) });
  const output = ['-T', 'json', ...Object.keys(READINGS).flatMap((field) => ['-e', field])];
  const options = { env: { ...process.env, WIRESHARK_CONFIG_DIR: folder }, maxBuffer: 1 << 26, stdio: 'pipe' };
  const json = execFileSync('tshark', ['-n', '-r', join(folder, 'generated.pcap'), ...output], options);
  return JSON.parse(json).map(({ _source: { layers } }) => layers);
}

test('tshark reads generated messages as we do', () => {
  const generated = fc.sample(fc.oneof(sipRequest(), sipResponse()), { numRuns: 400, seed: 3261 });
  const messages = generated.map((message) => SipMessage.parse(toBytes(message)));
  const dissected = dissect(messages);
  for (const [field, read] of Object.entries(READINGS)) {
    const pairs = messages
      .map((message, index) => ({
        ours: read(message),
        theirs: (dissected[index][field] ?? []).join('\n').trim(),
        message,
      }))
      .filter(({ ours }) => ours !== undefined);
    const differing = pairs.filter(({ ours, theirs }) => ours !== theirs);
    expect
      .soft(
        differing.map((pair) => ({ ...pair, message: String(pair.message) })),
        field,
      )
      .toEqual([]);
    expect(pairs.filter(({ ours }) => ours !== '').length, field).toBeGreaterThan(60);
  }
});

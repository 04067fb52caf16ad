import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  buildMultipart,
  formatNameAddress,
  formatUri,
  parseNameAddress,
  parseUri,
  sameUri,
  SipMessage,
  StreamFramer,
} from './index.ts';
import { build, request } from './testing/messages.ts';

const RUNS = { seed: 3261, numRuns: 300 };
const token = fc.stringMatching(/^[a-z\d.!%*_+`'~-]{1,12}$/);
const text = fc.string({
  unit: fc.oneof(fc.string({ unit: 'binary-ascii', minLength: 1, maxLength: 1 }), fc.constant('ž')),
});
const line = text.map((value) => value.replace(/[\r\n]/g, ''));
const params = fc
  .array(fc.tuple(token, line), { maxLength: 3 })
  .map((pairs) => new Map(pairs.map(([k, v]) => [`x${k}`, v])));

const RICH = request(
  'INVITE',
  {
    Via: 'SIP/2.0/UDP [2001:db8::1]:5060;branch=z9hG4bK1;received=::1;rport=1, SIP/2.0/TCP h',
    From: '"A \\" B" <sip:a%20b:p@h;lr?x=y>;tag=1',
    Authorization:
      'Digest username="a", realm="r", nonce="n", uri="sip:h", response="00", qop=auth, nc=00000001, cnonce="c"',
    'Retry-After': '1 (a (b));duration=2',
    Warning: '399 h:1 "text"',
    Replaces: 'c@h;to-tag=1;from-tag=2',
    Server: 'a/1 (b)',
    'Content-Type': 'multipart/mixed;boundary=b',
  },
  '--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b--\r\n',
);

/** Reads all that is lazy. */
function readAll(message) {
  const { fields, method, status, cseq, callId, from, to, via, contacts, parts, sdp, summary, problems } = message;
  for (const { name } of fields.slice(0, 20)) message.hasToken(name, 'x');
  sameUri(from?.uri ?? '', message.uri);
  return { method, status, cseq, callId, to, via, contacts, parts, sdp, summary, problems };
}

test('rows and body survive writing and reading', () => {
  const fields = fc.array(
    fc.record({ name: token.map((name) => `X${name}`), value: line.map((value) => value.trim()) }),
  );
  fc.assert(
    fc.property(fields, fc.uint8Array(), (rows, body) => {
      const message = SipMessage.parse(SipMessage.create('ACK sip:h SIP/2.0', rows, body).bytes);
      expect([message.fields, message.body]).toEqual([rows, Buffer.from(body)]);
    }),
    RUNS,
  );
});

test('any URI and address that we write is legal, and reads back the same', () => {
  const host = fc.oneof(fc.domain(), fc.ipV4(), fc.ipV6());
  const user = text.filter(Boolean);
  const uris = fc.record({
    scheme: fc.constant('sips'),
    user,
    password: text,
    host,
    port: fc.nat(65_535),
    params,
    headers: params,
  });
  fc.assert(
    fc.property(uris, line.filter(Boolean), params, (uri, name, headerParams) => {
      const address = { name, uri: formatUri(uri), params: headerParams };
      expect(parseUri(address.uri)).toEqual(uri);
      expect(parseNameAddress(formatNameAddress(address))).toEqual(address);
      expect(request('INVITE', { Contact: formatNameAddress(address) }).problems).toEqual([]);
    }),
    RUNS,
  );
});

test('any bytes survive as multipart parts', () => {
  const piece = fc.oneof(fc.uint8Array(), fc.constantFrom('\r', '\n', '\r\n', '--offhook-1-boundary'));
  const bodies = fc
    .array(piece, { maxLength: 4 })
    .map((pieces) => Buffer.concat(pieces.map((one) => Buffer.from(one))));
  fc.assert(
    fc.property(fc.array(bodies, { minLength: 1 }), (contents) => {
      const { type, body } = buildMultipart(contents.map((content) => ({ type: 'a/b', body: content })));
      expect(request('INFO', { c: type }, body).parts.map((part) => part.body)).toEqual(contents);
    }),
    RUNS,
  );
});

test('a stream cut into any chunks gives the same messages', () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array()), fc.infiniteStream(fc.integer({ min: 1, max: 400 })), (bodies, sizes) => {
      const sent = bodies.map((body) => request('INFO', {}, Buffer.from(body)).bytes);
      const framer = new StreamFramer();
      const received = [];
      for (let rest = Buffer.concat(sent); rest.length > 0;) {
        const size = sizes.next().value;
        received.push(...framer.push(rest.subarray(0, size)).map((frame) => frame.message.bytes.toString('hex')));
        rest = rest.subarray(size);
      }
      expect(received).toEqual(sent.map((bytes) => bytes.toString('hex')));
    }),
    RUNS,
  );
});

test('no mutation makes anything throw, and every problem is printable and cites a rule', () => {
  expect(RICH.problems).toEqual([]);
  const insert = fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.constantFrom(...'"<>[]();,:=@%\\ \r\n?'));
  const edits = fc.array(fc.tuple(fc.nat(RICH.bytes.length), fc.nat(12), insert), { minLength: 1 });
  fc.assert(
    fc.property(edits, (changes) => {
      let { bytes } = RICH;
      for (const [at, removed, added] of changes) {
        bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)]);
      }
      new StreamFramer().push(bytes);
      for (const { message, rule } of readAll(SipMessage.parse(bytes)).problems) {
        expect(`${message} (${rule})`).toMatch(/^[\t\P{Cc}]+ \(RFC \d+ §[\d.]+\)$/u);
      }
    }),
    { ...RUNS, numRuns: 2000 },
  );
});

// Quadratic work on any of these would outlast the test's time limit many times over.
test.each([' ', '"', '\\"', '<', '(', ';', ',', 'a.', '1', '%', 'sip:', ';a', '\r\n ', '\r\na:'])(
  'a long run of %j is read without hanging',
  (unit) => {
    const run = unit.repeat(400_000 / unit.length);
    const messages = [
      ...['From', 'Via', 'Server', 'Authorization', 'Timestamp', 'Content-Type'].map((name) =>
        request('BYE', { [name]: `a${run}\x01` }),
      ),
      request('BYE', { To: `<sip:a${run}\x01>` }),
      build(`BYE sip:${run}\x01 SIP/2.0`),
    ];
    for (const message of messages) {
      const { problems } = readAll(message);
      expect(problems[0].severity).toBe('error');
      expect(problems.length).toBeLessThanOrEqual(50);
    }
  },
);

import { describe, expect, test } from 'vitest';
import { buildMultipart } from './index.ts';
import { request, verdicts } from './testing/messages.ts';

const SDP = 'v=0\r\ns=-\r\n';
const ISUP = Buffer.from([0x01, 0x00, 0xff, 0x0d, 0x0a, 0x2d, 0x2d, 0xc3, 0x0d]);

function carrying({ type, body }, headers) {
  return request('INVITE', { 'Content-Type': type, ...headers }, body);
}

function multipart(body, type = 'multipart/mixed;boundary=b') {
  return carrying({ type, body });
}

describe('reading', () => {
  test('SDP is found beside a location part, past a preamble, padding and an epilogue', () => {
    const message = multipart(
      'preamble\r\n--a b \t\r\nContent-Type: application/pidf+xml\r\nContent-ID: <l@h>\r\n\r\n<presence/>\r\n' +
        `--a b\r\ncontent-type: Application/SDP\r\n\r\n${SDP}\r\n--a b--\r\nepilogue`,
      'Multipart/Mixed; boundary="a b"',
    );
    expect(message.parts.map(({ type, text }) => [type, text])).toEqual([
      ['application/pidf+xml', '<presence/>'],
      ['application/sdp', SDP],
    ]);
    expect(message.parts[0].fields[1]).toEqual({ name: 'Content-ID', value: '<l@h>' });
    expect([message.sdp, message.problems]).toEqual([SDP, []]);
  });

  test('only a whole line is a delimiter, and a part without headers is text/plain', () => {
    const { parts } = multipart('--b\r\n\r\nx --b\r\n--bc\r\n--b--');
    expect(parts.map(({ type, text }) => [type, text])).toEqual([['text/plain', 'x --b\r\n--bc']]);
  });

  test('a plain body is one part, and an empty body none', () => {
    expect(carrying({ type: 'application/sdp', body: SDP })).toMatchObject({ parts: [{ text: SDP }], sdp: SDP });
    expect(carrying({ type: 'application/sdp', body: '' })).toMatchObject({ parts: [], sdp: undefined });
  });

  test.each([{ 'Content-Disposition': 'render' }, { e: 'gzip' }])(
    'SDP with %j is no session description',
    (headers) => {
      expect(carrying({ type: 'application/sdp', body: SDP }, headers).sdp).toBeUndefined();
    },
  );

  test('early-session SDP is passed over', () => {
    const part = (body, value) => ({ type: 'application/sdp', body, fields: [{ name: 'Content-Disposition', value }] });
    const parts = [part('early', 'early-session'), part(SDP, 'Session ;handling=required')];
    expect(carrying(buildMultipart(parts)).sdp).toBe(SDP);
  });
});

describe('buildMultipart', () => {
  test('writes the form of RFC 2046 §5.1.1', () => {
    const built = buildMultipart([{ type: 'text/plain', body: 'é' }], { subtype: 'related', boundary: 'a:b' });
    expect(built.type).toBe('multipart/related;boundary="a:b"');
    expect(built.body.toString()).toBe('--a:b\r\nContent-Type: text/plain\r\n\r\né\r\n--a:b--\r\n');
  });

  test('nested parts are flattened, and a binary ISUP part survives', () => {
    const inner = buildMultipart([{ type: 'application/sdp', body: SDP }], { subtype: 'alternative' });
    const message = carrying(buildMultipart([inner, { type: 'application/isup;version=itu-t92+', body: ISUP }]));
    expect(message.parts.map(({ type }) => type)).toEqual(['application/sdp', 'application/isup']);
    expect([message.parts[1].body, message.sdp, message.problems]).toEqual([ISUP, SDP, []]);
  });

  test('refuses a boundary that a part holds', () => {
    expect(() => buildMultipart([{ type: 'text/plain', body: '--b' }], { boundary: 'b' })).toThrow(
      /"b" occurs in a part/,
    );
  });
});

describe('a broken multipart body', () => {
  test.each([
    ['has no boundary parameter', '--b\r\n\r\n--b--', 'multipart/mixed'],
    ['has a boundary longer than 70', 'x', `multipart/mixed;boundary=${'b'.repeat(71)}`],
    ['has a boundary with a character', '--b*\r\n\r\n--b*--', 'multipart/mixed;boundary=b*'],
    ['has no part that opens', '--c\r\n\r\n--c--'],
    ['has no part that opens', '--b--'],
    ['lacks its closing boundary', '--b\r\n\r\ntext'],
    ['has a part with a line that is not a header', '--b\r\nv=0\r\n--b--'],
    ['has a part whose Content-Type', '--b\r\nContent-Type: sdp\r\n\r\n--b--'],
    ['has more than the limit of 256 parts', `${'--b\r\n\r\n'.repeat(257)}--b--`],
  ])('%s', (fault, body, type) => {
    expect(verdicts(multipart(body, type))).toEqual([expect.stringContaining(`error: The multipart body ${fault}`)]);
  });

  test('is followed eight levels deep', () => {
    let part = { type: 'application/sdp', body: SDP };
    for (let level = 0; level < 8; level++) part = buildMultipart([part]);
    expect(carrying(part)).toMatchObject({ sdp: SDP, problems: [] });
    expect(verdicts(carrying(buildMultipart([part])))).toEqual([expect.stringContaining('limit of 8 levels')]);
  });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_PROBLEMS } from './findings.ts';
import { MAX_SDP_LENGTH, MAX_STREAMS, parseSdp } from './parse.ts';
import { sdp } from './testing/sdp.ts';

const AUDIO = 'm=audio 5000 RTP/AVP 0';
const PLAIN = sdp(AUDIO);

test('reads the origin, the streams and their codecs', () => {
  const text = sdp(
    'a=tool:x:y',
    'm=audio 5000/2 RTP/AVP 111 8',
    'a=fmtp:111 stereo=1; cbr=1',
    'a=rtpmap:111 opus/48000/2',
    'm=image 6000 udptl t38',
  );
  expect(parseSdp(text)).toMatchObject({
    origin: { username: 'peer', sessionId: '7', sessionVersion: '7', addressType: 'IP4', address: '192.0.2.9' },
    connection: '192.0.2.9',
    attributes: [{ name: 'tool', value: 'x:y' }],
    media: [
      {
        type: 'audio',
        port: 5000,
        protocol: 'RTP/AVP',
        formats: ['111', '8'],
        address: '192.0.2.9',
        direction: 'sendrecv',
        codecs: [
          { payloadType: 111, name: 'opus', clockRate: 48_000, channels: 2, parameters: 'stereo=1; cbr=1' },
          { payloadType: 8, name: 'PCMA', clockRate: 8000, channels: 1, parameters: '' },
        ],
      },
      { type: 'image', formats: ['t38'], codecs: [] },
    ],
    problems: [],
  });
});

test('a stream inherits the address and direction that it does not give', () => {
  const { media } = parseSdp(sdp('a=sendonly', AUDIO, AUDIO, 'c=IN IP6 2001:db8::1', 'a=recvonly'));
  expect(media).toMatchObject([
    { address: '192.0.2.9', direction: 'sendonly' },
    { address: '2001:db8::1', direction: 'recvonly' },
  ]);
});

test.each([
  ['IP4 0.0.0.0', 'sendrecv', 'sendonly'],
  ['IP4 0.0.0.0', 'recvonly', 'inactive'],
  ['IP6 ::', 'sendrecv', 'sendonly'],
])('c=IN %s turns %s into %s', (address, declaredDirection, direction) => {
  const { media, problems } = parseSdp(sdp(AUDIO, `c=IN ${address}`, `a=${declaredDirection}`));
  expect(media).toMatchObject([{ declaredDirection, direction }]);
  expect(problems).toEqual([]);
});

test.each([
  ['bare line feeds', PLAIN.replaceAll('\r', '')],
  ['no last line end', PLAIN.trimEnd()],
  ['empty lines at the end', `${PLAIN}\r\n\r\n`],
  ['a byte order mark', `\ufeff${PLAIN}`],
])('a description with %s reads like a clean one', (_what, text) => {
  expect(parseSdp(text)).toEqual(parseSdp(PLAIN));
});

test.each([
  ['no stream', sdp()],
  ['a space for a name', PLAIN.replace('s=-', 's= ')],
  ['a host name', sdp(AUDIO, 'c=IN IP4 media.example.test')],
  ['a multicast address', sdp(AUDIO, 'c=IN IP4 233.252.0.1/127/2')],
  ['repeated times', sdp('r=7d 1h 0', 'z=3730928400 -1h', 't=3724394400 0', AUDIO)],
  ['a refused stream with no c= and no rtpmap', sdp('m=video 0 RTP/AVP 96').replace(/c=.*\r\n/, '')],
  ['formats that are not RTP', sdp('m=message 7000 TCP/MSRP *', 'm=application 9 UDP/DTLS/SCTP webrtc-datachannel')],
])('%s is legal', (_what, text) => {
  expect(parseSdp(text).problems).toEqual([]);
});

test.each([
  ['is empty', '\r\n', '§5'],
  ['must be "v=0"', PLAIN.replace('v=0', 'v=1'), '§5.1'],
  ['has no o= line', PLAIN.replace(/o=.*\r\n/, ''), '§5.2'],
  ['needs six fields, and has 2', PLAIN.replace(/o=.*/, 'o=peer 7'), '§5.2'],
  ['has no s= line', PLAIN.replace('s=-\r\n', ''), '§5.3'],
  ['more than one s= line', PLAIN.replace('s=-', 's=a\r\ns=b'), '§5.3'],
  ['has no t= line', PLAIN.replace('t=0 0\r\n', ''), '§5.9'],
  ['needs a start and a stop time', PLAIN.replace('t=0 0', 't=0'), '§5.9'],
  ['no c= line for "m=audio 5000', PLAIN.replace(/c=.*\r\n/, ''), '§5.7'],
  ['needs a network type', sdp(AUDIO, 'c=192.0.2.1'), '§5.7'],
  ['in brackets', sdp(AUDIO, 'c=IN IP6 [::1]'), '§5.7'],
  ['an IPv6 address under IP4', sdp(AUDIO, 'c=IN IP4 ::1'), '§5.7'],
  ['neither an IP address nor a host name', sdp(AUDIO, 'c=IN IP4 192.0.2.256'), '§5.7'],
  ['needs a port from 0 to 65535', sdp('m=audio 65536 RTP/AVP 0'), '§5.14'],
  ['needs a port from 0 to 65535', sdp('m=audio -1 RTP/AVP 0'), '§5.14'],
  ['needs a media type, a port, a protocol', sdp('m=audio 5000'), '§5.14'],
  ['lists no format', sdp('m=audio 5000 RTP/AVP'), '§5.14'],
  ['"128" is not an RTP payload type', sdp(`${AUDIO} 128`), '§5.14'],
  ['"\\x1b[2J" is not of the form', sdp('\x1b[2J'), '§5'],
  ['of an unknown type', sdp('x=1'), '§5'],
  ['a lone CR', sdp(AUDIO, 'a=x\ra=y'), '§5'],
  [`limit of ${MAX_SDP_LENGTH} characters`, sdp(`a=${'x'.repeat(MAX_SDP_LENGTH)}`), '§5'],
  [`limit of ${MAX_STREAMS} streams`, sdp(...Array(MAX_STREAMS + 1).fill(AUDIO)), '§5'],
])('an error: %s', (message, text, section) => {
  expect(parseSdp(text).problems).toEqual([
    { severity: 'error', message: expect.stringContaining(message), rule: `RFC 8866 ${section}` },
  ]);
});

test.each([
  ['s= line of the SDP is empty', PLAIN.replace('s=-', 's=')],
  ['belongs before the t= line', sdp('b=AS:64', AUDIO)],
  ['belongs before the a= line', sdp(AUDIO, 'a=ptime:20', 'c=IN IP4 192.0.2.1')],
  ['belongs before the first m= line', sdp(AUDIO, 't=0 0')],
  ['one space between fields', sdp(`${AUDIO} `)],
  ['has an empty line', sdp('', AUDIO)],
  ['a numeric id and version', PLAIN.replace('o=peer', 'o=two words')],
  ['a type and a number', sdp(AUDIO, 'b=64')],
  ['no proper attribute name', sdp(AUDIO, 'a=')],
  ['a name and a clock rate', sdp(AUDIO, 'a=rtpmap:0 PCMU')],
  ['payload type 96 has no a=rtpmap', sdp(`${AUDIO} 96`)],
  ['more than one direction', sdp(AUDIO, 'a=sendrecv', 'a=sendonly')],
  ['lists no format', sdp(AUDIO, 'm=video 0 RTP/AVP')],
])('a warning, with the stream still usable: %s', (message, text) => {
  const { problems, media } = parseSdp(text);
  expect(problems).toMatchObject([{ severity: 'warning', message: expect.stringContaining(message) }]);
  expect(media[0]).toMatchObject({ port: 5000, codecs: [{ name: 'PCMU' }] });
});

test('warnings are limited, and do not crowd out an error', () => {
  const { problems } = parseSdp(sdp(...Array(1000).fill(''), 'x=1'));
  expect(problems).toHaveLength(MAX_PROBLEMS + 1);
  expect(problems.at(-1).severity).toBe('error');
});

test('text that is not SDP always gives an error', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) =>
      parseSdp(text).problems.some(({ severity }) => severity === 'error'),
    ),
    { seed: 1 },
  );
});

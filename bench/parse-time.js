// Whether parsing takes time in proportion to the size of its input, however that is shaped. Needs a build.
import { parseFully } from './survival/inputs.js';

const GROWTH = 8;
/** Linear work gives 8 and quadratic 64. A larger input also costs more for each byte in caches and collection. */
const MOST_RATIO = 24;
// The larger input stays under the limit of its parser, past which it would be refused unread.
const [MESSAGE, SDP, DIGEST] = [512_000, 60_000, 16_000];

const HEAD =
  'Via: SIP/2.0/UDP h;branch=z9hG4bK1\r\nFrom: <sip:a@h>;tag=1\r\nTo: <sip:b@h>\r\nCall-ID: 1\r\nCSeq: 1 INVITE\r\n';
const SESSION = 'v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n';
const AUDIO = 'm=audio 9 RTP/AVP 0 96';

const message = (rows, body = '', uri = 'sip:b@h') =>
  `INVITE ${uri} SIP/2.0\r\n${rows}\r\n${HEAD}Content-Length: ${body.length}\r\n\r\n${body}`;
const inHead = (before, unit, after = '', size = MESSAGE) => [size, unit, (run) => message(before + run + after)];
const inUri = (before, unit, after = '') => [
  MESSAGE,
  unit,
  (run) => message(`To: <${before}${run}${after}>`, '', `${before}${run}${after};z`),
];
const inSdp = (before, unit, after = '') => [
  SDP,
  unit,
  (run) => message('c: application/sdp', `${SESSION}${before}${run}${after}\r\n`),
];
const inParts = (before, unit) => [
  MESSAGE,
  unit,
  (run) => message('c: multipart/mixed;boundary=b', `${before}${run}\r\n--b--`),
];

/** Each is a size, a unit that is repeated to fill it, and what goes around that. A `#` in a unit counts up. */
const SHAPES = {
  'many headers': inHead('A: b', '\r\nX-#: b'),
  'many Vias': inHead('A: b', '\r\nv: SIP/2.0/UDP h;branch=#'),
  'many lengths': inHead('A: b', '\r\nl: 0'),
  'one long header': inHead('Subject: ', 'a'),
  folds: inHead('Subject: a', '\r\n b'),
  blanks: inHead('Via: SIP', ' ', 'x'),
  'blanks in a time': inHead('Timestamp: 1', ' ', 'x'),
  parameters: inHead('From: <sip:a@h>', ';p#=1'),
  commas: inHead('Contact: ', ','),
  contacts: inHead('Contact: ', '<sip:#@h>,'),
  quotes: inHead('Contact: ', '"', ',;'),
  'escaped quotes': inHead('Contact: \x01"', '\\",'),
  backslashes: inHead('From: "', '\\'),
  'open brackets': inHead('Route: ', '<,'),
  'nested comments': inHead('Server: ', '('),
  comments: inHead('Server: ', '(\\\x01)a '),
  'a long product': inHead('Server: ', 'a', '"'),
  digits: inHead('CSeq: ', '1', ' '),
  'host labels': inUri('sip:', '1.', 'a'),
  'a long label': inUri('sip:', '1', '.a.b'),
  colons: inUri('sip:[', ':', ']'),
  escapes: inUri('sip:', '%41', '@h'),
  'URI parameters': inUri('sip:h', ';p#'),
  'URI headers': inUri('sip:h?', 'h#=1&'),
  'digest parameters': inHead('WWW-Authenticate: Digest realm="r"', ',p#="a"', '', DIGEST),
  'digest qop': inHead('WWW-Authenticate: Digest qop=auth', ' ,auth', '"', DIGEST),
  'digest blanks': inHead('Authorization: a', ' ', '"', DIGEST),
  'digest rows': inHead('A: b', '\r\nWWW-Authenticate: Digest realm="#",nonce="n"'),
  parts: inParts('', `\r\n--b\r\n\r\n${'a'.repeat(2100)}`),
  'near boundaries': inParts('--b\r\n', '\r\n--b x'),
  'headers of a part': inParts('--b', '\r\nA: b'),
  'SDP attributes': inSdp(AUDIO, '\r\na=x#'),
  'SDP faults': inSdp(AUDIO, '\r\nq'),
  'SDP streams': inSdp('a=x', `\r\n${AUDIO}${'\r\na=x'.repeat(200)}`),
  'SDP formats': inSdp(AUDIO, ' # 0'),
  'SDP rtpmaps': inSdp(AUDIO, '\r\na=rtpmap:# PCMU/8000'),
  'SDP fmtp': inSdp(`${AUDIO}\r\na=rtpmap:96 AMR/8000\r\na=fmtp:96 `, 'p#=1;'),
  'SDP blanks': inSdp(`${AUDIO}\r\na=rtpmap:96 AMR/8000\r\na=fmtp:96 a`, ' ', 'b'),
  'SDP keys': inSdp('m=audio 9 RTP/SAVP 0', `\r\na=crypto:# AES_CM_128_HMAC_SHA1_80 inline:${'A'.repeat(39)}`),
  'one long SDP key': inSdp('m=audio 9 RTP/SAVP 0\r\na=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:', '=', 'A'),
  'SDP empty lines': inSdp(AUDIO, '\r\n'),
};

function inputOf([, unit, wrap], size) {
  let run = '';
  for (let count = 0; run.length < size; count++) run += unit.replace('#', count);
  return Buffer.from(wrap(run));
}

/** CPU time in milliseconds. The stream comes in segments of 16 bytes. */
function timeOf(bytes, repeats) {
  const start = process.cpuUsage();
  for (let count = 0; count < repeats; count++) parseFully(bytes, () => 16);
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000 / repeats;
}

console.log(`| Shape | Bytes | ms | Ratio to 1/${GROWTH} of the size |\n|---|---|---|---|`);
for (const [name, shape] of Object.entries(SHAPES)) {
  const [size] = shape;
  const inputs = [inputOf(shape, size), inputOf(shape, size / GROWTH)];
  // The sizes take turns, so that both meet the same load. The best round of each counts.
  const rounds = Array.from({ length: 7 }, () => [timeOf(inputs[0], 1), timeOf(inputs[1], GROWTH)]);
  const [large, small] = [0, 1].map((which) => Math.min(...rounds.map((round) => round[which])));
  const ratio = large / small;
  console.log(`| ${name} | ${size} | ${large.toFixed(1)} | ${ratio.toFixed(1)} |`);
  if (!(ratio <= MOST_RATIO)) process.exitCode = 1;
}
if (process.exitCode) console.error(`A ratio is over ${MOST_RATIO}, so that time is not linear.`);

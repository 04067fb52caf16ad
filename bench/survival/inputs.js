// Ways to spoil a message, and every parser that reads one.
import { DigestClient, DigestServer } from '#digest';
import { OfferAnswer } from '#sdp';
import { parseNameAddress, parseUri, parseVia, sameUri, SipMessage, StreamFramer } from '#sip';

const LARGEST = 60_000;
const ODD = [
  ...'\0\t "\\%,;:<>()[]@=?&*/\r\n\x7f\xff',
  ...'\r\n|\r\n |\r\n\r\n||-1|0|65536|4294967296|1e999|NaN|%00|%zz|\xc3|__proto__|constructor|0.0.0.0|[::]|sips|;lr'.split(
    '|',
  ),
  '9'.repeat(400),
];
const GETTERS = Object.entries(Object.getOwnPropertyDescriptors(SipMessage.prototype)).flatMap(
  ([, { get }]) => get ?? [],
);
const MEDIA = { address: '127.0.0.1', codecs: ['PCMU', 'opus', 'AMR'], portOf: () => ({ port: 4000 }) };
const digestServer = new DigestServer({ realm: 'offhook' });

/** Gives a function that gives whole numbers below its argument. */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e37_79b1) | 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

/** One to three changes, each to a byte, a token or a line. */
export function mutate(bytes, below) {
  let text = bytes.toString('latin1');
  for (let left = 1 + below(3); left > 0; left--) {
    const pieces = text.split([/(?:)/, /\b/, /\b/, /(?<=\n)/][below(4)]);
    const at = below(pieces.length);
    const piece = pieces[at] ?? '';
    const changes = [
      () => '',
      () => String.fromCharCode(below(256)) + piece.slice(1),
      () => ODD[below(ODD.length)],
      () => ODD[below(ODD.length)] + piece,
      () => pieces[below(pieces.length)],
      () => piece.slice(0, LARGEST / 100).repeat(below(20) ? 2 : below(2000)),
      () => (below(4) ? piece.toUpperCase() : void (pieces.length = at)),
    ];
    pieces[at] = changes[below(changes.length)]();
    text = pieces.join('').slice(0, LARGEST);
  }
  const bodyStart = text.indexOf('\r\n\r\n') + 4;
  // Or else a spoiled body would seldom be read.
  if (below(4)) text = text.replace(/(?<=\nContent-Length: )\d+/, text.length - bodyStart);
  return Buffer.from(text || ' ', 'latin1');
}

function negotiate(sdp) {
  const [callee, caller] = [new OfferAnswer(MEDIA), new OfferAnswer(MEDIA)];
  callee.acceptable(sdp);
  callee.received(sdp);
  if (callee.state === 'offerReceived') callee.createAnswer();
  caller.createOffer();
  caller.received(sdp);
  for (const side of [callee, caller]) side.stream('audio');
}

/** `segment` gives the size of each piece of a stream. */
export function parseFully(bytes, segment) {
  const message = SipMessage.parse(bytes);
  for (const getter of GETTERS) getter.call(message);
  for (const { uri } of ['Contact', 'Route', 'Refer-To']
    .flatMap((name) => message.headers(name))
    .flatMap((value) => parseNameAddress(value) ?? []))
    parseUri(uri);
  sameUri(message.uri, message.to?.uri ?? '');
  message.headers('Via').forEach(parseVia);
  for (const { type, text } of message.parts) if (type === 'application/sdp') negotiate(text);
  const digests = message.fields.filter(({ name }) => /auth/i.test(name)).map(({ value }) => value);
  digestServer.verify(digests, message, () => 'offhook');
  const client = new DigestClient();
  client.challenged('www', digests);
  client.authorize(
    { method: 'INVITE', uri: 'sip:a.invalid', body: message.body },
    { user: 'a', password: 'b' },
    'auth',
  );
  const framer = new StreamFramer();
  for (let at = 0; at < bytes.length;) framer.push(bytes.subarray(at, (at += segment())));
}

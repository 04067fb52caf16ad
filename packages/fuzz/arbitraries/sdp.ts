/** RFC 8866 §9. There is no k= line, which §5.12 forbids, and no multicast, which would leave the host. */
import fc from 'fast-check';
import type { GeneratedBody } from './body.ts';
import { checkOptions, ifGiven, PORT, type Given } from './given.ts';
import * as g from './grammar.ts';
import { either, mostly, optional, rarely, sequence, type Rule } from './grammar.ts';
import { hostsOf, withoutBrackets, type Hosts } from './hosts.ts';

export interface SdpOptions {
  /** Stands wherever a host does. Default: 127.0.0.1, or a name that ends in `.invalid`. */
  readonly address?: Given<string> | undefined;
  /** Of every stream. Default: 9, the discard port, or 0. */
  readonly port?: Given<number> | undefined;
}

type Format = readonly [payloadType: number, encoding: Rule | string, parameters?: Rule];

const FIRST_DYNAMIC_TYPE = 96;

function line(type: string, ...value: (Rule | string)[]): Rule {
  return sequence(`${type}=`, ...value, '\r\n');
}

const token = g.repeat(mostly(g.oneOf(g.ALPHANUMERIC), g.oneOf("!#$%&'*+-.^_`{|}~")), 1, 8);
const text = g.repeat(mostly(g.visibleBut(''), ' ', '\t', g.nonAscii, g.oneOf('\u0001\u000b\u001b\u007f')), 1, 20);
const time = g.number(1_000_000_000, 9_999_999_999);
const typedTime = sequence(g.number(1, 9999), either('', 'd', 'h', 'm', 's'));
const repeats = sequence(
  g.repeat(line('r', typedTime, ' ', typedTime, ' ', g.separated(typedTime, ' ')), 1, 2),
  optional(line('z', g.separated(sequence(time, either(' ', ' -'), typedTime), ' '))),
);
const period = fc.tuple(time, time).map((times) => times.toSorted().join(' '));
const timing = mostly('t=0 0\r\n', g.repeat(sequence(line('t', period), optional(repeats)), 1, 2));
const information = rarely(line('i', text));
const bandwidth = rarely(line('b', either('AS', 'CT', 'TIAS'), ':', g.number(0, 2 ** 32)));
const direction = optional(line('a', either('sendrecv', 'sendonly', 'recvonly', 'inactive')));
const otherAttributes = optional(g.repeat(line('a', 'x', token, optional(':', text)), 0, 3));
// RFC 4568 §9.1: 30 bytes of key and salt.
const key = fc.uint8Array({ minLength: 30, maxLength: 30 }).map((bytes) => Buffer.from(bytes).toString('base64'));
const crypto = line(
  'a',
  'crypto:',
  g.number(1, 999_999_999),
  ' AES_CM_128_HMAC_SHA1_',
  either('80', '32'),
  ' inline:',
  key,
  rarely('|2^20'),
  rarely('|1:4'),
);

const AUDIO: readonly Format[] = [
  [0, either('PCMU/8000', 'pcmu/8000/1')],
  [8, 'PCMA/8000'],
  [9, 'G722/8000'],
  [18, 'G729/8000', either('annexb=no', 'annexb=yes')],
  [101, 'telephone-event/8000', either('0-15', '0-11,16', '0,1,2-9')],
  [111, 'opus/48000/2', either('useinbandfec=1', 'stereo=1; maxplaybackrate=16000')],
  [96, 'AMR/8000', either('octet-align=1', 'mode-set=0,2,5,7')],
  [127, sequence('x', token, '/', g.number(1, 192_000), optional('/', g.number(1, 8))), text],
];
const VIDEO: readonly Format[] = [
  [97, 'H264/90000', either('profile-level-id=42e01f', 'profile-level-id=42801E;packetization-mode=1')],
  [98, 'VP8/90000', either('max-fr=30;max-fs=3600')],
  [34, 'H263/90000'],
];

/** The end of an m= line, and the attributes that explain it. */
function payloads(formats: readonly Format[]): fc.Arbitrary<{ types: string; attributes: string }> {
  const choices = formats.map(([type, encoding, parameters]) => {
    const map = line('a', `rtpmap:${type} `, encoding);
    const options = parameters ? optional(line('a', `fmtp:${type} `, parameters)) : '';
    return sequence(type < FIRST_DYNAMIC_TYPE ? optional(map) : map, options).map((lines) => ({ type, lines }));
  });
  return fc
    .uniqueArray(fc.oneof({ withCrossShrink: true }, ...choices), {
      minLength: 1,
      maxLength: 5,
      selector: ({ type }) => type,
    })
    .map((list) => ({
      types: list.map(({ type }) => type).join(' '),
      attributes: list.map(({ lines }) => lines).join(''),
    }));
}

function stream(port: Rule, connection: Rule): Rule {
  const middle = sequence(information, connection, bandwidth);
  const rtp = (media: string, formats: readonly Format[], own: Rule): Rule =>
    fc
      .tuple(port, mostly('AVP', 'AVPF', 'SAVP'), payloads(formats), middle, own)
      .chain(([number, profile, { types, attributes }, lines, rest]) =>
        sequence(
          `m=${media} ${number} RTP/${profile} ${types}\r\n${lines}${attributes}${rest}`,
          profile === 'SAVP' ? crypto : '',
        ),
      );
  const packetTime = optional(line('a', either('ptime:', 'maxptime:'), either('20', '2.5', g.number(1, 200))));
  const other = sequence('x', token, ' ', port, ' x', g.separated(token, '/'), ' ', g.separated(token, ' '));
  return sequence(
    mostly(
      rtp('audio', AUDIO, sequence(packetTime, rarely('a=rtcp-mux\r\n'))),
      rtp('video', VIDEO, rarely(line('a', 'framerate:', either('30', '29.97')))),
      sequence(line('m', either(sequence('image ', port, ' udptl t38'), other)), middle),
    ),
    direction,
    otherAttributes,
  );
}

export function sessionDescription({ mentioned }: Hosts, port: Rule = mostly('9', '0')): fc.Arbitrary<GeneratedBody> {
  const address = fc.tuple(mentioned.map(withoutBrackets), mostly('IP4', 'IP6')).map(([host, typeOfName]) => {
    if (host.includes(':')) return `IN IP6 ${host}`;
    return `IN ${/^[\d.]+$/.test(host) ? 'IP4' : typeOfName} ${host}`;
  });
  const connection = line('c', address);
  const id = either(g.number(0, 2 ** 32), fc.bigInt(0n, 2n ** 62n - 2n).map(String));
  const user = either('-', g.repeat(mostly(g.visibleBut(''), g.nonAscii), 1, 8));
  const mailbox = sequence('a@', mentioned);
  const start = sequence(
    'v=0\r\n',
    line('o', user, ' ', id, ' ', id, ' ', address),
    line('s', either('-', ' ', text)),
    information,
    rarely(line('u', 'http://', mentioned, '/', g.uriText('/'))),
    rarely(line('e', either(mailbox, sequence(mailbox, ' (', token, ')'), sequence(token, ' <', mailbox, '>')))),
    rarely(line('p', '+999', g.repeat(g.oneOf(`${g.DIGITS} -`), 0, 10), g.oneOf(g.DIGITS))),
  );
  const rest = sequence(bandwidth, timing, direction, otherAttributes);
  const streams = (own: Rule): Rule => mostly(g.repeat(stream(port, own), 1, 2), g.repeat(stream(port, own), 0, 5));
  // RFC 8866 §5.7: the session has a c= line, or else every stream has.
  const after = mostly(sequence(connection, rest, streams(rarely(connection))), sequence(rest, streams(connection)));
  return sequence(start, after).map((body) => ({ type: 'application/sdp', body }));
}

/** A session description. */
export function sdp(options: SdpOptions = {}): fc.Arbitrary<GeneratedBody> {
  checkOptions('sdp', options, { address: true, port: true });
  const port = ifGiven(options.port, PORT, 'The port of sdp')?.map(String);
  return sessionDescription(hostsOf(options.address, 'The address of sdp'), port);
}

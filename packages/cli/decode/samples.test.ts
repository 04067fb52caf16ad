import { describe, expect, test } from 'vitest';
import { decodePath, sample } from './testing/decode.ts';

const LINE_FEEDS = 'warning: The message has lines that end in LF';
const NO_EMPTY_LINE = 'warning: The file has no empty line';
const NO_BRANCH = 'warning: The top Via has no branch';
// Most of RFC 4475's messages carry one SDP, whose rtpmap has no clock rate.
const SHARED_SDP_FLAW = /^warning: .*a=rtpmap:31 LPC/;

/** Tests that each file is one message with exactly these problems, each given by how it starts. */
function judge(folder, expected) {
  test.for(Object.entries(expected))('%s', async ([name, starts], context) => {
    const { status, lines, verdicts } = await decodePath(sample(context, folder, `${name}.dat`));
    expect(lines.map(({ protocol }) => protocol)).toEqual(['sip']);
    const rest = verdicts.filter((verdict) => !SHARED_SDP_FLAW.test(verdict));
    expect(rest.map((verdict, index) => verdict.slice(0, starts[index]?.length))).toEqual(starts);
    expect(status).toBe(starts.some((start) => start.startsWith('error')) ? 1 : 0);
  });
}

function all(names, starts) {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, starts]));
}

describe('RFC 4475 §3.1.1: a valid message has no error', () => {
  judge('rfc4475', {
    ...all('intmeth esc01 escnull esc02 lwsdisp semiuri transports mpart01 unreason noreason', []),
    wsinv: ['warning: The top Via has a branch without the magic cookie'],
    longreq: [NO_BRANCH],
    dblreq: ['warning: Content-Length is 0, so the last'],
  });
});

describe('RFC 4475 §3.1.2: an invalid message has an error for the reason the RFC gives', () => {
  judge('rfc4475', {
    badinv01: [
      'error: Via has an empty item',
      'error: Via has an empty parameter',
      'error: Via is not protocol/version/transport',
      'error: Via has an empty parameter',
      'error: Contact has an empty parameter',
      NO_BRANCH,
    ],
    clerr: ['error: Content-Length is 9999, but the body has only'],
    ncl: ['error: Content-Length is negative'],
    scalar02: [
      'error: CSeq has a number that does not fit in 32 bits',
      'error: Max-Forwards is not a number from 0 to 255',
      'error: Expires is not a number from 0 to 4294967295',
      'error: Contact has a value for "expires"',
    ],
    scalarlg: [
      'error: CSeq has a number that does not fit in 32 bits',
      'error: Retry-After is not a number from 0 to 4294967295',
      'error: Warning has a code that is not three digits',
      'warning: To has no tag',
    ],
    quotbal: ['error: To has a quoted string that is never closed'],
    ltgtruri: ['error: The Request-URI is enclosed in angle brackets', NO_BRANCH],
    lwsruri: ['error: The Request-URI has whitespace'],
    lwsstart: ['error: The request line does not have exactly one space'],
    trws: ['error: The request line ends in whitespace'],
    escruri: ['error: The Request-URI has headers'],
    baddate: ['error: Date has a time zone other than GMT'],
    regbadct: ['error: Contact has a URI with "?" or "," that is not in angle brackets'],
    badaspec: ['error: To has whitespace in the URI'],
    // As archived, it also lacks its empty line.
    baddn: [
      'error: The message has no empty line',
      'error: From has a display name that is neither',
      'error: To has a display name that is neither',
    ],
    badvers: ['error: The request line has the version "SIP/7.0"', 'error: The top Via has a protocol other than'],
    mismatch01: ['error: CSeq has a method other than the request line\'s "OPTIONS"'],
    mismatch02: [
      'error: CSeq has a method other than the request line\'s "NEWMETHOD"',
      'error: The SDP has no s=',
      'error: The SDP has no t=',
    ],
    bigcode: ['error: The status line has a status code that is not from 100 to 699'],
  });
});

describe('RFC 4475 §3.2 to §3.4: only what must be refused with 400 has an error', () => {
  judge('rfc4475', {
    ...all('unkscm novelsc unksm2 bext01 invut regaut01 bcast zeromf cparam01 cparam02 regescrt sdp01', []),
    badbranch: ['warning: The top Via has a branch that is only the magic cookie'],
    insuf: ['error: From is missing', 'error: To is missing', 'error: Call-ID is missing', 'warning: Max-Forwards'],
    multi01: [
      ...['CSeq', 'Call-ID', 'To', 'From', 'Max-Forwards'].map((name) => `error: ${name} appears more than once`),
      'error: Contact has more than one value',
    ],
    mcl01: ['error: Content-Length appears more than once'],
    inv2543: [NO_BRANCH, 'warning: Contact is missing', 'warning: Max-Forwards is missing', 'warning: From has no tag'],
  });
});

describe('RFC 5118, as archived with LF line ends: only ipv6-bad has an error', () => {
  judge('rfc5118', {
    ...all('ipv6-good port-ambiguous port-unambiguous via-received-param-no-delim', [LINE_FEEDS]),
    ...all('mult-ip-in-header ipv4-mapped-ipv6', [LINE_FEEDS]),
    'ipv6-bad': ['error: The Request-URI has an IPv6 address without brackets', LINE_FEEDS],
    'via-received-param-with-delim': [LINE_FEEDS, 'warning: Via has brackets around the address in "received"'],
    'ipv6-in-sdp': ['warning: Content-Length is 268, but the body has 242 bytes as saved and 251', LINE_FEEDS],
    'mult-ip-in-sdp': ['warning: Content-Length is 181, but the body has 180', LINE_FEEDS, 'warning: The s= line'],
    'ipv6-correct-abnf-2-colons': [LINE_FEEDS, NO_EMPTY_LINE],
    'ipv6-bug-abnf-3-colons': [
      'warning: The Request-URI has a third colon',
      LINE_FEEDS,
      'warning: To has a third colon',
      NO_EMPTY_LINE,
    ],
  });
});

test.for([
  [
    'wsinv',
    { cseq: { number: 9 }, to: { tag: '1918181833n' }, from: { name: 'J Rosenberg \\"' }, via: { host: '192.0.2.2' } },
  ],
  ['esc02', { name: 'RE%47IST%45R', contacts: [{}, {}] }],
  ['dblreq', { name: 'REGISTER', body: '' }],
  ['mpart01', { parts: [{ type: 'text/plain', body: 'Hello' }, { type: 'application/octet-stream' }] }],
  ['noreason', { status: 100, reason: '' }],
  ['cparam01', { contacts: [{ uri: expect.not.stringContaining(';'), params: { unknownparam: '' } }] }],
  ['cparam02', { contacts: [{ uri: expect.stringMatching(/;unknownparam$/) }] }],
  ['inv2543', { sdp: { media: [{ type: 'audio' }] } }],
])('RFC 4475: %s is read as its section says', async ([name, fields], context) => {
  expect((await decodePath(sample(context, 'rfc4475', `${name}.dat`))).lines).toMatchObject([fields]);
});

// The counts are those of TShark 4.0.17.
test.for([
  ['sip-rtp-g711.pcap', 10],
  ['sip-register-calls.pcap', 81],
  ['sip-dtmf-rfc2833.pcap', 29],
  ['sip-dtmf-info.pcap', 32],
  ['megaco-sip-fax-call.pcap', 92],
  ['t38-sip-reinvite-udptl.pcap', 21],
  ['t38-sip-signalling.pcap', 18],
  ['mgcp-ncs-crcx.pcap', 0],
  ['skinny-conf-bridge-register.pcapng', 0],
  ['isdn-bri-lapd-q931.pcap', 0],
])('%s holds %i SIP messages', async ([name, count], context) => {
  const { lines } = await decodePath(sample(context, 'captures', name));
  expect(lines.filter(({ protocol }) => protocol === 'sip')).toHaveLength(count);
});

import { describe, expect, test } from 'vitest';
import { SipMessage } from '../index.ts';
import { request, verdicts } from '../testing/messages.ts';

const VIA = 'Via: SIP/2.0/UDP h;branch=z9hG4bK1';
const DIGEST = 'Authorization: Digest username="a", realm="r", nonce="n", uri="sip:h"';

function judge(row) {
  const [, name, value] = /^([^:]+): ?(.*)$/s.exec(row);
  return verdicts(request('OPTIONS', { [name]: value }));
}

test.each([
  'Accept:',
  'Accept: */*;q=0, text / html;level=1;q=1.000',
  'Accept-Encoding: gzip;q=0.5, *',
  'Accept-Language: es-419, en-gb;q=0.8, *',
  'Alert-Info: <urn:alert:service:call-waiting>, <http://[::1]/a.wav>;info=alert-autoanswer',
  'Allow:',
  'Authentication-Info: nextnonce="a,b", qop=auth, rspauth="", nc=0000000a',
  `${DIGEST}, response="${'a'.repeat(64)}", algorithm=SHA-256, qop=auth-int, cnonce="c", nc=00000001`,
  `${DIGEST}, response=""`,
  'Authorization: Bearer eyJh.eyJz-_/+==',
  'Call-ID: a"<(b)>@[::1]',
  'Contact: <sip:a@h;ob>;+sip.instance="<urn:uuid:1>";reg-id=1;expires=4294967295, sip:b@h.;q=1',
  'Contact: "" <sips:+1;ext=2:@1a.b-c.d2;user=phone;maddr=[::1];ttl=255?a=&b=%20>',
  'Content-Disposition: session;handling=optional',
  'Content-Language: fr, zh-Hant',
  'Content-Type: text/plain ; charset = "utf-8"',
  'Date: Thu, 29 Feb 2024 23:59:59 GMT',
  'Diversion: <tel:+1>;reason="no answer";counter=1',
  'Event: presence.winfo;id=1',
  'From: "Žofie \\\x07" <tel:*21#;phone-context=example.com>;tag=1;constructor=x',
  'History-Info: <sip:a@h?Reason=SIP%3Bcause%3D302>;index=1.1',
  'In-Reply-To: a"@h, b"@h',
  'Max-Forwards: 000',
  'MIME-Version: 1.0',
  'Min-SE: 90;x',
  'P-Asserted-Identity: "A" <sip:a@h>, tel:+1;cpc=ordinary',
  'RAck: 1 0 INVITE',
  'Reason: Q.850;cause=16;text="a, b", SIP ;cause=200',
  'Record-Route: <sip:h;lr=on;ftag=a>;x, Edge <sip:[::1]:1;lr>',
  'Refer-To: <sip:c@h?Replaces=a%40h%3Bto-tag%3D1%3Bfrom-tag%3D2>',
  'Replaces: a"<@h ;from-tag=1; to-tag=2;early-only;x="y"',
  'Retry-After: 120 (out; (really) "out) ;duration=60',
  'RSeq: 4294967295',
  'Server: proxy/5.6 (x86_64/linux (64 \\) bit)) (c) d',
  'Session-Expires: 1800;refresher=UAS',
  'Subject:',
  'Subscription-State: terminated;reason=timeout;retry-after=0',
  'Timestamp: 54.1 .5',
  `${VIA};rport;received=::ffff:192.0.2.1;ttl=0;maddr=224.0.0.1, X/1/Y h : 1`,
  'Warning: 301 [::1]:5060 "a, \\"b\\"", 399 my_agent ""',
  'WWW-Authenticate: Digest realm="a, b",nonce="",qop="auth,auth-int",stale=FALSE,algorithm=X',
  'X-Anything: ;;"<,\t\ufffd',
])('%j is legal', (row) => {
  expect(judge(row)).toEqual([]);
});

describe('an error names the header and the fault', () => {
  test.each([
    ['Accept: sdp', 'is not type/subtype'],
    ['Accept-Language: en_GB', 'is not a language tag'],
    ['Alert-Info: Ring Answer', 'does not start with a URI'],
    ['Allow: INVITE,,BYE', 'has an empty item'],
    ['Allow: INVITE BYE', 'has "INVITE BYE" where a token belongs'],
    ['Authentication-Info: nextnonce=a', 'does not quote "nextnonce"'],
    [DIGEST, 'lacks the parameter "response"'],
    [`${DIGEST}, response="AB"`, 'has a value for "response" that is not lower-case'],
    [`${DIGEST}, response="ab", qop=auth, nc=00000001`, 'lacks the parameter "cnonce"'],
    [`${DIGEST}, response="ab", nc=1`, 'has a value for "nc"'],
    [`${DIGEST}, response="ab", realm="x"`, 'repeats the parameter "realm"'],
    [`${DIGEST} response="ab"`, 'has a value for "uri" that is neither'],
    ['Call-ID: a b', 'is not a call identifier'],
    ['Call-ID: a@b@c', 'is not a call identifier'],
    ['Call-ID:', 'is empty'],
    ['Contact: <sip:h>;q=1.5', 'has a q that'],
    ['Contact: <sip:h>;expires=4294967296', 'has a value for "expires"'],
    ['Contact: <sip:h>;x=a/b', 'has the parameter value "a/b", which must be quoted'],
    ['Contact: <sip:h>;x="a"b', 'has text after a closing quote'],
    ['Contact: <sip:h>;x=', 'has "=" and no value'],
    ['Contact: <sip:h>;a b', 'has a parameter name that is not a token'],
    ['Contact: <sip:h> x', 'has " x" after the URI'],
    ['Contact: <sip:h', 'has "<" and no ">"'],
    ['Content-Length: 0x0', 'is not a number'],
    ['Content-Type: text/plain;charset', 'has a parameter with no value'],
    ['CSeq: OPTIONS', 'is not a number and a method'],
    ['CSeq: 4294967296 OPTIONS', 'has a number that does not fit'],
    ['Date: 2024-01-01', 'is not of the form'],
    ['Date: Thu, 29 Feb 2024 23:59:59 UTC', 'has a time zone other than GMT'],
    ['Event: a..b', 'is not the name of an event package'],
    ['Expires: -1', 'is not a number from 0'],
    ['From: <sip:h>;tag=a;TAG=b', 'repeats the parameter "tag"'],
    ['From: <sip:h>;tag="a"', 'has a value for "tag" that is not a token'],
    ['From: Žofie <sip:h>;tag=a', 'has a display name'],
    ['Max-Forwards: 256', 'is not a number from 0 to 255'],
    ['MIME-Version: 1', 'is not a version'],
    ['RAck: 1 INVITE', 'is not two numbers and a method'],
    ['Reason: SIP;text=busy', 'has "busy" where a quoted string belongs'],
    ['Refer-To: sip:c@h?Replaces=a', 'has a URI with "?"'],
    ['Replaces: a@h;to-tag=1', 'lacks the parameter "from-tag"'],
    ['Require:', 'is empty'],
    ['Retry-After: 1 (open', 'has a comment that is never closed'],
    ['Route: sip:h', 'has no URI in angle brackets'],
    ['RSeq: 0', 'is not a number from 1'],
    ['Session-Expires: 90;refresher=me', 'has a refresher'],
    ['Subject: a\x00b', 'has a control character'],
    ['Subject: (a\\\x01)', 'has a control character'],
    ['Server: (a\x01)', 'has a control character'],
    ['Subject: a\rb', 'has a control character'],
    ['Subscription-State: active;expires=soon', 'has a value for "expires"'],
    ['Timestamp: now', 'is not a time'],
    ['To: bob', 'has no URI scheme'],
    ['To: <tel:>', 'has a URI with nothing after its scheme'],
    ['To: <http://h/{a}>', 'has an unescaped "{"'],
    ['To: <sip:*21#@h>', 'has an unescaped "#" in the user part'],
    ['To: <sip:a%2@h>', 'has an unescaped "%"'],
    ['To: <sip:@h>', 'has "@" with no user'],
    ['To: <sip:a@>', 'has no host'],
    ...['a_b', '-a', 'a-.b', 'a..b', '1.2.3', '256.1.1.1', 'a.1b'].map((host) => [
      `To: <sip:${host}>`,
      `has the host "${host}"`,
    ]),
    ['To: <sip:[1::2::3]>', 'has "1::2::3" where an IPv6 address belongs'],
    ['To: <sip:h:65536>', 'has a port'],
    ['To: <sip:h;;lr>', 'has an empty URI parameter'],
    ['To: <sip:h;lr;LR>', 'repeats the URI parameter'],
    ['To: <sip:h;a=b=c>', 'has an unescaped "=" in a URI parameter'],
    ['To: <sip:h?a>', 'has a URI header that is not name=value'],
    ['Via: SIP/2.0 h', 'is not protocol/version/transport'],
    ['Via: SIP/2.0/UDP ::1', 'has an IPv6 address without brackets'],
    [`${VIA};received=h`, 'has a value for "received"'],
    [`${VIA};rport=x`, 'has a value for "rport"'],
    [`${VIA};ttl=256`, 'has a ttl'],
    ['Warning: 399 "text here"', 'is not a code, an agent and a quoted text'],
    ['WWW-Authenticate: Digest realm="r"', 'lacks the parameter "nonce"'],
    ['WWW-Authenticate: Digest realm=r, nonce="n"', 'does not quote "realm"'],
    ['WWW-Authenticate: Digest', 'is not a scheme followed by parameters'],
  ])('%j %s', (row, fault) => {
    expect(judge(row)).toEqual([expect.stringContaining(`error: ${row.split(':')[0]} ${fault}`)]);
  });
});

test.each([
  [`${VIA};received=[::1]`, 'has brackets around'],
  ['To: <sip:[2001:db8:::192.0.2.1]>', 'has a third colon'],
  ['User-Agent: Phone 1.0, build [7]', 'is not a series of product'],
  ['Min-SE: 10', 'is below 90'],
  ['P-Asserted-Identity: <sip:h>;party=calling', 'has parameters'],
  [`${DIGEST}, response="ab", algorithm="MD5"`, 'quotes "algorithm"'],
  ['WWW-Authenticate: Digest realm="r", nonce="n", qop=auth', 'does not quote "qop"'],
])('%j is tolerated with a warning', (row, fault) => {
  expect(judge(row)).toEqual([expect.stringContaining(`warning: ${row.split(':')[0]} ${fault}`)]);
});

test.each([
  ['Subject', 'error'],
  ['X-Note', 'warning'],
])('Latin-1 in %s is of severity %s', (name, severity) => {
  const message = SipMessage.parse(Buffer.from(request('OPTIONS', { [name]: 'café' }).toString(), 'latin1'));
  expect(verdicts(message)).toEqual([`${severity}: ${name} is not valid UTF-8: caf\ufffd`]);
});

test('a problem cites its rule and quotes the text, shortened and printable', () => {
  const [problem] = request('OPTIONS', { Expires: `\x9b${'9'.repeat(500)}` }).problems;
  expect(problem).toEqual({
    severity: 'error',
    message: `Expires is not a number from 0 to 4294967295: \\x9b${'9'.repeat(99)}…`,
    rule: 'RFC 3261 §20.19',
  });
});

test.each(['To: <sip:a:hunter2@bad_host>', 'To: <sip:a:hunter2#@h>', 'Authorization: Basic hunter2'])(
  'the password in %j is not repeated',
  (row) => {
    expect(judge(row)).toEqual([expect.not.stringContaining('hunter2')]);
  },
);

test.for(['Server: a ("(b)\\\x01)', 'Retry-After: 5 (\\\x00)'])(
  'a comment may escape a control character: %j',
  (row) => {
    expect(judge(row)).toEqual([]);
  },
);

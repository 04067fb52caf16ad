import { describe, expect, test } from 'vitest';
import { build, parse, request, verdicts } from '../testing/messages.ts';

const IN_DIALOG = { To: '<sip:bob@example.com>;tag=b' };
const BYE = request('BYE').toString();

function expectOnly(message, verdict) {
  expect(verdicts(message)).toEqual([expect.stringContaining(verdict)]);
}

describe('the start line', () => {
  test.each(['INFO tel:+1 SIP/2.0', 'SIP/2.0 699 ', 'SIP/2.0 200 Très\tbien (100%25)'])('%j is legal', (line) => {
    expect(verdicts(build(line))).toEqual([]);
  });

  test.each([
    ['BYE\tsip:h SIP/2.0', 'error: The request line does not have exactly one space'],
    [' BYE sip:h SIP/2.0', 'error: The request line does not have exactly one space'],
    ['BYE sip:h SIP/2.0 ', 'error: The request line ends in whitespace'],
    ['BYE sip:h', 'error: The request line has no SIP version'],
    ['BYE sip:h SIP/2.1', 'error: The request line has the version "SIP/2.1"'],
    ['B(E sip:h SIP/2.0', 'error: The request line has a method that is not a token'],
    ['BYE sip:h sip/2.0', 'warning: The request line has the version in lower case'],
    ['BYE <sip:h> SIP/2.0', 'error: The Request-URI is enclosed in angle brackets'],
    ['BYE sip:h?a=b SIP/2.0', 'error: The Request-URI has headers'],
    ['BYE sip:h; lr SIP/2.0', 'error: The Request-URI has whitespace'],
    ['SIP/2.0 200', 'error: The status line does not have one space before and after the code'],
    ['SIP/2.0 700 Odd', 'error: The status line has a status code that is not from 100 to 699'],
    ['SIP/2.0 099 Odd', 'error: The status line has a status code that is not from 100 to 699'],
    ['SIP/2.0 200 O\x1bK', 'error: The status line has a control character'],
    ['SIP/2.0 404 No "bob"', 'warning: The status line has an unescaped'],
    ['HTTP/1.1 200 OK', 'error: The first line is neither a request nor a status line'],
  ])('%j gives %s', (line, verdict) => {
    expect(verdicts(build(line))[0]).toContain(verdict);
  });
});

test.each([
  ['', 'error: The message is empty'],
  [BYE.slice(0, -2), 'error: The message has no empty line'],
  [BYE.slice(0, -1), 'error: The message has no empty line'],
  [BYE.replace('\r\n', '\r\nno colon\r\n'), 'error: A line among the headers is not "name: value": no colon'],
  [BYE.replace('\r\n', '\r\n folded: start\r\n'), 'error: A line among the headers'],
  [BYE.replace('\r\n', '\r\nA B: c\r\n'), 'error: A header name is not a token: A B'],
  [BYE.replace('\r\n', '\n'), 'warning: The message has lines that end in LF'],
  [`${BYE.slice(0, -2)}\n`, 'warning: The message has lines that end in LF'],
  [`\r\n${BYE}`, 'warning: The message has line breaks before'],
  [`${BYE}abc`, 'warning: Content-Length is 0, so the last 3 of 3 bytes are discarded'],
  [BYE.replace('Length: 0', 'Length: 1'), 'error: Content-Length is 1, but the body has only 0 bytes'],
  [request('INFO', {}, 'x').toString(), 'error: Content-Type is missing'],
])('a fault in the layout of lines is found (%#)', (text, verdict) => {
  expectOnly(parse(text), verdict);
});

describe('mandatory headers', () => {
  test.each(['Via', 'From', 'To', 'Call-ID', 'CSeq'])('%s is in every message', (name) => {
    expectOnly(request('BYE', { [name]: undefined }), `error: ${name} is missing from BYE`);
    expectOnly(build('SIP/2.0 100 Trying', { [name]: undefined }), `error: ${name} is missing from 100`);
  });

  test.each(['From', 'To', 'Call-ID', 'CSeq', 'Max-Forwards', 'Content-Length'])('%s is there once', (name) => {
    const value = request('BYE').header(name);
    expectOnly(request('BYE', { [name]: [value, value] }), `error: ${name} appears more than once`);
  });

  test('a challenge may be on several rows', () => {
    const challenge = 'Digest realm="r", nonce="n"';
    expect(verdicts(build('SIP/2.0 401 No', { 'WWW-Authenticate': [challenge, challenge] }))).toEqual([]);
  });

  test.each([
    ['PRACK', 'RAck', {}],
    ['REFER', 'Refer-To', {}],
    ['SUBSCRIBE', 'Event', {}],
    ['NOTIFY', 'Subscription-State', { o: 'refer' }],
    ['INVITE', 'Contact', { Contact: undefined }],
  ])('%s needs %s', (method, name, headers) => {
    expectOnly(request(method, headers), `error: ${name} is missing from ${method}`);
  });

  test.each([
    [183, 'RSeq', { Require: '100rel' }],
    [200, 'Contact', { Contact: undefined }],
    [401, 'WWW-Authenticate', {}],
    [405, 'Allow', {}],
    [407, 'Proxy-Authenticate', {}],
    [420, 'Unsupported', {}],
    [421, 'Require', {}],
    [422, 'Min-SE', {}],
    [423, 'Min-Expires', {}],
  ])('%i needs %s', (status, name, headers) => {
    expectOnly(build(`SIP/2.0 ${status} X`, headers), `error: ${name} is missing from ${status}`);
  });
});

describe('headers that must agree', () => {
  test.each([
    ['error: CSeq has a method other than', 'BYE', { CSeq: '1 bye' }],
    ['error: CSeq has a number of 2^31 or more', 'INVITE', { CSeq: '2147483648 INVITE' }],
    ['error: The top Via has a protocol other than SIP/2.0', 'BYE', { Via: 'SIP/3.0/UDP h;branch=z9hG4bK1' }],
    ['error: Contact has more than one value in INVITE', 'INVITE', { Contact: '<sip:a>, <sip:b>' }],
    ['error: Contact "*" is allowed only in REGISTER', 'INVITE', { Contact: '*' }],
    ['error: Contact "*" is allowed only with "Expires: 0"', 'REGISTER', { Contact: '*', Expires: '60' }],
    ['error: Contact "*" is not the only Contact', 'REGISTER', { Contact: ['*', '<sip:a>'], Expires: '0' }],
    ['warning: Max-Forwards is missing', 'BYE', { 'Max-Forwards': undefined }],
    ['warning: From has no tag', 'BYE', { From: '<sip:a>' }],
    ['warning: The top Via has no branch', 'BYE', { Via: 'SIP/2.0/UDP h' }],
    ['warning: The top Via has a branch without the magic cookie', 'BYE', { Via: 'SIP/2.0/UDP h;branch=1' }],
  ])('%s', (verdict, method, headers) => {
    expectOnly(request(method, headers), verdict);
  });

  test.each([
    ['REGISTER', { Contact: '*', Expires: '0' }],
    ['BYE', { ...IN_DIALOG, CSeq: '2147483648 BYE', 'Content-Length': undefined }],
    ['INVITE', { ...IN_DIALOG, Contact: undefined }],
  ])('%s with %j is legal', (method, headers) => {
    expect(verdicts(request(method, headers))).toEqual([]);
  });

  test('only a 100 may lack the To tag without a warning', () => {
    expect(verdicts(build('SIP/2.0 100 Trying', { To: '<sip:b>' }))).toEqual([]);
    expectOnly(build('SIP/2.0 486 Busy', { To: '<sip:b>' }), 'warning: To has no tag');
  });
});

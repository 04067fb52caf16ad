import { describe, expect, test } from 'vitest';
import { canonicalName, MAX_MESSAGE_BYTES, SipMessage, splitList } from './index.ts';
import { build, parse, request, verdicts } from './testing/messages.ts';

describe('the start line', () => {
  test('of a request gives its method and URI', () => {
    expect(request('INVITE')).toMatchObject({
      isRequest: true,
      isResponse: false,
      method: 'INVITE',
      uri: 'sip:bob@example.com',
      version: 'SIP/2.0',
      status: 0,
      summary: 'INVITE',
    });
  });

  test('of a response gives its status, and CSeq its method', () => {
    expect(build('SIP/2.0 486 Busy Here', { CSeq: '07\t BYE' })).toMatchObject({
      isRequest: false,
      isResponse: true,
      status: 486,
      reason: 'Busy Here',
      uri: '',
      method: 'BYE',
      cseq: { number: 7, method: 'BYE' },
      summary: '486 Busy Here (BYE)',
    });
  });

  test.each(['', '\r\n\r\n', 'GET / HTTP/1.1\r\n\r\n', '\0\x01'])('%j is neither request nor response', (text) => {
    expect(parse(text)).toMatchObject({ isRequest: false, isResponse: false, method: '', summary: 'not SIP' });
  });

  test('gives no status for a code that is not three digits', () => {
    expect(build('SIP/2.0 2000 OK').status).toBe(0);
  });

  test('cannot steer a terminal through the summary', () => {
    expect(build('SIP/2.0 200 \x1b[2JOK').summary).toBe('200 \\x1b[2JOK (INVITE)');
  });
});

describe('headers', () => {
  const message = parse(
    'OPTIONS sip:b@example.com SIP/2.0\r\n' +
      'Via: SIP/2.0/UDP one;branch=z9hG4bK1,\r\n\t SIP/2.0/UDP two\r\n' +
      'SUBJECT\t :  lunch, then\r\n coffee\u00a0 \r\n' +
      'v:SIP/2.0/TCP three\r\n' +
      'vIA :\r\n SIP/2.0/TLS four\r\n' +
      'm: "Smith, Al" <sip:a,b@one>;q=0.5, <sip:c@two>\r\n' +
      'Supported:\r\n' +
      'Require: timer, 100REL\r\n\r\n',
  );

  test('Via: and v:, folded and in odd letter case, make one ordered list', () => {
    const hosts = message.headers('V').map((value) => value.split(/[ ;]/)[1]);
    expect(hosts).toEqual(['one', 'two', 'three', 'four']);
    expect(message.via).toMatchObject({ host: 'one', branch: 'z9hG4bK1' });
  });

  test('header() gives the whole first row', () => {
    expect(message.header('via')).toBe('SIP/2.0/UDP one;branch=z9hG4bK1, SIP/2.0/UDP two');
    expect(message.header('Route')).toBeUndefined();
  });

  test('fields keep names as written, and lose only SIP whitespace', () => {
    expect(message.fields[1]).toEqual({ name: 'SUBJECT', value: 'lunch, then coffee\u00a0' });
  });

  test('a comma within quotes or angle brackets does not split a list', () => {
    expect(message.contacts.map(({ name, uri }) => [name, uri])).toEqual([
      ['Smith, Al', 'sip:a,b@one'],
      [undefined, 'sip:c@two'],
    ]);
  });

  test('an empty list is present but has no values', () => {
    expect([message.header('k'), message.headers('k')]).toEqual(['', []]);
  });

  test('hasToken matches whole tokens in any case', () => {
    expect(['100rel', '100', 'path'].map((token) => message.hasToken('Require', token))).toEqual([true, false, false]);
  });

  test.each(['Date', 'Subject', 'WWW-Authenticate', 'Authorization', 'From', 'X-Unknown'])('%s is no list', (name) => {
    expect(splitList(name, 'a, b')).toEqual(['a, b']);
  });

  test.each(
    `a=Accept-Contact b=Referred-By c=Content-Type d=Request-Disposition e=Content-Encoding f=From i=Call-ID
    j=Reject-Contact k=Supported l=Content-Length m=Contact o=Event r=Refer-To s=Subject t=To u=Allow-Events v=Via
    x=Session-Expires y=Identity`
      .split(/\s+/)
      .map((pair) => pair.split('=')),
  )('%s stands for %s both ways', (compact, long) => {
    expect(canonicalName(compact.toUpperCase())).toBe(long.toLowerCase());
    expect(parse(`ACK sip:a SIP/2.0\r\n${compact}: 1\r\n\r\n`).header(long)).toBe('1');
    expect(parse(`ACK sip:a SIP/2.0\r\n${long}: 1\r\n\r\n`).header(compact)).toBe('1');
  });

  test('a header in the body is not a header', () => {
    expect(request('NOTIFY', {}, 'Subject: no\r\n').header('Subject')).toBeUndefined();
  });

  test('a header that cannot be read is undefined', () => {
    const broken = request('BYE', { From: '"open <sip:a@b>', Via: 'nonsense', CSeq: 'one BYE', Contact: '*' });
    expect(broken).toMatchObject({ from: undefined, via: undefined, cseq: undefined, contacts: [] });
  });
});

describe('the body', () => {
  test('is counted in bytes, and what follows Content-Length is not part of it', () => {
    const message = request('MESSAGE', { 'Content-Length': '7', c: 'Text/Plain ; charset=utf-8' }, 'žluťaEXTRA');
    expect([message.text, message.contentType]).toEqual(['žluťa', 'text/plain']);
    expect(message.toString()).toMatch(/EXTRA$/);
  });

  test.each([[undefined], ['-2'], ['x'], ['99'], [['1', '2']]])(
    'runs to the end when Content-Length is %j',
    (length) => {
      expect(request('MESSAGE', { 'Content-Length': length }, 'abcd').text).toBe('abcd');
    },
  );
});

test('create writes exactly the rows given, however wrong', () => {
  const fields = [
    { name: 'l', value: '-1' },
    { name: 'Bad Name', value: ' x' },
  ];
  expect(SipMessage.create('HELLO', fields, Uint8Array.of(0xff)).bytes.toString('latin1')).toBe(
    'HELLO\r\nl: -1\r\nBad Name:  x\r\n\r\n\xff',
  );
});

test('parse reads a view into a larger array', () => {
  const bytes = new TextEncoder().encode('xxACK sip:a SIP/2.0\r\n\r\nyy').subarray(2, -2);
  expect(SipMessage.parse(bytes)).toMatchObject({ method: 'ACK', text: '' });
});

test('a message over the limit is refused', () => {
  expect(verdicts(request('MESSAGE', {}, 'x'.repeat(MAX_MESSAGE_BYTES)))).toEqual([
    expect.stringMatching(/^error: The message has \d+ bytes; the limit is 1048576$/),
  ]);
});

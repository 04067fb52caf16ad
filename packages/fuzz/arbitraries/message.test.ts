import { parseUri, SipMessage } from '#sip';
import { expect, test } from 'vitest';
import { fc, multipart, sdp, sipRequest, sipResponse, sipUri, toBytes } from './index.ts';
import { samplesOf, smallest, unreached } from './testing/samples.ts';

const requests = samplesOf(sipRequest(), 500);
const responses = samplesOf(sipResponse(), 500);
const read = (message) => SipMessage.parse(toBytes(message));

test('messages are legal', () => {
  expect([...requests, ...responses].flatMap((message) => read(message).problems)).toEqual([]);
});

test('a message is plain data, and is read back as it was generated', () => {
  const readBack = (message) => {
    const { isRequest, method, uri, status, reason, fields, text } = read(message);
    return { ...(isRequest ? { method, uri } : { status, reason }), headers: fields.slice(0, -1), body: text };
  };
  const all = [...requests, ...responses];
  expect(all.map(readBack)).toEqual(JSON.parse(JSON.stringify(all)));
});

test('no host that routes is a real one', () => {
  const hosts = requests.map(read).flatMap(({ uri, via, from, contacts }) => {
    const uris = [uri, from.uri, ...contacts.map((contact) => contact.uri)].flatMap((text) => parseUri(text) ?? []);
    return [via, ...uris].flatMap(({ host, params }) => [host, params.get('maddr') ?? host]);
  });
  expect(
    hosts.filter((host) => !/\.invalid$|^127\.0\.0\.1$|^\[?[0:]+(?:1|ffff:(?:127\.0\.0\.1|7f00:1))\]?$/i.test(host)),
  ).toEqual([]);
  const elsewhere = samplesOf(sipRequest({ host: 'lab.test' }), 100).map((request) => String(toBytes(request)));
  expect(elsewhere.filter((text) => /invalid|127\.0\.0\.1|::1/.test(text))).toEqual([]);
});

test('headers and bodies come only where they belong', () => {
  const texts = [...requests, ...responses].map((message) => String(toBytes(message)));
  const wanted = { refer: /^REFER [^]*\nRefer-To/, odd: /^[%`~]/, challenge: /^SIP\/2.0 407/, parts: /multipart\// };
  const misplaced = { body: /^CANCEL [^]*\nContent-Type/, subject: /^BYE [^]*\nSubject/, user: /^REGISTER \S*@/ };
  expect(unreached(texts, { ...wanted, ...misplaced })).toEqual(Object.keys(misplaced));
});

test('options pin, replace and remove parts', () => {
  const headers = { subject: fc.constantFrom('a', 'b'), f: '<sip:a@b>;tag=1', 'Max-Forwards': undefined };
  for (const message of samplesOf(sipRequest({ method: 'INVITE', uri: 'sip:b', headers, body: sdp() }), 100).map(
    read,
  )) {
    expect(message).toMatchObject({ method: 'INVITE', uri: 'sip:b', contentType: 'application/sdp' });
    expect(['Subject', 'From', 'Max-Forwards'].flatMap((name) => message.headers(name)).join()).toMatch(
      /^[ab],<sip:a@b>;tag=1$/,
    );
  }
  const pinned = sipResponse({ status: 486, reason: 'Busy', method: 'BYE', body: 'é', headers: { l: '1' } });
  for (const message of samplesOf(pinned, 20).map(read)) {
    expect(message).toMatchObject({ summary: '486 Busy (BYE)', contentType: 'text/plain' });
    expect(message.headers('Content-Length')).toEqual(['1']);
  }
});

test('a request shrinks to a plain one with the part that matters', () => {
  const request = smallest(sipRequest(), ({ headers }) => headers.some(({ name }) => name === 'Date'));
  expect(String(toBytes(request)).split('\r\n')).toEqual([
    'OPTIONS sip:a@a.invalid SIP/2.0',
    'Via: SIP/2.0/UDP a.invalid;branch=z9hG4bKa',
    'Max-Forwards: 70',
    'From: <sip:a@a.invalid>;tag=a',
    'Call-ID: a',
    'To: <sip:a@a.invalid>',
    'CSeq: 0 OPTIONS',
    'Date: Thu, 01 Jan 1970 00:00:00 GMT',
    'Content-Length: 0',
    '',
    '',
  ]);
});

test.for([
  ['sipRequest has no option "methd". It takes method,', () => sipRequest({ methd: 'BYE' })],
  ['sipRequest takes a plain object', () => sipRequest('INVITE')],
  ['The option headers of sipRequest takes a plain object', () => sipRequest({ headers: [] })],
  ['The header Expires of sipRequest must be a string, not 5.', () => sipRequest({ headers: { Expires: 5 } })],
  ['The body of sipRequest must be a string, or { type, body }', () => samplesOf(sipRequest({ body: fc.nat() }))],
  ['The status of sipResponse must be a whole number from 100 to 699, not 99.', () => sipResponse({ status: 99 })],
  ['The host of sipUri must be a host name or an IP address, with no port', () => sipUri({ host: 'a:5060' })],
  ['The port of sdp must be a whole number from 0 to 65535', () => sdp({ port: '9' })],
  ['The parts of multipart must be an array of one part or more.', () => multipart({ parts: [] })],
  ['toBytes takes one message', () => toBytes(sipRequest())],
])('misuse is refused: %s', ([message, misuse]) => {
  expect(misuse).toThrow(message);
});

import { expect, test } from 'vitest';
import { strangersIn } from './strangers.ts';

const VALID = [
  'INVITE sip:1002@10.0.0.14 SIP/2.0',
  'Via: SIP/2.0/UDP 10.0.0.25:5070;branch=z9hG4bK1;rport',
  'Contact: <sip:1001@10.0.0.25:5070>',
  'Call-ID: 1@offhook.invalid',
  '',
  'c=IN IP4 10.0.0.25',
  'm=audio 4000 RTP/AVP 0',
].join('\r\n');

test.for([
  ['1002@10.0.0.14', '1002@10.0.0.1', '10.0.0.1'],
  ['1002@10.0.0.14', '100210.0.0.14', '100210.0.0.14'],
  ['1002@10.0.0.14', '1002@pbx@10.0.0.14', 'pbx'],
  ['UDP 10.0.0.25:5070', 'UDP 10.0.0.255070', '10.0.0.255070'],
  ['Via: SIP/2.0/UDP 10.0.0.25', 'v : SIP / 2.0 / UDP\r\n 10.0.0.2', '10.0.0.2'],
  [';rport', ';rport, SIP/2.0/UDP [fd00::1]', 'fd00::1'],
  [';rport', ';maddr = 239.0.0.1', '239.0.0.1'],
  [';rport', ';RECEIVED=10.0.0.9', '10.0.0.9'],
  [';rport', ';rport=53', 'port 53'],
  [':5070>', ':50>', 'port 50'],
  [':5070>', ':65558>', 'port 22'],
  ['Call-ID', 'Route: <SIPS:other.test;lr>\r\nCall-ID', 'other.test'],
  ['Call-ID', 'Alert-Info: <http://other.test/a>\r\nCall-ID', 'other.test'],
  ['invalid\r\n', 'invalid\nRoute: <sip:other.test>\r\n', 'other.test'],
  ['IP4 10.0.0.25', 'IP4 10.0.0.2\0', '10.0.0.2'],
  ['audio 4000', 'audio 400', 'port 400'],
  ['AVP 0', 'AVP 0\r\na=rtcp:9 IN IP4 10.0.0.3', '10.0.0.3'],
])('%j as %j names %s', ([before, after, stranger]) => {
  expect(strangersIn(VALID.replace(before, after), VALID)).toEqual([stranger]);
});

test.for([
  ['@10.0.0.14', '@10.0.0.14\0'],
  ['@10.0.0.14', '@'],
  ['@10.0.0.14', '@elsewhere.invalid'],
  ['@10.0.0.14', `@${'A'.repeat(64)}`],
  ['@10.0.0.14', '@10.0.0.25'],
  [':5070>', ':4294967296>'],
  [':5070>', `:5070${'9'.repeat(300)}>`],
  ['1@offhook.invalid', '1@off'],
])('%j as %j names nobody', ([before, after]) => {
  expect(strangersIn(VALID.replace(before, after), VALID)).toEqual([]);
});

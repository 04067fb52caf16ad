import { parseUri, SipMessage } from '#sip';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf, chosen, linesOf, write } from './lines.ts';
import { respelt, SPELLINGS } from './respellings.ts';

const lines = chosen(
  linesOf(
    'MESSAGE sip:bob@b.invalid SIP/2.0',
    [
      'Via: SIP/2.0/UDP [::1]:5070;branch=z9hG4bKa;rport',
      'Max-Forwards: 70',
      'From: "Al B" <sip:al@a.invalid>;tag=xY',
      'To: <sip:bob@b.invalid>',
      'Call-ID: c/1@a.invalid',
      'CSeq: 7 MESSAGE',
      'Allow: ACK, BYE',
      'Authorization: Digest username="a, b", realm="r", nonce="n=", uri="sip:b.invalid", response="00"',
      'Content-Type: text/plain',
    ],
    ['A: b'],
  ),
);

test.for([
  ['start', 'escaped user', 'MESSAGE sip:%62ob@b.invalid SIP/2.0'],
  ['To', 'scheme case', 'To: <SIP:bob@b.invalid>'],
  ['To', 'awkward name', String.raw`To: "Zo${'\xc3\xab'} \"O, <x>;tag=y \\" <sip:bob@b.invalid>`],
  ['To', 'unknown parameter', 'To: <sip:bob@b.invalid>;x-fuzz="a;b, c"'],
  ['CSeq', 'folded by tab', 'CSeq:\r\n\t7 MESSAGE'],
  ['From', 'unquoted name', 'From: Al B <sip:al@a.invalid>;tag=xY'],
  ['From', 'quoted pair', 'From: "\\Al B" <sip:al@a.invalid>;tag=xY'],
  ['From', 'no brackets', 'From: sip:al@a.invalid;tag=xY'],
  ['CSeq', 'leading zeros', 'CSeq: 007 MESSAGE'],
  ['Via', 'parameter case', 'Via: SIP/2.0/UDP [::1]:5070;BRANCH=z9hG4bKa;RPORT'],
  ['Via', 'token case', 'Via: SIP/2.0/udp [::1]:5070;branch=z9hG4bKa;rport'],
  ['Allow', 'one value a row', 'Allow: ACK\r\nAllow: BYE'],
  ['Via', 'spaced delimiters', 'Via: SIP / 2.0 / UDP [::1]:5070 ; branch = z9hG4bKa ; rport'],
  ['From', 'tabs inside', 'From: "Al B"\t<sip:al@a.invalid>;tag=xY'],
  ['CSeq', 'folded inside', 'CSeq: 7\r\n MESSAGE'],
  ['Call-ID', 'compact name', 'i: c/1@a.invalid'],
  ['Call-ID', 'lower-case name', 'call-id: c/1@a.invalid'],
  ['Call-ID', 'upper-case name', 'CALL-ID: c/1@a.invalid'],
  ['CSeq', 'tight colon', 'CSeq:7 MESSAGE'],
  ['CSeq', 'spaced colon', 'CSeq \t:  \t7 MESSAGE'],
  ['CSeq', 'folded value', 'CSeq:\r\n 7 MESSAGE'],
])('%s with %s is %j', ([line, spelling, expected]) => {
  const { text } = lines.find(({ name }) => name === line);
  expect(respelt(lines, [{ line, spelling }]).text).toBe(write(lines).replace(text, expected));
});

test('a header is moved to either end of the headers, and a line is cut inside its text and its line end', () => {
  expect(respelt(lines, [{ line: 'CSeq', spelling: 'moved first' }]).text).toMatch(/^.*\r\nCSeq: 7/);
  expect(respelt(lines, [{ line: 'Via', spelling: 'moved last' }]).text).toMatch(/;rport\r\n\r\nA: b\r\n$/);
  expect(respelt(lines, [{ line: 'start', spelling: 'segmented' }])).toEqual({
    text: write(lines),
    cuts: [17, 34, 36],
  });
});

test('any respellings together leave a legal message that means the same', () => {
  const meaningOf = (text) => {
    const { problems, uri, via, from, to, callId, cseq, contentType, body } = SipMessage.parse(bytesOf(text));
    const addresses = [uri, from.uri, to.uri].map((each) => `${parseUri(each).user}@${parseUri(each).host}`);
    return {
      problems,
      addresses,
      via: [via.host, via.port, via.branch],
      tag: from.tag,
      callId,
      cseq,
      contentType,
      body,
    };
  };
  const all = lines.flatMap(({ name }) => SPELLINGS.map((spelling) => ({ line: name, spelling })));
  const meaning = meaningOf(write(lines));
  expect(meaning.problems).toEqual([]);
  fc.assert(
    fc.property(fc.subarray(all), (some) => void expect(meaningOf(respelt(lines, some).text)).toEqual(meaning)),
    { seed: 1, numRuns: 300 },
  );
});

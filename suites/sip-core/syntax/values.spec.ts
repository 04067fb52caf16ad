import { randomUUID } from 'node:crypto';
import { spec } from 'offhook';
import { withEarlierHops } from './hops.ts';
import { Probe } from './probe.ts';

spec(
  {
    id: 'SIP-SYN-013',
    title: 'white space may surround the separators within a value',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const spaced = probe.request.tamper((text) =>
      text
        .replace('Via: SIP/2.0/', 'Via: SIP / 2.0 / ')
        .replace(';branch=', ' ; branch = ')
        .replace(';tag=', ' ;\ttag = '),
    );
    await probe.expectUnderstood(spaced);
  },
);

spec(
  {
    id: 'SIP-SYN-014',
    title: 'parameter names are understood in any letter case',
    rule: 'RFC 3261 §7.3.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(
      probe.request.tamper((text) => text.replace(';branch=', ';BRANCH=').replace(';tag=', ';TaG=')),
    );
  },
);

spec(
  {
    id: 'SIP-SYN-015',
    title: 'a number may have leading zeros',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const padded = probe.request.header('Max-Forwards', '0069').header('Content-Length', '000');
    await probe.expectUnderstood(padded.tamper((text) => text.replace('\nCSeq: ', '\nCSeq: 000')));
  },
);

spec(
  { id: 'SIP-SYN-016', title: 'a sequence number may be close to 2^31', rule: 'RFC 3261 §8.1.1.5', level: 'SHOULD' },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    // Only the first attempt has the number 1. After a challenge, the party counts on from ours.
    const high = probe.request.tamper((text) => text.replace('\nCSeq: 1 ', `\nCSeq: ${2 ** 31 - 9} `));
    await probe.expectUnderstood(high);
  },
);

spec(
  {
    id: 'SIP-SYN-017',
    title: 'unknown header parameters are accepted, bare or quoted',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const request = probe.request
      .param('Via', 'x-flag', '')
      .param('From', 'x-note', '"a;b, c"')
      .param('To', 'x-tag', 'none');
    await probe.expectUnderstood(request);
  },
);

spec(
  {
    id: 'SIP-SYN-018',
    title: 'a tag and a branch may hold every character of a token',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.2',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const marks = "~'`+_*%!.-";
    const odd = probe.request
      .param('From', 'tag', `${marks}tag`)
      .tamper((text) => text.replace('z9hG4bK', (cookie) => cookie + marks));
    await probe.expectUnderstood(odd);
  },
);

spec(
  {
    id: 'SIP-SYN-019',
    title: 'a Call-ID may hold quotes and brackets that do not pair',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.2',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header('Call-ID', `}"${randomUUID()}<(%@]?/\\:'`));
  },
);

spec(
  {
    id: 'SIP-SYN-020',
    title: 'long values come back whole',
    rule: 'RFC 3261 §8.2.6.2; RFC 4475 §3.1.1.7',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const long = probe.request.header('Call-ID', randomUUID().repeat(6)).param('From', 'tag', randomUUID().repeat(4));
    await probe.expectUnderstood(long);
  },
);

spec(
  {
    id: 'SIP-SYN-021',
    title: 'an earlier Via may name an unknown transport',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.10',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(
      withEarlierHops(probe.request, (hop) => `\r\nVia: ${hop('SCTP', 'second')}\r\nVia: ${hop('PIGEON', 'third')}`),
    );
  },
);

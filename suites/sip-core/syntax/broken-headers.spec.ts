import { expect, spec } from 'offhook';
import { Probe, SILENCE } from './probe.ts';

spec(
  {
    id: 'SIP-SYN-040',
    title: 'a malformed header that nothing needs is ignored',
    rule: 'RFC 3261 §8.2.2; RFC 3261 §16.3; RFC 4475 §3.1.2.12',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header('Date', 'Tue, 09 Mar 2027 14:05:00 CET'));
  },
);

spec(
  {
    id: 'SIP-SYN-041',
    title: 'a request whose CSeq names another method is refused',
    rule: 'RFC 4475 §3.1.2.17; RFC 3261 §8.1.1.5',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefused(
      probe.request.tamper((text) => text.replace(/^(CSeq: \d+) OPTIONS/m, '$1 INFO')),
      400,
    );
  },
);

spec(
  {
    id: 'SIP-SYN-042',
    title: 'a sequence number that does not fit 32 bits is refused',
    rule: 'RFC 4475 §3.1.2.4; RFC 3261 §8.1.1.5',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefused(
      probe.request.tamper((text) => text.replace('\nCSeq: ', '\nCSeq: 9000000000')),
      400,
    );
  },
);

spec(
  {
    id: 'SIP-SYN-044',
    title: 'a request without a Call-ID is refused or dropped',
    rule: 'RFC 4475 §3.3.1; RFC 3261 §8.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefused(probe.request.without('Call-ID'), 400, SILENCE);
  },
);

spec(
  {
    id: 'SIP-SYN-045',
    title: 'a request with two values where one is allowed is refused or dropped',
    rule: 'RFC 4475 §3.3.8; RFC 3261 §7.3.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefused(
      probe.request.tamper((text) => text.replace(/^Call-ID: .*/m, '$&\r\n$&-again')),
      400,
      SILENCE,
    );
  },
);

spec(
  {
    id: 'SIP-SYN-046',
    title: 'separators with nothing between them are refused or dropped',
    rule: 'RFC 4475 §3.1.2.1; RFC 3261 §25.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefused(
      probe.request.tamper((text) => text.replace(/^Via: .*/m, '$&;;,;')),
      400,
      SILENCE,
    );
  },
);

spec(
  {
    id: 'SIP-SYN-047',
    title: 'a quote that never ends is refused, dropped or mended',
    rule: 'RFC 4475 §3.1.2.6',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefusedOrTolerated(probe.request.header('To', `"Front desk <${probe.uri}>`), SILENCE);
  },
);

spec(
  {
    id: 'SIP-SYN-049',
    title: 'a display name that lacks its quotes is refused, or not passed on so',
    rule: 'RFC 4475 §3.1.2.15',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const { forwarded } = await probe.expectRefusedOrTolerated(
      probe.request.header('To', `Desk, front <${probe.uri}>`),
      SILENCE,
    );
    if (forwarded) expect(forwarded.header('To'), 'the To that was passed on').not.toMatch(/^Desk,/);
  },
);

spec(
  {
    id: 'SIP-SYN-050',
    title: 'a branch that is only the magic cookie is refused or served',
    rule: 'RFC 4475 §3.2.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefusedOrTolerated(probe.request.param('Via', 'branch', 'z9hG4bK'));
  },
);

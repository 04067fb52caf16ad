import { customRequest, expect, reply, spec } from 'offhook';
import { Probe } from './probe.ts';

spec(
  {
    id: 'SIP-SYN-032',
    title: 'a method may hold every character of a token',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.2',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures, 'UNHEARD');
    await probe.expectUnderstood(customRequest("x.Odd-1_!*+`'~", probe.uri));
  },
);

spec(
  {
    id: 'SIP-SYN-033',
    title: 'a percent sign in a method is no escape',
    rule: 'RFC 4475 §3.1.1.5; RFC 3261 §25.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures, 'UNHEARD');
    // Unescaped, it would be a CANCEL for no request, and get 481.
    await probe.expectUnderstood(customRequest('C%41NCEL', probe.uri));
  },
);

spec(
  {
    id: 'SIP-SYN-034',
    title: 'a request of RFC 2543, whose Via has no branch, is served',
    rule: 'RFC 3261 §17.2.3; RFC 4475 §3.4.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.param('Via', 'branch', null));
  },
);

spec(
  {
    id: 'SIP-SYN-035',
    title: 'a request of RFC 2543, whose From has no tag, is served',
    rule: 'RFC 3261 §12.1.1; RFC 4475 §3.4.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.param('From', 'tag', null));
  },
);

spec(
  {
    id: 'SIP-SYN-036',
    title: 'a datagram needs no Content-Length',
    rule: 'RFC 3261 §18.3; RFC 3261 §20.14',
    level: 'SHOULD',
  },
  async (fixtures) => {
    if (fixtures.dut.transport !== 'udp') fixtures.dut.skip('It is about datagrams, and the transport is not UDP.');
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.without('Content-Length'));
  },
);

spec(
  {
    id: 'SIP-SYN-037',
    title: 'bytes after the end of the message in a datagram are discarded',
    rule: 'RFC 3261 §18.3; RFC 4475 §3.1.1.8',
  },
  async (fixtures) => {
    if (fixtures.dut.transport !== 'udp') fixtures.dut.skip('It is about datagrams, and the transport is not UDP.');
    const probe = await Probe.open(fixtures);
    const { forwarded } = await probe.expectUnderstood(probe.request.tamper((text) => `${text}left over\r\n`));
    if (forwarded) expect(String(forwarded), 'the request that was passed on').not.toContain('left over');
  },
);

spec(
  {
    id: 'SIP-SYN-039',
    title: 'a response is passed back whether its reason phrase is empty or in UTF-8',
    rule: 'RFC 3261 §7.2; RFC 4475 §3.1.1.12; RFC 4475 §3.1.1.13',
    level: 'SHOULD',
    roles: ['proxy'],
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    for (const reason of ['', 'Très bien, 了解 (100%25)']) {
      const { status, forwarded } = await probe.send(probe.request, reply(200, reason));
      if (!forwarded) fixtures.dut.skip('The device does not pass OPTIONS on.');
      expect(status, `what became of a 200 with the reason phrase "${reason}"`).toBe(200);
    }
  },
);

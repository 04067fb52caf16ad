import { expect, spec } from 'offhook';
import { Probe, SILENCE } from './probe.ts';

spec(
  {
    id: 'SIP-SYN-051',
    title: 'an unknown version of SIP is refused with 505',
    rule: 'RFC 4475 §3.1.2.16; RFC 3261 §21.5.6',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefused(probe.request.startLine(`OPTIONS ${probe.uri} SIP/3.1`), 505);
  },
);

spec(
  {
    id: 'SIP-SYN-052',
    title: 'a Request-URI in angle brackets is refused, or not passed on so',
    rule: 'RFC 4475 §3.1.2.7; RFC 3261 §7.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const { forwarded } = await probe.expectRefusedOrTolerated(
      probe.request.startLine(`OPTIONS <${probe.uri}> SIP/2.0`),
      'any error',
      SILENCE,
    );
    if (forwarded) expect(forwarded.uri, 'the Request-URI that was passed on').not.toContain('<');
  },
);

spec(
  {
    id: 'SIP-SYN-054',
    title: 'extra spaces in the request line are refused, or not passed on',
    rule: 'RFC 4475 §3.1.2.9; RFC 4475 §3.1.2.10; RFC 3261 §7.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const { forwarded } = await probe.expectRefusedOrTolerated(
      probe.request.startLine(`OPTIONS   ${probe.uri}  SIP/2.0 `),
      SILENCE,
    );
    if (forwarded) expect(forwarded.startLine, 'the request line that was passed on').toMatch(/^\S+ \S+ \S+$/);
  },
);

spec(
  {
    id: 'SIP-SYN-055',
    title: 'headers in the Request-URI are refused, or not passed on',
    rule: 'RFC 4475 §3.1.2.11; RFC 3261 §19.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const { forwarded } = await probe.expectRefusedOrTolerated(probe.request.uri(`${probe.uri}?Subject=smuggled`));
    if (forwarded)
      expect([forwarded.uri, ...forwarded.headers('Subject')].join(' '), 'what was passed on').not.toContain(
        'smuggled',
      );
  },
);

spec(
  {
    id: 'SIP-SYN-056',
    title: 'a datagram that ends before its Content-Length is refused',
    rule: 'RFC 3261 §18.3; RFC 4475 §3.1.2.2',
    level: 'SHOULD',
  },
  async (fixtures) => {
    if (fixtures.dut.transport !== 'udp') fixtures.dut.skip('It is about datagrams, and the transport is not UDP.');
    const probe = await Probe.open(fixtures);
    await probe.expectRefused(probe.request.header('Content-Length', 321), 400);
  },
);

spec(
  {
    id: 'SIP-SYN-057',
    title: 'a negative Content-Length is refused',
    rule: 'RFC 4475 §3.1.2.3; RFC 3261 §20.14',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectRefused(probe.request.header('Content-Length', -12), 'any error');
  },
);

spec(
  {
    id: 'SIP-SYN-058',
    title: 'two Content-Lengths that differ are refused',
    rule: 'RFC 4475 §3.3.9; RFC 3261 §7.3.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    // The body may be ignored, so that its type gives no cause for a refusal.
    const request = probe.request
      .body('text/plain', 'abcd\r\n')
      .header('Content-Disposition', 'render;handling=optional');
    await probe.expectRefused(request.header('Content-Length', 6).header('Content-Length', 4), 'any error');
  },
);

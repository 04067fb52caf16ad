import { expect, spec } from 'offhook';
import { earlierHopsIn, withEarlierHops } from './hops.ts';
import { Probe } from './probe.ts';

spec({ id: 'SIP-SYN-001', title: 'compact header names are understood', rule: 'RFC 3261 §7.3.3' }, async (fixtures) => {
  const probe = await Probe.open(fixtures);
  const compact = probe.request.tamper((text) =>
    text
      .replace('\nVia:', '\nv:')
      .replace('\nFrom:', '\nf:')
      .replace('\nTo:', '\nt:')
      .replace('\nCall-ID:', '\ni:')
      .replace('\nContent-Length:', '\nl:'),
  );
  await probe.expectUnderstood(compact);
});

spec(
  {
    id: 'SIP-SYN-002',
    title: 'header names are understood in any letter case',
    rule: 'RFC 3261 §7.3.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const recased = probe.request.tamper((text) =>
      text.replaceAll(/^[\w-]+(?=:)/gm, (name) => name.charAt(0).toLowerCase() + name.slice(1).toUpperCase()),
    );
    await probe.expectUnderstood(recased);
  },
);

spec(
  {
    id: 'SIP-SYN-003',
    title: 'a header may be folded over several lines',
    rule: 'RFC 3261 §7.3.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const folded = probe.request.tamper((text) =>
      text
        .replace('\nTo: ', '\nTo:\r\n ')
        .replace(';tag=', '\r\n\t;tag=')
        .replace(/^(CSeq: \d+) /m, '$1\r\n  '),
    );
    await probe.expectUnderstood(folded);
  },
);

spec(
  {
    id: 'SIP-SYN-004',
    title: "a header's colon may have any white space around it, or none",
    rule: 'RFC 3261 §7.3.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const spaced = probe.request.tamper((text) =>
      text.replace('\nFrom: ', '\nFrom  :\t').replace('\nCSeq: ', '\nCSeq\t:   ').replace('\nCall-ID: ', '\nCall-ID:'),
    );
    await probe.expectUnderstood(spaced);
  },
);

spec(
  {
    id: 'SIP-SYN-005',
    title: 'headers may come in any order',
    rule: 'RFC 3261 §7.3.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const reversed = probe.request.tamper((text) => {
      const [startLine, ...rows] = text.trimEnd().split('\r\n');
      return [startLine, ...rows.toReversed(), '', ''].join('\r\n');
    });
    await probe.expectUnderstood(reversed);
  },
);

spec(
  { id: 'SIP-SYN-006', title: 'the values of a list may be in one row or in several', rule: 'RFC 3261 §7.3.1' },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const mixed = withEarlierHops(
      probe.request,
      (hop) => `, ${hop('UDP', 'second')}\r\nVia: ${hop('UDP', 'third')},${hop('UDP', 'fourth')}`,
    );
    const { response } = await probe.expectUnderstood(mixed);
    expect(earlierHopsIn(response), 'the earlier hops in the response').toEqual(['second', 'third', 'fourth']);
  },
);

spec(
  {
    id: 'SIP-SYN-007',
    title: 'the rows of one header may stand apart, under its long and its compact name',
    rule: 'RFC 3261 §7.3.3; RFC 3261 §7.3.1',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const apart = withEarlierHops(probe.request, (hop) => `\r\nSubject: in between\r\nv: ${hop('UDP', 'second')}`);
    const { response } = await probe.expectUnderstood(apart);
    expect(earlierHopsIn(response), 'the earlier hops in the response').toEqual(['second']);
  },
);

spec(
  {
    id: 'SIP-SYN-008',
    title: 'an unknown header is ignored, whatever its value holds',
    rule: 'RFC 3261 §8.2.2; RFC 3261 §16.3; RFC 4475 §3.1.1.1',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header('X-Odd', ',;= "open <quote ;; ünï'));
  },
);

spec(
  {
    id: 'SIP-SYN-009',
    title: "a header's name may hold every character of a token",
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.2',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header("X-odd.!%*_+`'~", 'plain'));
  },
);

spec(
  {
    id: 'SIP-SYN-010',
    title: 'a header whose value may be empty is accepted empty',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header('Subject', '').header('Supported', ''));
  },
);

spec(
  { id: 'SIP-SYN-011', title: 'a header that belongs in responses is ignored in a request', rule: 'RFC 3261 §7.3.2' },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header('Unsupported', 'everything').header('Min-Expires', 90));
  },
);

spec(
  {
    id: 'SIP-SYN-012',
    title: 'a request may have many headers',
    rule: 'RFC 3261 §7.3; RFC 4475 §3.1.1.7',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    let { request } = probe;
    for (let row = 1; row <= 50; row += 1) request = request.header(`X-${row}`, row);
    await probe.expectUnderstood(request);
  },
);

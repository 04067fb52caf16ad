import { describe, expect, test } from 'vitest';
import { ALICE, BOB, DEVICE, journalOf, received, sent, sipBytes, step, warning } from '../testing/journals.ts';
import { buildLadder } from './ladder.ts';

const at = (host, port) => ({ host, port });

function ladderOf(entries, device = DEVICE) {
  const { lanes, rows } = buildLadder(journalOf(entries), device);
  return {
    lanes: lanes.map(({ title }) => title),
    rows: rows.map((row) =>
      row.kind === 'rung' ? `${row.from.title} > ${row.to.title} ${row.label}` : `${row.kind} ${row.text ?? row.count}`,
    ),
  };
}

describe('lanes', () => {
  test('the device stands between caller and callee, even if it relays the bytes unchanged', () => {
    expect(ladderOf([sent(0, 'alice', 'INVITE'), received(1, 'bob', 'INVITE')])).toEqual({
      lanes: ['alice', 'lab-proxy', 'bob'],
      rows: ['alice > lab-proxy INVITE', 'lab-proxy > bob INVITE'],
    });
  });

  test.each(['udp', 'tcp'])("the device's ephemeral %s ports add no lane, though we answer to them", (transport) => {
    const entries = [50_001, 50_002].flatMap((port) => [
      received(0, 'alice', 'OPTIONS', { transport, remote: at('127.0.0.1', port) }),
      sent(1, 'alice', '200 OK (OPTIONS)', { transport, remote: at('127.0.0.1', port) }),
    ]);
    expect(ladderOf(entries).lanes).toEqual(['alice', 'lab-proxy']);
  });

  test('another service on loopback has a lane of its own; another port of a remote device does not', () => {
    const toPorts = (host) => [5060, 5070].map((port) => sent(0, 'alice', 'INVITE', { remote: at(host, port) }));
    expect(ladderOf(toPorts('127.0.0.1')).lanes).toEqual(['alice', 'lab-proxy', '127.0.0.1:5070']);
    expect(ladderOf(toPorts('192.0.2.1'), { ...DEVICE, address: '192.0.2.1:5060' }).lanes).toEqual([
      'alice',
      'lab-proxy',
    ]);
  });

  test("another host's ephemeral ports join the service that we called there", () => {
    const tcp = (host, port) => ({ transport: 'tcp', remote: at(host, port) });
    const entries = [
      received(0, 'alice', 'BYE', tcp('192.0.2.9', 50_001)),
      sent(1, 'alice', 'INVITE', tcp('192.0.2.9', 5070)),
      received(2, 'alice', 'BYE', tcp('192.0.2.8', 50_002)),
      received(3, 'alice', 'BYE', tcp('192.0.2.8', 50_003)),
    ];
    expect(ladderOf(entries).lanes).toEqual(['alice', '192.0.2.9:5070', '192.0.2.8']);
  });

  test.each([
    ['pbx.example:5060', '192.0.2.1'],
    ['pbx.example', '192.0.2.1'],
    ['[::1]:5060', '::1'],
    ['127.0.0.1:5060', '::ffff:127.0.0.1'],
  ])('the device %s is recognised at %s', (address, host) => {
    const entries = [sent(0, 'alice', 'REGISTER', { remote: at(host, 5060) })];
    expect(ladderOf(entries, { ...DEVICE, address }).lanes).toEqual(['alice', 'lab-proxy']);
  });

  test('parties past the twelfth lane share one', () => {
    const { lanes, rows } = ladderOf(Array.from({ length: 100 }, (_, index) => sent(index, `p${index}`, 'REGISTER')));
    expect(lanes).toHaveLength(12);
    expect(rows.at(-1)).toBe('others > lab-proxy REGISTER');
  });
});

describe('between two of our parties', () => {
  test('a message is one rung, and one that was lost still points at its party', () => {
    const entries = [
      sent(0, 'alice', 'INVITE', { remote: BOB }),
      sent(500, 'alice', 'INVITE', { remote: BOB, retransmission: true }),
      received(501, 'bob', 'INVITE', { remote: ALICE }),
      sent(502, 'bob', '200 OK (INVITE)', { remote: ALICE }),
      received(503, 'alice', '200 OK (INVITE)', { remote: BOB }),
    ];
    expect(ladderOf(entries)).toEqual({
      lanes: ['alice', 'bob'],
      rows: ['alice > bob INVITE', 'alice > bob INVITE', 'bob > alice 200 OK (INVITE)'],
    });
  });

  test('also from an ephemeral port to a wildcard socket', () => {
    const entries = [
      sent(0, 'alice', 'INVITE', { transport: 'tcp', remote: BOB }),
      received(1, 'bob', 'INVITE', {
        transport: 'tcp',
        local: at('0.0.0.0', BOB.port),
        remote: at('127.0.0.1', 50_000),
      }),
    ];
    expect(ladderOf(entries)).toEqual({ lanes: ['alice', 'bob'], rows: ['alice > bob INVITE'] });
  });
});

test('a failure is marked once, when its step ended; a warning, when it was given', () => {
  const failure = 'alice waitResponse ended on Timeout: no 200\n  Rule: RFC 3261';
  const entries = [
    step(1, [0, 30], 'alice', 'makeCall', { failure }),
    step(2, [0, 30], 'alice', 'waitResponse', { parent: 1, failure }),
    sent(1, 'alice', 'INVITE'),
    warning(10, 'alice', 'no Date'),
    sent(40, 'alice', 'CANCEL'),
  ];
  expect(ladderOf(entries).rows).toEqual([
    'alice > lab-proxy INVITE',
    'warning alice: no Date',
    'failure alice waitResponse ended on Timeout: no 200',
    'alice > lab-proxy CANCEL',
  ]);
});

test('calls are numbered by Call-ID, in long or compact form, never from a body', () => {
  const entries = [
    sipBytes('INVITE', { callId: 'a' }),
    sipBytes('INVITE', { callId: 'b' }),
    Buffer.from('BYE sip:x SIP/2.0\r\nI : a\r\n\r\n'),
    Buffer.from('NOTIFY sip:x SIP/2.0\r\n\r\nCall-ID: b\r\n'),
  ].map((bytes, index) => sent(index, 'alice', 'x', { bytes }));
  expect(buildLadder(journalOf(entries), DEVICE).rows.map(({ call }) => call)).toEqual([1, 2, 1, undefined]);
});

test('a huge journal keeps its beginning, its end and its failure, and counts the rest', () => {
  const entries = Array.from({ length: 20_000 }, (_, index) => sent(index, 'alice', `m${index}`));
  const { rows } = ladderOf([step(1, [0, 9000.5], 'alice', 'sleep', { failure: 'here' }), ...entries]);
  const gaps = rows.filter((row) => row.startsWith('gap')).map((row) => Number(row.slice(4)));

  expect(rows.length - gaps.length).toBeLessThanOrEqual(400);
  expect(rows.length - gaps.length + gaps[0] + gaps[1]).toBe(20_001);
  expect([rows[0], rows[rows.indexOf('failure here') - 1], rows.at(-1)]).toEqual(
    ['m0', 'm9000', 'm19999'].map((label) => `alice > lab-proxy ${label}`),
  );
});

test('a journal with no message has no ladder', () => {
  expect(buildLadder(journalOf([step(1, [0, 1], 'alice', 'sleep')]), DEVICE)).toBeUndefined();
});

import { expect, test } from 'vitest';
import { formatAddress } from '#core';
import { ALICE, BOB, journalOf, received, sent, START } from '../testing/journals.ts';
import { packetsOf } from './packets.ts';

const at = (host, port) => ({ host, port });
const routesOf = (...entries) =>
  packetsOf(journalOf(entries)).map(
    ({ transport, source, destination }) => `${transport} ${formatAddress(source)} > ${formatAddress(destination)}`,
  );

test('SIP on 5060 keeps its addresses, time and bytes', () => {
  const message = received(1.5, 'alice', '200 OK (REGISTER)');
  expect(packetsOf(journalOf([message]))).toEqual([
    { time: START + 1.5, transport: 'udp', source: message.remote, destination: ALICE, payload: message.bytes },
  ]);
});

test.each([
  ['tls', 5061],
  ['wss', 443],
  ['ws', 8080],
  ['tcp', 44_818],
])('SIP over %s on %d becomes TCP on 5060', (transport, port) => {
  const wire = { transport, remote: at('127.0.0.2', port) };
  expect(routesOf(sent(0, 'alice', 'OPTIONS', wire), received(1, 'alice', '200 OK (OPTIONS)', wire))).toEqual([
    'tcp 127.0.0.1:40001 > 127.0.0.2:5060',
    'tcp 127.0.0.2:5060 > 127.0.0.1:40001',
  ]);
});

test.each([
  [443, '127.0.0.2', 50_443],
  [5060, '127.0.0.1', 55_060],
  [5060, '127.0.0.2', 5060],
])('our port %d towards %s is written as %d', (port, host, written) => {
  const message = sent(0, 'alice', 'OPTIONS', { local: at('127.0.0.1', port), remote: at(host, 5070) });
  expect(routesOf(message)).toEqual([`udp 127.0.0.1:${written} > ${host}:5060`]);
});

test('HTTP gets port 80, and any other protocol keeps its ports', () => {
  const remote = at('127.0.0.1', 8443);
  expect(
    routesOf(
      sent(0, 'alice', 'GET', { protocol: 'http', transport: 'tls', remote }),
      sent(1, 'alice', 'x', { protocol: 'stun', remote }),
    ),
  ).toEqual(['tcp 127.0.0.1:40001 > 127.0.0.1:80', 'udp 127.0.0.1:40001 > 127.0.0.1:8443']);
});

test('a message between our parties is one packet, and its answer is in the same flow', () => {
  expect(
    routesOf(
      sent(0, 'alice', 'INVITE', { remote: BOB, local: at('0.0.0.0', ALICE.port) }),
      received(1, 'bob', 'INVITE', { remote: ALICE }),
      sent(2, 'bob', '200 OK (INVITE)', { remote: ALICE }),
      received(3, 'alice', '200 OK (INVITE)', { remote: BOB }),
    ),
  ).toEqual(['udp 127.0.0.1:40001 > 127.0.0.1:5060', 'udp 127.0.0.1:5060 > 127.0.0.1:40001']);
});

test.each([
  ['::', '::ffff:127.0.0.1', '0.0.0.0:40001 > 127.0.0.1:5060'],
  ['0.0.0.0', 'fe80::1%eth0', '[::]:40001 > [fe80::1]:5060'],
  ['', 'pbx.example', '0.0.0.0:40001 > 0.0.0.0:5060'],
])('from %j to %s, both ends are of one IP family', (local, remote, route) => {
  const message = sent(0, 'alice', 'OPTIONS', { local: at(local, 40_001), remote: at(remote, 5060) });
  expect(routesOf(message)).toEqual([`udp ${route}`]);
});

test('a connection that the device opened is shown opened from our end, once', () => {
  const wire = { transport: 'tls', local: at('127.0.0.1', 5061), remote: at('127.0.0.2', 50_001) };
  const packets = packetsOf(journalOf([received(0, 'bob', 'INVITE', wire), received(1, 'bob', 'CANCEL', wire)]));
  expect(packets.map(({ source, payload }) => [source.port, payload.length > 0])).toEqual([
    [5061, false],
    [5060, true],
    [5060, true],
  ]);
});

test('a datagram too large to be sent is left out', () => {
  const entries = [65_507, 65_508].map((size) => sent(0, 'alice', 'INFO', { bytes: Buffer.alloc(size) }));
  expect(packetsOf(journalOf(entries)).map(({ payload }) => payload.length)).toEqual([65_507]);
});

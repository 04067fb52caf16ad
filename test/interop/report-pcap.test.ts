// The capture in a report, as Wireshark's own dissectors read it with their default preferences.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeAllureResults } from '../../reporters/allure/results.ts';
import { allureResultsIn, folderWith } from '../../reporters/testing/folders.ts';
import * as journals from '../../reporters/testing/journals.ts';

const { ALICE, BOB, journalOf, received, resultOf, runOf, sent, sipBytes, START } = journals;
const at = (host, port) => ({ host, port });

function tshark(...args) {
  const env = { ...process.env, WIRESHARK_CONFIG_DIR: folderWith() };
  const output = execFileSync('tshark', args, { env, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 });
  return output.split('\n').filter(Boolean);
}

/** Returns a function that lists fields of the packets that pass a display filter. */
function captureOf(entries) {
  const folder = folderWith();
  writeAllureResults(runOf([resultOf({ journal: journalOf(entries) })]), folder);
  const file = join(folder, 'capture.pcap');
  writeFileSync(file, allureResultsIn(folder)[0].attachment('Capture'));
  const list = (filter, ...fields) =>
    tshark('-n', '-r', file, '-Y', filter, '-T', 'fields', ...fields.flatMap((field) => ['-e', field]));
  expect(list('_ws.malformed || _ws.expert.severity >= warning', 'frame.number', '_ws.expert.message')).toEqual([]);
  return list;
}

test.each([
  ['udp', '127.0.0.1', 5060],
  ['udp', '::1', 5070],
  ['tcp', '::1', 5060],
  ['tls', '127.0.0.1', 5061],
  ['ws', '127.0.0.1', 8080],
  ['wss', '127.0.0.1', 443],
])('a call over %s to %s port %d reads as SIP, at the times of the journal', (transport, host, port) => {
  const wire = { transport, local: at(host, ALICE.port), remote: at(host, port) };
  const list = captureOf([
    sent(0, 'alice', 'INVITE', { ...wire, bytes: sipBytes('INVITE', { body: 'ü'.repeat(4000) }) }),
    received(1.5, 'alice', '200 OK (INVITE)', wire),
    sent(2, 'alice', 'ACK', wire),
    received(1000, 'alice', 'BYE', wire),
  ]);
  const seconds = START / 1000;
  expect(list('sip', 'frame.time_epoch', 'sip.Method', 'sip.Status-Code', 'sip.Content-Length')).toEqual([
    `${seconds}.000000000\tINVITE\t\t8000`,
    `${seconds}.001500000\t\t200\t0`,
    `${seconds}.002000000\tACK\t\t0`,
    `${seconds + 1}.000000000\tBYE\t\t0`,
  ]);
});

test.each([
  ['udp', 'remote', sent],
  ['udp', 'local', received],
  ['tcp', 'remote', sent],
  ['tcp', 'remote', received],
  ['tcp', 'local', sent],
  ['tcp', 'local', received],
])('SIP is SIP on every %s port that a dissector claims, at the %s end (%#)', (transport, end, message) => {
  const claims = tshark('-G', 'decodes').map((line) => line.split('\t'));
  const ports = claims.filter(([table]) => table === `${transport}.port`).map(([, port]) => Number(port));
  expect(ports.length).toBeGreaterThan(100);
  const entries = ports.map((port, index) => {
    const bytes = sipBytes('OPTIONS', { callId: `port-${port}`, branch: index });
    const ends = { local: at('127.0.0.1', 40_000 + index), remote: at('127.0.0.1', 5060) };
    return message(index, 'alice', 'OPTIONS', { transport, bytes, ...ends, [end]: at('127.0.0.1', port) });
  });
  expect(captureOf(entries)('sip', 'sip.Call-ID')).toEqual(ports.map((port) => `port-${port}`));
});

test('WebSocket messages without Content-Length are told apart', () => {
  // RFC 7118 §5.1: the frame delimits the message.
  const framed = (label) => ({
    transport: 'ws',
    bytes: Buffer.from(String(sipBytes(label, { body: 'hello' })).replace('Content-Length: 5\r\n', '')),
  });
  const list = captureOf(['MESSAGE', 'INFO'].map((label, index) => sent(index, 'alice', label, framed(label))));
  expect(list('sip', 'sip.Method')).toEqual(['MESSAGE', 'INFO']);
});

test.each(['udp', 'tls'])('a message between two of our parties is there once, over %s', (transport) => {
  const list = captureOf([
    sent(0, 'alice', 'OPTIONS', { transport, remote: BOB }),
    received(1, 'bob', 'OPTIONS', { transport, remote: ALICE }),
    sent(2, 'bob', '200 OK (OPTIONS)', { transport, remote: ALICE }),
    received(3, 'alice', '200 OK (OPTIONS)', { transport, remote: BOB }),
  ]);
  expect(list('sip', 'sip.Method', 'sip.Status-Code')).toEqual(['OPTIONS\t', '\t200']);
});

test.each([
  ['client', sent, received],
  ['server', received, sent],
])('HTTPS reads as HTTP when we are the %s', (_, ask, answer) => {
  const wire = (text) => ({
    protocol: 'http',
    transport: 'tls',
    remote: at('127.0.0.1', 443),
    bytes: Buffer.from(text),
  });
  const list = captureOf([
    ask(0, 'alice', 'GET', wire('GET /calls HTTP/1.1\r\nHost: pbx\r\nAuthorization: Basic ********\r\n\r\n')),
    answer(1, 'alice', '200', wire('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n[]')),
  ]);
  expect(list('http', 'http.request.method', 'http.response.code')).toEqual(['GET\t', '\t200']);
});

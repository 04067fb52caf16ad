import { expect, test } from 'vitest';
import { HOSTILE, journalOf, LOG_ALL, logged, received, sent, step, warning } from '../testing/journals.ts';
import { renderMessageLog } from './message-log.ts';

const bytes = (text) => ({ bytes: Buffer.from(text) });
const JOURNAL = journalOf([
  step(1, [0, 30], 'alice', 'message', { detail: 'to bob', output: 'Timeout', resolution: 'WARNING' }),
  sent(1, 'alice', 'MESSAGE', bytes('MESSAGE sip:bob SIP/2.0\r\nl: 7\r\n\r\ngrüße')),
  sent(2, 'alice', 'MESSAGE', { ...bytes('again'), retransmission: true }),
  received(3, 'bob', 'OPTIONS', bytes('OPTIONS sip:bob SIP/2.0\r\n\r\n')),
  logged(4, 'bob', 'user', 'hello'),
  warning(31, 'alice', 'message ended on Timeout'),
]);

function headings(settings) {
  const log = renderMessageLog(JOURNAL, { ...LOG_ALL, timestamps: false, ...settings });
  return log.match(/^\S+ \[\w+\] \w+/gm);
}

test('all of a journal, in the order of time', () => {
  expect(renderMessageLog(JOURNAL, LOG_ALL)).toMatchInlineSnapshot(`
    "2025-01-02T03:04:05.000Z +0.000 alice [flow] enter message to bob
    2025-01-02T03:04:05.001Z +0.001 alice [sent] MESSAGE, udp 127.0.0.1:40001 -> 127.0.0.1:5060, 40 bytes
        MESSAGE sip:bob SIP/2.0
        l: 7

        grüße

    2025-01-02T03:04:05.002Z +0.002 alice [sent] MESSAGE, udp 127.0.0.1:40001 -> 127.0.0.1:5060, 5 bytes, retransmission
    2025-01-02T03:04:05.003Z +0.003 bob [received] OPTIONS, udp 127.0.0.1:5060 -> 127.0.0.1:40002, 27 bytes
        OPTIONS sip:bob SIP/2.0

    2025-01-02T03:04:05.004Z +0.004 bob [user] hello
    2025-01-02T03:04:05.030Z +0.030 alice [flow] exit message: Timeout (WARNING) after 30 ms
    2025-01-02T03:04:05.031Z +0.031 alice [errors] WARNING message ended on Timeout
    "
  `);
});

test.each([
  ['sent', ['alice [sent] MESSAGE', 'alice [sent] MESSAGE']],
  ['received', ['bob [received] OPTIONS']],
  ['flow', ['alice [flow] enter', 'alice [flow] exit']],
  ['user', ['bob [user] hello']],
  ['errors', ['alice [errors] WARNING']],
])('the category %s selects its own records', (category, expected) => {
  expect(headings({ categories: [category] })).toEqual(expected);
});

test('channels select parties', () => {
  expect(headings({ channels: ['bob'] })).toEqual(['bob [received] OPTIONS', 'bob [user] hello']);
});

test('settings that select nothing give no log', () => {
  expect(renderMessageLog(JOURNAL, { ...LOG_ALL, categories: ['media'] })).toBe('');
});

test('bytes that are not UTF-8 are shown, each as an escape', () => {
  const journal = journalOf([received(0, 'bob', 'INFO', { bytes: Buffer.from([0x41, 0x00, 0x80, 0xff]) })]);
  expect(renderMessageLog(journal, LOG_ALL)).toContain('\n    A\\x00\\x80\\xff\n');
});

test("a device's text can neither steer a terminal nor pose as a record", () => {
  const text = `${HOSTILE}\nbob [user] forged\rbob [user] forged`;
  const log = renderMessageLog(journalOf([received(0, 'bob', text, bytes(text))]), { ...LOG_ALL, timestamps: false });
  expect(log.match(/^\S/gm)).toHaveLength(1);
  for (const character of ['\x1b', '\0', '\r', '\u202e']) expect(log).not.toContain(character);
});

test('a huge message and a huge journal are cut, and the log says by how much', () => {
  const entries = Array.from({ length: 5000 }, (_, index) => logged(index, 'bob', 'user', 'x'));
  const log = renderMessageLog(journalOf([sent(0, 'bob', 'INFO', bytes('x'.repeat(20_000))), ...entries]), LOG_ALL);
  expect(log.match(/^ *….*/gm)).toEqual([
    '    … 3616 more bytes',
    '… 3001 records left out; the capture has every message …',
  ]);
});

import { expect, test } from 'vitest';
import { FIN, pcap, tcp } from '../../../net/capture/testing/frames.ts';
import { decode, SDP, sip } from '../testing/decode.ts';

const [INVITE, ACK, BYE] = [sip('INVITE', SDP), sip('ACK'), sip('BYE')];

function segments(text, size) {
  const bytes = Buffer.from(text);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    tcp(index * size, bytes.subarray(index * size, (index + 1) * size)),
  );
}

test.each([1, 100, 5000])('messages in segments of %i bytes are each seen once', async (size) => {
  const file = pcap(segments(`\r\n\r\n${INVITE}${ACK}\r\n${BYE}`, size));
  expect(await decode(file)).toMatchObject({ names: ['INVITE', 'ACK', 'BYE'], verdicts: [] });
});

test('a capture that starts in mid-message is read from the next one', async () => {
  expect(await decode(pcap(segments(INVITE.slice(50) + BYE, 100)))).toMatchObject({ names: ['BYE'], verdicts: [] });
});

test('a gap is a warning, and reading goes on after it', async () => {
  const { status, names, verdicts } = await decode(pcap(segments(INVITE + BYE, 100).toSpliced(1, 1)));
  expect([status, names]).toEqual([0, ['INVITE', 'gap in a connection', 'BYE']]);
  expect(verdicts).toEqual([expect.stringContaining('lacks the end'), expect.stringContaining('lacks 100 bytes')]);
});

test('a message without Content-Length is an error, and reading goes on after it', async () => {
  expect(await decode(pcap(segments(ACK.replace(/Content-Length.*\r\n/, '') + BYE, 5000)))).toMatchObject({
    names: ['ACK', 'BYE'],
    verdicts: [expect.stringContaining('error: Content-Length is missing')],
  });
});

test.each([
  [FIN, 'error: The connection closes in the middle'],
  [0, 'warning: The capture lacks the end'],
])('an unfinished message is the fault of whoever stopped (flags %i)', async (flags, verdict) => {
  const { verdicts } = await decode(pcap([tcp(1, INVITE.slice(0, -5), { flags })]));
  expect(verdicts).toEqual([expect.stringContaining(verdict)]);
});

test('HTTP is not SIP', async () => {
  const file = pcap(segments('GET http://h/ HTTP/1.1\r\nContent-Length: 0\r\n\r\n', 10));
  expect(await decode(file)).toMatchObject({ lines: [], err: [expect.stringContaining('1 TCP stream')] });
});

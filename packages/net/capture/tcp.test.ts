import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ACK, eventsOf, FIN, pcap, RST, storyOf, SYN, tcp } from './testing/frames.ts';

const open = (sequence = 0) => tcp(sequence, '', { flags: SYN });
const close = (sequence) => tcp(sequence, '', { flags: FIN | ACK });
const reply = (acknowledged, text) => tcp(1, text, { back: true, acknowledged });

test.each([
  ['segments are put in order', [open(), tcp(3, 'cd'), close(5), tcp(1, 'ab')], 'ab cd closed'],
  ['repeated bytes come once', [open(), tcp(1, 'ab'), open(), tcp(1, 'ab'), tcp(2, 'bcd'), close(5)], 'ab cd closed'],
  ['a retransmission after the end is not new', [tcp(1, 'ab'), close(3), tcp(1, 'ab')], 'ab closed'],
  ['sequence numbers wrap', [open(-3), tcp(1, 'd'), tcp(-2, 'abc')], 'abc d lost'],
  ['a capture may start in mid-stream', [tcp(5000, 'ab'), tcp(5002, 'cd')], 'ab cd lost'],
  ['a keep-alive byte is not data', [tcp(1, 'ab'), tcp(2, '\0'), tcp(3, 'c')], 'ab c lost'],
  ['what a reset carries is not data', [tcp(1, 'ab'), tcp(3, 'why', { flags: RST })], 'ab lost'],
  ['what follows a gap comes at the end', [tcp(1, 'ab'), tcp(6, 'f'), close(7)], 'ab [3]f closed'],
  ['a gap before the FIN is not a clean close', [tcp(1, 'ab'), close(9)], 'ab lost'],
  ['an acknowledged gap is skipped at once', [tcp(1, 'a'), tcp(6, 'f'), reply(7, 'r')], 'a [4]f r lost lost'],
  ['any other gap is waited for', [tcp(1, 'a'), tcp(3, 'c'), reply(2, 'r'), tcp(2, 'b')], 'a r b c lost lost'],
  ['bytes cut by the snapshot length are a gap', [tcp(1, 'abcd').subarray(0, -3), tcp(5, 'e')], 'a [3]e lost'],
  ['a new SYN on the same ports starts anew', [open(), tcp(1, 'ab'), open(900), tcp(901, 'x')], 'ab lost x lost'],
  ['so does a far-off sequence number', [tcp(1, 'ab'), close(3), tcp(2 ** 30, 'x')], 'ab closed x lost'],
])('%s', async (_, frames, story) => {
  expect((await storyOf(pcap(frames))).join(' ')).toBe(story);
});

test('each direction is a stream, and early bytes belong to the frame that made them readable', async () => {
  const events = await eventsOf(pcap([open(), tcp(2, 'b'), reply(1, 'r'), tcp(1, 'a')]));
  const data = events.filter(({ kind }) => kind === 'data');
  expect(data.map(({ payload, frame, stream, source }) => [`${payload}`, frame, stream, source.port])).toEqual([
    ['r', 3, 2, 2000],
    ['a', 4, 1, 1000],
    ['b', 4, 1, 1000],
  ]);
});

test('only 1,024 segments wait for a missing one', async () => {
  const early = Array.from({ length: 1025 }, (_, index) => tcp(2 + index, 'x'));
  const story = await storyOf(pcap([open(), ...early, tcp(1, 'a')]));
  expect([story[0], story.includes('a')]).toEqual(['[1]x', false]);
});

test('only 20,000 streams are followed, and the quietest is ended first', async () => {
  const others = Array.from({ length: 20_000 }, (_, index) => tcp(0, '', { flags: SYN, port: 3000 + index }));
  expect(await storyOf(pcap([tcp(1, 'a'), ...others, tcp(2, 'b')]))).toEqual(['a', 'lost', 'b', 'lost']);
});

test('any order of overlapping segments gives the stream', async () => {
  const text = 'abcdefghijklmnopqrstuvwxyz';
  const lengths = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 26, maxLength: 26 });
  const order = fc.shuffledSubarray(
    Array.from(text, (_, at) => at),
    { minLength: 26 },
  );
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: -30, max: 5 }), lengths, order, async (first, sizes, offsets) => {
      const segments = offsets.map((at) => tcp(first + 1 + at, text.slice(at, at + sizes[at])));
      expect((await storyOf(pcap([open(first), close(first + 27), ...segments]))).join('')).toBe(`${text}closed`);
    }),
    { seed: 9293 },
  );
});

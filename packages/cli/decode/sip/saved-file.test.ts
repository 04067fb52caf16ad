import { expect, test } from 'vitest';
import { decode, SDP, sip } from '../testing/decode.ts';

const INVITE = sip('INVITE', SDP);
const LINE_FEEDS = 'warning: The message has lines that end in LF, not CRLF';
const bare = (text) => text.replaceAll('\r', '');
const stating = (length) => INVITE.replace(/Length: \d+/, `Length: ${length}`);

test.each([
  ['a UTF-8 mark', Buffer.from(`\ufeff${INVITE}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${INVITE}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${INVITE}`, 'utf16le').swap16()],
])('a file saved with %s reads like a clean one', async (_, content) => {
  const [clean] = (await decode(INVITE)).lines;
  expect((await decode(content)).lines).toEqual([{ ...clean, problems: [], file: expect.any(String) }]);
});

test.each([
  ['that counts CRLF', bare(INVITE)],
  ['that counts LF', bare(stating(bare(SDP).length))],
])('an LF file with a Content-Length %s gets one warning', async (_, content) => {
  expect(await decode(content)).toMatchObject({ status: 0, verdicts: [LINE_FEEDS] });
});

test.each([1, 2])('an LF file that lost its last %i line ends gets a warning for it', async (count) => {
  const { verdicts } = await decode(bare(sip('BYE')).slice(0, -count));
  expect(verdicts).toEqual([LINE_FEEDS, expect.stringContaining('warning: The file has no empty line')]);
});

test("an LF file's Content-Length may be a tenth too long, with a warning, and no more", async () => {
  const limit = Math.floor(SDP.length * 1.1);
  expect((await decode(bare(stating(limit)))).verdicts).toEqual([
    expect.stringMatching(/^warning: Content-Length is \d+, but the body has \d+ bytes as saved/),
    LINE_FEEDS,
  ]);
  expect((await decode(bare(stating(limit + 1)))).verdicts[0]).toMatch(/^error: Content-Length is \d+, but/);
});

test.each([
  [stating(SDP.length + 1), 'error: Content-Length is'],
  [sip('BYE').slice(0, -2), 'error: The message has no empty line'],
])('a CRLF file is judged byte for byte (%#)', async (content, verdict) => {
  expect(await decode(content)).toMatchObject({ status: 1, verdicts: [expect.stringContaining(verdict)] });
});

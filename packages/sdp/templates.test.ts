import { expect, test } from 'vitest';
import { parseSdp } from './parse.ts';
import { SDP_TEMPLATES } from './templates.ts';
import { linesOf } from './testing/sdp.ts';

const LOCAL = { address: '::1', port: 4000 };

test.each([
  ['simpleSession', ['m=audio 4000 RTP/AVP 0 101']],
  ['simpleSecureSession', ['m=audio 4000 RTP/SAVP 0 101']],
  ['multipleSessions', ['m=audio 4000 RTP/AVP 0 101', 'm=audio 4002 RTP/AVP 8 101']],
  ['g723At5.3', ['m=audio 4000 RTP/AVP 4 101', 'a=fmtp:4 bitrate=5.3;annexa=no', 'a=ptime:30']],
  ['g729AnnexA', ['m=audio 4000 RTP/AVP 18 101', 'a=fmtp:18 annexb=no']],
  ['amrOctetAligned', ['a=rtpmap:97 AMR/8000', 'a=fmtp:97 octet-align=1']],
])('%s is legal and has %j', (name, lines) => {
  const text = SDP_TEMPLATES[name](LOCAL);
  expect(parseSdp(text).problems).toEqual([]);
  expect(text.split('\r\n')).toEqual(expect.arrayContaining(['c=IN IP6 ::1', ...lines]));
});

test('each secure session has a key of its own, of 30 bytes (RFC 4568 §6.2.1)', () => {
  const [first, second] = [1, 2].map(() => linesOf(SDP_TEMPLATES.simpleSecureSession(LOCAL), 'a=crypto')[0]);
  expect(first).toMatch(/^a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:[A-Za-z\d+/]{40}$/);
  expect(second).not.toBe(first);
});

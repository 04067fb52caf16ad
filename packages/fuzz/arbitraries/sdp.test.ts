import { parseSdp } from '#sdp';
import { expect, test } from 'vitest';
import { sdp } from './index.ts';
import { samplesOf, smallest, unreached } from './testing/samples.ts';

const texts = samplesOf(sdp(), 600).map(({ body }) => body);

test('descriptions are legal, and every stream is read', () => {
  expect(texts.flatMap((text) => parseSdp(text).problems)).toEqual([]);
  expect(texts.map((text) => parseSdp(text).media.length)).toEqual(texts.map((text) => text.split('\nm=').length - 1));
});

test('media goes nowhere unless it is told where', () => {
  const placesOf = (list) => list.flatMap((text) => parseSdp(text).media.map((own) => `${own.address} ${own.port}`));
  expect(placesOf(texts).filter((place) => !/(?:\.invalid|^127\.0\.0\.1) [09]$/.test(place))).toEqual([]);
  const pinned = samplesOf(sdp({ address: '::1', port: 4000 }), 100).map(({ body }) => body);
  expect(new Set(placesOf(pinned))).toEqual(new Set(['::1 4000']));
  expect(pinned.flatMap((text) => parseSdp(text).problems)).toEqual([]);
});

test('the rare forms are reached', () => {
  const lines = Object.fromEntries([...'iuepbrz'].map((type) => [type, new RegExp(`\n${type}=`)]));
  const forms = { noStream: /^(?![^]*\nm=)/, keys: /a=crypto/, fax: /udptl/, video: /H264/, refused: /m=audio 0 / };
  expect(unreached(texts, { ...lines, ...forms, ownAddress: /\nm=.*\r\nc=/ })).toEqual([]);
});

test('a description shrinks to the stream that matters', () => {
  expect(smallest(sdp(), ({ body }) => body.includes('m=video')).body).toMatch(
    /^v=0\r\no=- 0 0 IN IP4 a.invalid\r\ns=-\r\nc=IN IP4 a.invalid\r\nt=0 0\r\nm=video 9 RTP\/AVP 97\r\na=rtpmap:97 H264\/90000\r\n$/,
  );
});

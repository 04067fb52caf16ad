import { describe, expect, test } from 'vitest';
import { MAX_MESSAGE_BYTES, StreamFramer } from './index.ts';
import { request } from './testing/messages.ts';

const ACK = request('ACK').toString();
const BYE = request('BYE', { 'Content-Length': undefined, 'l ': '\r\n 10' }, '\r\n\r\nž\r\n\r\n').toString();

function frames(...chunks) {
  const framer = new StreamFramer();
  return chunks
    .flatMap((chunk) => framer.push(Buffer.from(chunk)))
    .map((frame) => frame.message?.toString() ?? frame.problem?.message ?? frame.kind);
}

test('ACK and BYE in one segment are two messages', () => {
  expect(frames(ACK + BYE)).toEqual([ACK, BYE]);
});

test('a stream split at any byte, even inside CRLF, gives every message once', () => {
  const stream = Buffer.from(`\r\n${ACK}\r\n\r\n${BYE}\r\n${ACK}`);
  for (let at = 0; at <= stream.length; at++) {
    expect(frames(stream.subarray(0, at), stream.subarray(at))).toEqual([ACK, 'ping', BYE, ACK]);
  }
});

test('each double CRLF is a ping, and single ones on both sides of a message are not', () => {
  expect(frames('\r\n\r\n\r\n\r\n\r\n', ACK, '\r\n')).toEqual(['ping', 'ping', ACK]);
});

test('lines may end in a bare LF', () => {
  const bare = ACK.replaceAll('\r', '');
  expect(frames(bare + bare)).toEqual([bare, bare]);
});

test('the caller may reuse its chunk', () => {
  const framer = new StreamFramer();
  const chunk = Buffer.from(ACK + ACK.slice(0, 9));
  const [{ message }] = framer.push(chunk);
  chunk.fill(0);
  expect([message.toString(), framer.pending.toString()]).toEqual([ACK, ACK.slice(0, 9)]);
});

test('a message of the largest size, fed a byte at a time, is framed', () => {
  const padding = MAX_MESSAGE_BYTES - request('ACK', { X: '' }).bytes.length;
  const { bytes } = request('ACK', { X: 'x'.repeat(padding) });
  const framer = new StreamFramer();
  const sizes = [];
  for (let at = 0; at < bytes.length; at++) {
    for (const frame of framer.push(bytes.subarray(at, at + 1))) sizes.push(frame.message.bytes.length);
  }
  expect(sizes).toEqual([MAX_MESSAGE_BYTES]);
});

describe('the stream ends for good', () => {
  test.each([
    [undefined, /^Content-Length is missing/],
    ['-1', /not one number.*: -1$/],
    ['1e2', /not one number.*: 1e2$/],
    [['0', '5'], /not one number.*: 0, 5$/],
    [String(MAX_MESSAGE_BYTES), /over the limit of 1048576 bytes/],
  ])('at Content-Length %j', (length, fault) => {
    const bad = request('BYE', { 'Content-Length': length }).toString();
    expect(frames(ACK + bad + ACK, ACK)).toEqual([ACK, expect.stringMatching(fault)]);
  });

  test('at headers that never end', () => {
    expect(frames('x'.repeat(MAX_MESSAGE_BYTES), 'x')).toEqual([expect.stringMatching(/do not end within the limit/)]);
  });

  test('at another protocol, and hands back the bytes', () => {
    const [frame] = new StreamFramer().push(Buffer.from('GET / HTTP/1.1\r\n\r\nrest'));
    expect(frame.problem.message).toBe('The stream holds something other than SIP: GET / HTTP/1.1');
    expect(frame.bytes.toString()).toBe('GET / HTTP/1.1\r\n\r\nrest');
  });
});

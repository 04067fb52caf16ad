import { expect, test } from 'vitest';
import { request, verdicts } from '../../sip/message/testing/messages.ts';
import { fc, multipart, sdp } from './index.ts';
import { samplesOf, unreached } from './testing/samples.ts';

const carrying = ({ type, body }) => request('MESSAGE', { 'Content-Type': type }, body);

test('bodies are legal, and reach the rare forms', () => {
  const messages = samplesOf(multipart()).map(carrying);
  expect(messages.flatMap(verdicts)).toEqual([]);
  const forms = { nested: /multipart[^]*multipart/, spaced: /boundary="[^"]* /, padded: /--\t/, sdp: /\nv=0/ };
  expect(unreached(messages.map(String), forms)).toEqual([]);
});

test('the parts that are given come out as they went in', () => {
  const text = '--a\r\n\r\n--';
  const parts = [text, { type: 'image/png', body: '' }, sdp(), fc.constant('é')];
  for (const message of samplesOf(multipart({ parts, subtype: 'related' }), 100).map(carrying)) {
    expect(message.contentType).toBe('multipart/related');
    expect(message.parts.map((part) => [part.type, part.text])).toEqual([
      ['text/plain', text],
      ['image/png', ''],
      ['application/sdp', expect.stringMatching(/^v=0\r\n[^]*\r\n$/)],
      ['text/plain', 'é'],
    ]);
  }
});

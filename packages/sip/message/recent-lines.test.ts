import { expect, test, vi } from 'vitest';
import { SipMessage } from './message.ts';
import { MAX_RECENT_LINE, RecentLines, sourceOf } from './recent-lines.ts';
import { request } from './testing/messages.ts';

function oneSlot() {
  const lines = new RecentLines(1, (text) => ({ text, shrink: vi.fn() }));
  return (text) => lines.get(sourceOf(Buffer.from(text)), 0, text.length);
}

test('a line is shared until another takes its slot, unless it is long', () => {
  const read = oneSlot();
  const [first, long] = [read('To: a'), 'a'.repeat(MAX_RECENT_LINE + 1)];
  expect(read(long)).not.toBe(read(long));
  expect(read('To: a')).toBe(first);
  read('To: b');
  expect(first.shrink).toHaveBeenCalledOnce();
  expect(read('To: a')).not.toBe(first);
});

test.each([4, 5, 7, 8, 9, MAX_RECENT_LINE])('lines of %i bytes that differ anywhere are told apart', (length) => {
  const read = oneSlot();
  const plain = 'a'.repeat(length);
  for (let at = 0; at < length; at++) {
    for (const text of [plain, `${plain.slice(0, at)}b${plain.slice(at + 1)}`, plain, plain.slice(1)]) {
      expect(read(text).text).toBe(text);
    }
  }
});

test('each message is told of a fault that another had before', () => {
  const counts = [1, 2].map(() => request('BYE', { To: '<sip:a b>;tag=1' }).problems.length);
  expect(counts).toEqual([1, 1]);
});

test('a row that was sound alone is at fault as a repeat', () => {
  const sound = request('BYE', { Expires: '5' });
  expect(sound.problems).toEqual([]);
  const twice = SipMessage.create(sound.startLine, [...sound.fields, { name: 'Expires', value: '5' }]);
  expect(twice.problems.map(({ message }) => message)).toEqual(['Expires appears more than once: 5']);
});

test('a replacement character is judged anew in each message', () => {
  const sound = request('BYE', { Subject: '\ufffd', Organization: 'xx' });
  expect(sound.problems).toEqual([]);
  const garbled = SipMessage.parse(Buffer.from(sound.bytes.toString('latin1').replace('xx', '\xff'), 'latin1'));
  expect(garbled.problems).toHaveLength(2);
});

test('a message reads the same after its rows have left the table', () => {
  const held = request('BYE', { To: '<sip:a>;tag=held' });
  expect(held.to.tag).toBe('held');
  for (let call = 0; call < 10_000; call++) request('BYE', { To: `<sip:a>;tag=${call}` });
  expect(held.to.tag).toBe('held');
});

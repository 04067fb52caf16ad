import { expect, test } from 'vitest';
import { Progress } from './progress.ts';

function written(screen, act) {
  let text = '';
  act(new Progress({ ...screen, write: (more) => (text += more) }));
  return text;
}

test('on a terminal the line is rewritten, cut to its width, and gives way to what lasts', () => {
  const text = written({ isTTY: true, columns: 6 }, (progress) => {
    progress.update('one');
    progress.update('too long');
    progress.say('done\x1b[2J');
    progress.clear();
  });
  expect(text).toBe('\r\x1b[Kone\r\x1b[Ktoo l\r\x1b[Kdone\\x1b[2J\n');
});

test('in a log every fifth update is a line', () => {
  expect(written({}, (progress) => [...'abcdefg'].forEach((line) => progress.update(line)))).toBe('a\nf\n');
});

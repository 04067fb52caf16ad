import { expect, test } from 'vitest';
import { Journal, MAX_JOURNAL_BYTES, MAX_JOURNAL_ENTRIES } from './journal.ts';
import { ManualClock } from './testing/manual-clock.ts';

test('a full journal counts what it drops, and keeps counting warnings', () => {
  const journal = new Journal(new ManualClock());
  for (let index = 0; index < MAX_JOURNAL_ENTRIES; index += 1) journal.log('alice', 'user', 'x');
  journal.warn('alice', 'late');
  expect(journal.record()).toMatchObject({ entries: { length: MAX_JOURNAL_ENTRIES }, dropped: 1, warnings: 1 });
});

test('messages past the byte limit are dropped, but still end the ladder of a failure', () => {
  const journal = new Journal(new ManualClock());
  for (const label of ['first', 'second'])
    journal.add({ kind: 'message', label, bytes: { length: MAX_JOURNAL_BYTES } });
  expect(journal.record()).toMatchObject({ entries: [{ label: 'first' }], dropped: 1 });
  expect(journal.recentMessages.at(-1).label).toBe('second');
});

import type { Entry, JournalRecord } from '#core';
import type { FailedCall } from '#load';

/** What is known of a call that failed under load, as the journal of a test, so that it can be drawn like one. */
export function journalOfCall({ messages, text, time }: FailedCall): JournalRecord {
  const entries = messages.map(({ text: bytes, ...message }): Entry => {
    return { ...message, kind: 'message', bytes: Buffer.from(bytes, 'latin1') };
  });
  const party = messages.find((message) => text.startsWith(message.party))?.party ?? '';
  entries.push({ kind: 'step', id: 0, parent: undefined, party, name: 'call', detail: '', time, failure: text });
  return { entries, dropped: 0, outputs: {}, counters: {}, warnings: 0 };
}

import type { Entry, JournalRecord, LogSettings, MessageEntry } from '#core';

type PackedMessage = Omit<MessageEntry, 'bytes'> & { readonly base64: string };

/** A journal as it travels from a test worker to the reporters: nothing in it is lost as JSON. */
export interface PackedJournal extends Omit<JournalRecord, 'entries'> {
  readonly entries: readonly (Exclude<Entry, MessageEntry> | PackedMessage)[];
  readonly log: LogSettings;
}

/** Unlike Digest, these schemes carry the password or token itself. */
const PLAIN_CREDENTIALS = /^((?:proxy-)?authorization[ \t]*:[ \t]*(?:basic|bearer)[ \t]+)([^\r\n]+)/gim;

export function packJournal(journal: JournalRecord, log: LogSettings): PackedJournal {
  return {
    entries: journal.entries.map((entry) => (entry.kind === 'message' ? packMessage(entry) : { ...entry })),
    dropped: journal.dropped,
    outputs: Object.fromEntries(Object.entries(journal.outputs).map(([step, counts]) => [step, { ...counts }])),
    counters: { ...journal.counters },
    warnings: journal.warnings,
    log: { categories: [...log.categories], channels: [...log.channels], timestamps: log.timestamps },
  };
}

export function unpackJournal(packed: PackedJournal): JournalRecord & { readonly log: LogSettings } {
  const entries = packed.entries.map((entry) => (entry.kind === 'message' ? unpackMessage(entry) : entry));
  return { ...packed, entries };
}

/** Secrets are overwritten byte for byte, so that every length in the message still holds. */
function packMessage({ bytes, ...message }: MessageEntry): PackedMessage {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('latin1');
  const masked = text.replace(
    PLAIN_CREDENTIALS,
    (_, header: string, secret: string) => header + '*'.repeat(secret.length),
  );
  return { ...message, base64: Buffer.from(masked, 'latin1').toString('base64') };
}

function unpackMessage({ base64, ...message }: PackedMessage): MessageEntry {
  return { ...message, bytes: Buffer.from(base64, 'base64') };
}

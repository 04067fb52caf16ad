import {
  hideCredentialRows,
  hideCredentials,
  systemClock,
  type Entry,
  type FuzzEntry,
  type JournalRecord,
  type LogSettings,
  type MediaEntry,
  type MessageEntry,
} from '#core';
import type { ReportedMedia } from './journal/media.ts';
import { recordingPacker, samplesOf, SentRecordings, type PackedRecording } from './recordings.ts';

type PackedMessage = Omit<MessageEntry, 'bytes'> & { readonly base64: string };
type PackedMedia = Omit<MediaEntry, 'samples'> & { readonly recording: PackedRecording };
type PackedEntry = Exclude<Entry, MessageEntry | MediaEntry> | PackedMessage | PackedMedia;

/** A journal as it travels from a test worker to the reporters: nothing in it is lost as JSON. */
export interface PackedJournal extends Omit<JournalRecord, 'entries'> {
  readonly entries: readonly PackedEntry[];
  readonly log: LogSettings;
}

const sent = new SentRecordings();

/** Send the result at once: a later call lets go of recordings that were packed over a minute ago. */
export function packJournal(journal: JournalRecord, log: LogSettings): PackedJournal {
  const packRecording = recordingPacker();
  const entries = journal.entries.map((entry): PackedEntry => {
    if (entry.kind === 'media') return packMedia(entry, packRecording(entry.samples));
    if (entry.kind === 'fuzz') return packFuzz(entry);
    return entry.kind === 'message' ? packMessage(entry) : { ...entry };
  });
  sent.add(recordingsIn(entries), systemClock.now());
  return {
    entries,
    dropped: journal.dropped,
    outputs: Object.fromEntries(Object.entries(journal.outputs).map(([step, counts]) => [step, { ...counts }])),
    counters: { ...journal.counters },
    warnings: journal.warnings,
    log: { categories: [...log.categories], channels: [...log.channels], timestamps: log.timestamps },
  };
}

export function unpackJournal(packed: PackedJournal): JournalRecord & { readonly log: LogSettings } {
  const entries = packed.entries.map((entry): Entry => {
    if (entry.kind === 'media') return unpackMedia(entry);
    return entry.kind === 'message' ? unpackMessage(entry) : entry;
  });
  return { ...packed, entries };
}

export function recordingsIn(entries: PackedJournal['entries']): PackedRecording[] {
  return entries.flatMap((entry) => (entry.kind === 'media' ? entry.recording : []));
}

function packMedia({ samples: _samples, ...figures }: MediaEntry, recording: PackedRecording): PackedMedia {
  return { ...structuredClone(figures), recording };
}

/** The samples stay packed, so that the run's limit can still take them from a result that watch mode has kept. */
function unpackMedia({ recording, ...figures }: PackedMedia): ReportedMedia {
  return {
    ...figures,
    recorded: recording.length,
    get samples(): Int16Array {
      return samplesOf(recording);
    },
  };
}

function packMessage({ bytes, ...message }: MessageEntry): PackedMessage {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('latin1');
  return { ...message, base64: Buffer.from(hideCredentialRows(text), 'latin1').toString('base64') };
}

function packFuzz(entry: FuzzEntry): FuzzEntry {
  const findings = entry.findings.map((finding) => ({
    ...finding,
    detail: hideCredentials(finding.detail),
    message: hideCredentialRows(finding.message),
    difference: finding.difference.map(hideCredentials),
  }));
  return { ...entry, notes: entry.notes.map(hideCredentials), findings };
}

function unpackMessage({ base64, ...message }: PackedMessage): MessageEntry {
  return { ...message, bytes: Buffer.from(base64, 'base64') };
}

import type { Clock } from './clock.ts';
import { Counters } from './counters.ts';
import type { Entry, JournalRecord, LogCategory, MessageEntry } from './entries.ts';
import type { Ledger, Measure } from './ledger.ts';
import { appended, NOTHING } from './small.ts';

export const MAX_JOURNAL_ENTRIES = 20_000;
export const MAX_JOURNAL_BYTES = 16 * 1024 * 1024;
export const MAX_JOURNAL_SAMPLES = 8_000_000;
const MAX_RESULT_ENTRIES = 1000;
const RECENT_MESSAGES = 40;

/** A copy that is only data, as it must be to leave the process. */
export function plainEntry(entry: MessageEntry): MessageEntry {
  const { kind, time, party, direction, protocol, transport, local, remote, label, bytes, retransmission } = entry;
  return { kind, time, party, direction, protocol, transport, local, remote, label, bytes, retransmission };
}

/** The one record of a test. */
export class Journal {
  readonly counters: Counters;
  /** Takes the counters, outputs and timings of a call under load. */
  readonly ledger: Ledger | undefined;
  /** Whether entries are kept. Counters and outputs always are. */
  readonly detailed: boolean;
  readonly started: number;
  readonly #clock: Clock;
  #entries: Entry[] | undefined;
  #recent: readonly MessageEntry[] = NOTHING;
  #outputs: Map<string, Counters> | undefined;
  #bytes = 0;
  #samples = 0;
  #dropped = 0;
  #warnings = 0;
  #firstWarning: string | undefined;

  constructor(clock: Clock, detailed = true, ledger?: Ledger) {
    this.#clock = clock;
    this.ledger = ledger;
    this.counters = ledger?.counters ?? new Counters();
    this.detailed = detailed;
    this.started = clock.now();
  }

  /** The last rungs of the ladder, even when the journal is full or the call is one of a load. */
  get recentMessages(): readonly MessageEntry[] {
    return this.#recent;
  }

  get firstWarning(): string | undefined {
    return this.#firstWarning;
  }

  add(entry: Entry): void {
    if (entry.kind === 'message' && (this.detailed || this.ledger))
      this.#recent = appended(this.#recent, entry, RECENT_MESSAGES);
    if (!this.detailed) return;
    const size = entry.kind === 'message' ? entry.bytes.length : 0;
    // What a party heard and what fuzzing found are entered last, and have a limit of their own.
    const isResult = entry.kind === 'media' || entry.kind === 'fuzz';
    const limit = isResult ? MAX_JOURNAL_ENTRIES + MAX_RESULT_ENTRIES : MAX_JOURNAL_ENTRIES;
    this.#entries ??= [];
    if (this.#entries.length >= limit || this.#bytes + size > MAX_JOURNAL_BYTES) {
      this.#dropped += 1;
      return;
    }
    this.#bytes += size;
    this.#entries.push(entry);
  }

  /** How many of these samples the journal still has room for. They then count as added. */
  reserveSamples(wanted: number): number {
    const granted = Math.min(wanted, MAX_JOURNAL_SAMPLES - this.#samples);
    this.#samples += granted;
    return granted;
  }

  log(party: string, category: LogCategory, text: string): void {
    if (this.detailed) this.add({ kind: 'log', time: this.#clock.now(), party, category, text });
  }

  warn(party: string, text: string): void {
    this.ledger?.warn(`${party}: ${text}`);
    this.#warnings += 1;
    this.#firstWarning ??= `${party}: ${text}`;
    this.add({ kind: 'warning', time: this.#clock.now(), party, text });
  }

  measure(name: Measure, value: number): void {
    this.ledger?.measure(name, value);
  }

  countOutput(step: string, output: string): void {
    if (this.ledger) return this.ledger.countOutput(step, output);
    let counts = (this.#outputs ??= new Map<string, Counters>()).get(step);
    if (!counts) this.#outputs.set(step, (counts = new Counters()));
    counts.increment(output);
  }

  record(): JournalRecord {
    return {
      entries: [...(this.#entries ?? [])],
      dropped: this.#dropped,
      outputs: Object.fromEntries([...(this.#outputs ?? [])].map(([step, counts]) => [step, counts.all()])),
      counters: this.counters.all(),
      warnings: this.#warnings,
    };
  }
}

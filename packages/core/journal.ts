import type { Clock } from './clock.ts';
import { Counters } from './counters.ts';
import type { Entry, JournalRecord, LogCategory, MessageEntry } from './entries.ts';

export const MAX_JOURNAL_ENTRIES = 20_000;
export const MAX_JOURNAL_BYTES = 16 * 1024 * 1024;
export const MAX_JOURNAL_SAMPLES = 8_000_000;
const MAX_RESULT_ENTRIES = 1000;
const RECENT_MESSAGES = 8;

/** The one record of a test. */
export class Journal {
  readonly counters: Counters = new Counters();
  /** Whether entries are kept. Counters and outputs always are. */
  readonly detailed: boolean;
  readonly started: number;
  readonly #clock: Clock;
  readonly #entries: Entry[] = [];
  readonly #recent: MessageEntry[] = [];
  readonly #outputs = new Map<string, Counters>();
  #bytes = 0;
  #samples = 0;
  #dropped = 0;
  #warnings = 0;
  #firstWarning: string | undefined;

  constructor(clock: Clock, detailed = true) {
    this.#clock = clock;
    this.detailed = detailed;
    this.started = clock.now();
  }

  /** The last rungs of the ladder, even when the journal is full. */
  get recentMessages(): readonly MessageEntry[] {
    return this.#recent;
  }

  get firstWarning(): string | undefined {
    return this.#firstWarning;
  }

  add(entry: Entry): void {
    if (!this.detailed) return;
    let size = 0;
    if (entry.kind === 'message') {
      size = entry.bytes.length;
      if (this.#recent.push(entry) > RECENT_MESSAGES) this.#recent.shift();
    }
    // What a party heard and what fuzzing found are entered last, and have a limit of their own.
    const isResult = entry.kind === 'media' || entry.kind === 'fuzz';
    const limit = isResult ? MAX_JOURNAL_ENTRIES + MAX_RESULT_ENTRIES : MAX_JOURNAL_ENTRIES;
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
    this.#warnings += 1;
    this.#firstWarning ??= `${party}: ${text}`;
    this.add({ kind: 'warning', time: this.#clock.now(), party, text });
  }

  countOutput(step: string, output: string): void {
    let counts = this.#outputs.get(step);
    if (!counts) this.#outputs.set(step, (counts = new Counters()));
    counts.increment(output);
  }

  record(): JournalRecord {
    return {
      entries: [...this.#entries],
      dropped: this.#dropped,
      outputs: Object.fromEntries([...this.#outputs].map(([step, counts]) => [step, counts.all()])),
      counters: this.counters.all(),
      warnings: this.#warnings,
    };
  }
}

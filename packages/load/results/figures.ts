import { MEASURES, type Attempt, type MessageEntry } from '#core';
import { mergeDistributions, type Distribution } from './distribution.ts';
import { addUp, compareText, MAX_NAMES, MAX_TEXTS, safeName, type Counts } from './tally.ts';
import { timelineOf, type Timeline } from './timeline.ts';

export const MAX_DETAILED_FAILURES = 5;
/** Between a step and its output. No printable name holds it. */
export const OUTPUT_SEPARATOR = '\n';
export const SAMPLED = [...MEASURES, 'lateness', 'lag'] as const;

export type Sampled = (typeof SAMPLED)[number];

export interface CallCounts {
  attempted: number;
  succeeded: number;
  failed: number;
  cutShort: number;
}

/** One of the first calls that failed. */
export interface FailedCall {
  /** Milliseconds since 1970. */
  readonly time: number;
  /** A place in the mix. */
  readonly scenario: number;
  readonly cause: string;
  readonly text: string;
  /** Its last messages. `text` has one character for each byte. */
  readonly messages: readonly (Omit<MessageEntry, 'kind' | 'bytes'> & { readonly text: string })[];
}

/** What some workers recorded over some time. It survives JSON, and is never changed once made. */
export interface Figures {
  /** By place in the mix. */
  readonly calls: readonly Readonly<CallCounts>[];
  /** When the first and the last call began, since 1970. Absent if none did. */
  readonly began?: readonly [number, number];
  readonly skipped: number;
  readonly dropped: number;
  readonly sharedAccounts: number;
  readonly samples: Readonly<Partial<Record<Sampled, Distribution>>>;
  /** By final status. */
  readonly statuses: Readonly<Record<Attempt, Counts>>;
  readonly outputs: Counts;
  readonly counters: Counts;
  readonly causes: Counts;
  readonly warnings: Counts;
  readonly faults: Counts;
  readonly failures: readonly FailedCall[];
  readonly timeline: Timeline;
}

export const NO_FIGURES: Figures = {
  calls: [],
  skipped: 0,
  dropped: 0,
  sharedAccounts: 0,
  samples: {},
  statuses: { invite: {}, session: {}, register: {} },
  outputs: {},
  counters: {},
  causes: {},
  warnings: {},
  faults: {},
  failures: [],
  timeline: { step: 1, points: [] },
};

export function addCalls(counts: readonly (Readonly<CallCounts> | undefined)[]): CallCounts {
  const sum = (key: keyof CallCounts): number => counts.reduce((calls, each) => calls + (each?.[key] ?? 0), 0);
  return { attempted: sum('attempted'), succeeded: sum('succeeded'), failed: sum('failed'), cutShort: sum('cutShort') };
}

function earliestFirst(first: FailedCall, second: FailedCall): number {
  return first.time - second.time || compareText(JSON.stringify(first), JSON.stringify(second));
}

/** The same in any order and grouping. Only in a table that is full may the order decide which names are kept. */
export function mergeFigures(...parts: readonly Figures[]): Figures {
  const sum = (pick: (part: Figures) => number): number => parts.reduce((all, part) => all + pick(part), 0);
  const table = (pick: (part: Figures) => Counts, limit: number): Counts =>
    addUp(
      parts.flatMap((part) => Object.entries(pick(part))),
      limit,
    );
  const samples = SAMPLED.flatMap((name) => {
    const all = parts.flatMap((part) => part.samples[name] ?? []);
    return all.length === 0 ? [] : [[name, all.reduce(mergeDistributions)] as const];
  });
  const began = parts.flatMap((part) => part.began ?? []);
  const scenarios = Math.max(0, ...parts.map(({ calls }) => calls.length));
  return {
    calls: Array.from({ length: scenarios }, (_, place) => addCalls(parts.map(({ calls }) => calls[place]))),
    ...(began.length > 0 && { began: [Math.min(...began), Math.max(...began)] }),
    skipped: sum(({ skipped }) => skipped),
    dropped: sum(({ dropped }) => dropped),
    sharedAccounts: sum(({ sharedAccounts }) => sharedAccounts),
    samples: Object.fromEntries(samples),
    statuses: {
      invite: table(({ statuses }) => statuses.invite, MAX_NAMES),
      session: table(({ statuses }) => statuses.session, MAX_NAMES),
      register: table(({ statuses }) => statuses.register, MAX_NAMES),
    },
    outputs: table(({ outputs }) => outputs, MAX_NAMES),
    counters: table(({ counters }) => counters, MAX_NAMES),
    causes: table(({ causes }) => causes, MAX_TEXTS),
    warnings: table(({ warnings }) => warnings, MAX_TEXTS),
    faults: table(({ faults }) => faults, MAX_TEXTS),
    failures: parts
      .flatMap(({ failures }) => failures)
      .toSorted(earliestFirst)
      .slice(0, MAX_DETAILED_FAILURES),
    timeline: timelineOf(
      parts.flatMap(({ timeline }) => timeline.points),
      Math.max(1, ...parts.map(({ timeline }) => timeline.step)),
    ),
  };
}

/** Fails the run for something that no worker could record, such as its own death. */
export function withFault(figures: Figures, text: string): Figures {
  return mergeFigures(figures, { ...NO_FIGURES, faults: { [safeName(text)]: 1 } });
}

import type { Entry, JournalRecord, MessageEntry, StepEntry } from '#core';
import type { DeviceInfo } from '../meta.ts';
import { firstLine, partyName } from '../text.ts';
import { abridge, type Gap } from './abridge.ts';
import { asBuffer, exchangesOf } from './exchanges.ts';
import { Lanes, type Lane } from './lanes.ts';

export interface Rung {
  readonly kind: 'rung';
  readonly time: number;
  readonly from: Lane;
  readonly to: Lane;
  readonly label: string;
  readonly retransmission: boolean;
  /** Counts from 1, in the order in which calls appear. */
  readonly call: number | undefined;
}

export interface Mark {
  readonly kind: 'failure' | 'warning';
  readonly time: number;
  readonly lane: Lane | undefined;
  readonly text: string;
}

export interface Ladder {
  readonly lanes: readonly Lane[];
  readonly rows: readonly (Rung | Mark | Gap)[];
  readonly calls: number;
  /** The time that rows are counted from. */
  readonly origin: number;
  readonly dropped: number;
}

const MAX_ROWS = 400;
const CALL_ID = /^(?:call-id|i)[ \t]*:[ \t]*(\S+)/im;
const CALL_ID_SEARCH_BYTES = 8192;

/** What a ladder shows, before it is drawn. A journal with no message has none. */
export function buildLadder(journal: JournalRecord, device: DeviceInfo | undefined): Ladder | undefined {
  const exchanges = exchangesOf(journal.entries);
  if (exchanges.length === 0) return undefined;
  const lanes = new Lanes(exchanges, device);
  const calls = new Map<string, number>();
  const rungs = exchanges.map((exchange): Rung => {
    const { message } = exchange;
    const [near, far] = [lanes.near(message), lanes.far(exchange)];
    const [from, to] = message.direction === 'sent' ? [near, far] : [far, near];
    const { time, label, retransmission } = message;
    return { kind: 'rung', time, from, to, label, retransmission, call: numberCall(message, calls) };
  });
  const rows = [...rungs, ...marksOf(journal.entries, lanes)].toSorted((a, b) => a.time - b.time);
  return {
    lanes: lanes.inOrder(),
    rows: abridge(rows, MAX_ROWS, ({ kind }) => kind === 'failure'),
    calls: calls.size,
    origin: journal.entries[0]?.time ?? 0,
    dropped: journal.dropped,
  };
}

function numberCall({ protocol, bytes }: MessageEntry, calls: Map<string, number>): number | undefined {
  if (protocol !== 'sip') return undefined;
  const [head = ''] = asBuffer(bytes).toString('latin1', 0, CALL_ID_SEARCH_BYTES).split('\r\n\r\n', 1);
  const id = CALL_ID.exec(head)?.[1];
  if (id === undefined) return undefined;
  if (!calls.has(id)) calls.set(id, calls.size + 1);
  return calls.get(id);
}

function marksOf(entries: readonly Entry[], lanes: Lanes): Mark[] {
  const failed = entries.filter((entry): entry is StepEntry => entry.kind === 'step' && entry.failure !== undefined);
  // A procedure fails with the step in it; one mark says so.
  const procedures = new Set(failed.map(({ parent }) => parent));
  const failures = failed
    .filter(({ id }) => !procedures.has(id))
    .map(({ end, time, party, failure = '' }): Mark => {
      return { kind: 'failure', time: end ?? time, lane: lanes.find(party), text: firstLine(failure) };
    });
  const warnings = entries
    .filter((entry) => entry.kind === 'warning')
    .map(({ time, party, text }): Mark => {
      return { kind: 'warning', time, lane: lanes.find(party), text: `${partyName(party)}: ${firstLine(text)}` };
    });
  return [...warnings, ...failures];
}

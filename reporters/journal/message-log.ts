import { isUtf8 } from 'node:buffer';
import { formatAddress, formatDuration, printable, printableLines } from '#core';
import type { Entry, JournalRecord, LogCategory, LogSettings, MessageEntry, StepEntry } from '#core';
import { formatOffset, partyName, plural } from '../text.ts';
import { abridge } from './abridge.ts';
import { asBuffer } from './exchanges.ts';

interface Line {
  readonly kind: 'line' | 'failure';
  readonly time: number;
  readonly party: string;
  readonly category: LogCategory;
  /** Put off, since most lines of a huge journal are left out. */
  text(): string;
}

const MAX_LINES = 2000;
const MAX_MESSAGE_BYTES = 16_384;

/** The journal as text, as far as the settings select it. Empty if they select nothing. */
export function renderMessageLog(journal: JournalRecord, settings: LogSettings): string {
  const origin = journal.entries[0]?.time ?? 0;
  const lines = journal.entries
    .flatMap(linesOf)
    .filter(({ category }) => settings.categories.includes(category))
    .filter(({ party }) => settings.channels.length === 0 || settings.channels.includes(party))
    .toSorted((a, b) => a.time - b.time);
  if (lines.length === 0) return '';
  const shown = abridge(lines, MAX_LINES, ({ kind }) => kind === 'failure').map((line) => {
    if (line.kind === 'gap') return `… ${plural(line.count, 'record')} left out; the capture has every message …`;
    const stamp = settings.timestamps ? `${new Date(line.time).toISOString()} ${formatOffset(line.time, origin)} ` : '';
    // Only the first line of a record starts at the margin, so a device's text cannot pose as a record.
    const text = printableLines(line.text()).replace(/\n(?=[^\n])/g, '\n    ');
    return `${stamp}${printable(partyName(line.party))} [${line.category}] ${text}`;
  });
  if (journal.dropped > 0) shown.push(`… the journal was full: ${journal.dropped} more entries are lost …`);
  return `${shown.join('\n')}\n`;
}

function linesOf(entry: Entry): Line[] {
  const line = { kind: 'line', time: entry.time, party: entry.party } as const;
  switch (entry.kind) {
    case 'message':
      return [{ ...line, category: entry.direction, text: () => describeMessage(entry) }];
    case 'log':
      return [{ ...line, category: entry.category, text: () => entry.text }];
    case 'warning':
      return [{ ...line, category: 'errors', text: () => `WARNING ${entry.text}` }];
    case 'media':
    case 'fuzz':
      return [];
    case 'step': {
      const enter: Line = { ...line, category: 'flow', text: () => `enter ${entry.name} ${entry.detail}`.trimEnd() };
      if (entry.end === undefined) return [enter];
      const kind = entry.failure === undefined ? 'line' : 'failure';
      return [enter, { ...enter, kind, time: entry.end, text: () => describeExit(entry) }];
    }
  }
}

function describeExit({ name, time, end = time, output, resolution, failure }: StepEntry): string {
  const ending = output === undefined ? 'stopped' : `${output}${resolution ? ` (${resolution})` : ''}`;
  return `exit ${name}: ${ending} after ${formatDuration(end - time)}${failure === undefined ? '' : `\n${failure}`}`;
}

function describeMessage({ direction, label, transport, local, remote, bytes, retransmission }: MessageEntry): string {
  const [source, destination] = direction === 'sent' ? [local, remote] : [remote, local];
  const route = `${transport} ${formatAddress(source)} -> ${formatAddress(destination)}`;
  const heading = `${printable(label)}, ${route}, ${plural(bytes.length, 'byte')}`;
  if (retransmission) return `${heading}, retransmission`;
  const cut = bytes.length > MAX_MESSAGE_BYTES ? `\n… ${bytes.length - MAX_MESSAGE_BYTES} more bytes` : '';
  return `${heading}\n${decode(asBuffer(bytes)).replace(/\r?\n\r?\n$|\r?\n$/, '')}${cut}\n`;
}

/** UTF-8 if all of it is; else each byte above ASCII is an escape, so that none is lost. */
function decode(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8', 0, MAX_MESSAGE_BYTES);
  const text = bytes.toString('latin1', 0, MAX_MESSAGE_BYTES);
  return text.replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
}

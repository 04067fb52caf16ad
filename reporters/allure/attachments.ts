import { printable, writeWav, type FuzzEntry, type JournalRecord } from '#core';
import type { FailedCall, LoadReport } from '#load';
import { writePcap } from '#net';
import { fuzzOf } from '../fuzz/summary.ts';
import { renderCoverage, renderFinding } from '../fuzz/text.ts';
import { renderLadderSvg } from '../journal/ladder-svg.ts';
import { buildLadder } from '../journal/ladder.ts';
import { renderMediaTable, titleOf } from '../journal/media-table.ts';
import { mediaOf } from '../journal/media.ts';
import { renderMessageLog } from '../journal/message-log.ts';
import { packetsOf } from '../journal/packets.ts';
import { renderWaveformSvg } from '../journal/waveform-svg.ts';
import { renderChartSvg } from '../load/chart-svg.ts';
import { chartsOf } from '../load/charts.ts';
import { journalOfCall } from '../load/failed-call.ts';
import { summarizeLoad } from '../load/summary.ts';
import { describeLoad } from '../load/text.ts';
import type { DeviceInfo } from '../meta.ts';
import { SAMPLE_RATE } from '../recordings.ts';
import type { TestResult } from '../run.ts';
import { alignColumns, plainText } from '../text.ts';

export interface Attachment {
  readonly name: string;
  readonly content: string | Buffer;
  readonly type: string;
  readonly extension: string;
}

/** What stands around a WAV in base64. Allure offers a WAV only as a download, but it shows HTML. */
export const PLAYER = {
  before: '<!DOCTYPE html><html><body><audio controls style="width:100%;max-width:760px" src="data:audio/wav;base64,',
  after: '"></audio></body></html>',
};

const PCAP = 'application/vnd.tcpdump.pcap';

/** What would be empty is left out. */
export function attachmentsOf(result: TestResult, device: DeviceInfo | undefined): Attachment[] {
  const { journal, loads = [] } = result;
  const printed = textAttachment('Console', result.console);
  const ofLoads = loads.flatMap((load, index) =>
    loadAttachments(load, device).map((each) =>
      loads.length > 1 ? { ...each, name: `Load ${index + 1}: ${each.name}` } : each,
    ),
  );
  if (journal === undefined) return [...ofLoads, ...printed];
  const ladder = buildLadder(journal, device);
  return [
    ...ofLoads,
    ...fuzzAttachments(fuzzOf(journal)),
    ...(ladder ? [attachment('Ladder', renderLadderSvg(ladder), 'image/svg+xml', '.svg')] : []),
    ...textAttachment('Message log', renderMessageLog(journal, journal.log)),
    ...(ladder ? [attachment('Capture', writePcap(packetsOf(journal)), PCAP, '.pcap')] : []),
    ...mediaAttachments(journal),
    ...textAttachment('Counters and outputs', renderCounts(journal)),
    ...printed,
  ];
}

function loadAttachments(load: LoadReport, device: DeviceInfo | undefined): Attachment[] {
  const { result } = load;
  return [
    ...textAttachment('Load figures', `${describeLoad(summarizeLoad(load)).join('\n')}\n`),
    ...chartsOf(result).map((chart) => attachment(chart.title, renderChartSvg(chart), 'image/svg+xml', '.svg')),
    ...result.firstFailures.flatMap((call, index) => failedCallAttachments(`Failure ${index + 1}`, call, device)),
    ...textAttachment('Load counters and outputs', renderCounts(result)),
  ];
}

function failedCallAttachments(title: string, call: FailedCall, device: DeviceInfo | undefined): Attachment[] {
  const journal = journalOfCall(call);
  const ladder = buildLadder(journal, device);
  const log = renderMessageLog(journal, { categories: ['sent', 'received'], channels: [], timestamps: true });
  return [
    ...(ladder ? [attachment(`${title}: ladder`, renderLadderSvg(ladder), 'image/svg+xml', '.svg')] : []),
    ...textAttachment(`${title}: messages`, `${plainText(call.text)}\n\n${log}`),
    ...(ladder ? [attachment(`${title}: capture`, writePcap(packetsOf(journal)), PCAP, '.pcap')] : []),
  ];
}

function fuzzAttachments(entries: readonly FuzzEntry[]): Attachment[] {
  const findings = entries.flatMap(({ findings: found, seed }) => found.map((finding) => ({ finding, seed })));
  return [
    ...findings.flatMap(({ finding, seed }, index) => [
      ...textAttachment(`Finding ${index + 1}: ${printable(finding.name, 100)}`, renderFinding(finding, seed)),
      // A type that Allure offers as a download, and does not try to show.
      attachment(
        `finding-${index + 1}.sip`,
        Buffer.from(finding.message, 'latin1'),
        'application/octet-stream',
        '.sip',
      ),
    ]),
    ...entries.flatMap(({ property, coverage }) =>
      coverage.flatMap((each) =>
        textAttachment(printable(`Coverage of ${property}: ${each.title}`, 100), renderCoverage(each)),
      ),
    ),
  ];
}

function mediaAttachments(journal: JournalRecord): Attachment[] {
  const entries = mediaOf(journal);
  const origin = journal.entries[0]?.time ?? 0;
  const recordings = entries.flatMap((entry, index) => {
    const { samples } = entry;
    if (samples.length === 0) return [];
    const title = titleOf(entry, index);
    const wav = writeWav(samples, SAMPLE_RATE);
    return [
      attachment(`Waveform ${title}`, renderWaveformSvg(entry, origin), 'image/svg+xml', '.svg'),
      attachment(`Player ${title}`, PLAYER.before + wav.toString('base64') + PLAYER.after, 'text/html', '.html'),
      attachment(`Recording ${title}`, wav, 'audio/wav', '.wav'),
    ];
  });
  return [...textAttachment('Media streams', renderMediaTable(entries, origin)), ...recordings];
}

/** The name of the recording that the attachment of this name plays, if it is a player. */
export function recordingOfPlayer(name: string): string | undefined {
  return name.startsWith('Player ') ? name.replace('Player', 'Recording') : undefined;
}

function attachment(name: string, content: string | Buffer, type: string, extension: string): Attachment {
  return { name, content, type, extension };
}

function textAttachment(name: string, text: string): Attachment[] {
  return text === '' ? [] : [attachment(name, text, 'text/plain', '.txt')];
}

function renderCounts({ counters, outputs }: Pick<JournalRecord, 'counters' | 'outputs'>): string {
  const outputCounts = Object.entries(outputs).flatMap(([step, counts]) =>
    Object.entries(counts).map(([output, count]) => [`${step} → ${output}`, count] as const),
  );
  return [...table('Counters', Object.entries(counters)), ...table('Outputs', outputCounts)].join('\n');
}

function table(title: string, counts: readonly (readonly [string, number])[]): string[] {
  const rows = counts.map(([name, count]) => [`  ${printable(name, 100)}`, String(count)] as const);
  return rows.length === 0 ? [] : [title, ...alignColumns(rows).toSorted(), ''];
}

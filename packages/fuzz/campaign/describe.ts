import { formatAddress, printable, type FuzzFinding, type MessageEntry } from '#core';
import { differenceOf } from '../message/difference.ts';
import type { Trial } from '../wire/trial.ts';
import type { Case } from './cases.ts';
import type { Finding } from './finding.ts';
import type { Stage } from './stage.ts';

const LABEL_WIDTH = 10;
const LINE_LIMIT = 600;
const MOST_RUNGS = 16;

/** A finding as the reports show it, and the lines of its failure. */
export interface Described extends FuzzFinding {
  readonly change: string | undefined;
  readonly remark: string | undefined;
  readonly messages: readonly MessageEntry[];
}

export function headlineOf({ name, fault, detail }: Pick<FuzzFinding, 'name' | 'fault' | 'detail'>): string {
  return `${name}: the device ${fault}. ${detail}`;
}

function requestsOf({ exchanges }: Trial): string {
  const sent = exchanges.filter(({ isProbe, method }) => !isProbe && method !== 'REGISTER');
  return sent.map((exchange) => exchange.sent.bytes.toString('latin1')).join('');
}

function differenceIn(each: Case, { specimen }: Trial): string[] {
  if (!specimen || each.property === 'sequences') return [];
  const { valid, sent } = specimen;
  const without = each.property === 'robustness' ? (each.without ?? []) : [];
  return [
    ...differenceOf(valid, sent.text),
    ...(sent.cuts ? [`(sent in segments that end after ${sent.cuts.join(', ')} bytes)`] : []),
    ...(without.length > 0 ? [`(left out, as the fault does not need them: ${without.join(', ')})`] : []),
  ];
}

export function describe(stage: Stage, { cases, verdict, trial, remark }: Finding): Described {
  const last = cases.at(-1) as Case;
  const property = stage.propertyOf(last);
  const isRepeated = cases.every((each) => each === last);
  const count = isRepeated
    ? `It takes this case ${cases.length} times.`
    : `It takes ${cases.length} cases, and this is the last.`;
  return {
    name: property.nameOf(last),
    fault: verdict.fault,
    detail: verdict.detail,
    rule: verdict.rule,
    level: verdict.level ?? 'MUST',
    message: (last.property !== 'sequences' && trial.specimen?.sent.text) || requestsOf(trial),
    difference: differenceIn(last, trial),
    change: property.describe?.(last),
    remark: [cases.length > 1 && count, remark].filter(Boolean).join(' ') || undefined,
    messages: trial.messages,
  };
}

function labelled(label: string, ...lines: readonly (string | undefined)[]): string[] {
  return lines
    .filter((line) => line !== undefined)
    .map((line, index) => `  ${(index === 0 ? `${label}:` : '').padEnd(LABEL_WIDTH)}${printable(line, Infinity)}`);
}

function rungsOf(messages: readonly MessageEntry[]): string[] {
  const rungs = messages.map(({ time, party, direction, remote, label, retransmission }) => {
    const seconds = ((time - (messages[0]?.time ?? time)) / 1000).toFixed(3);
    const arrow = direction === 'sent' ? '->' : '<-';
    return `${seconds} s  ${party} ${arrow} ${formatAddress(remote)}  ${label}${retransmission ? ' (again)' : ''}`;
  });
  return rungs.length > MOST_RUNGS ? [...rungs.slice(0, MOST_RUNGS), `… and ${rungs.length - MOST_RUNGS} more`] : rungs;
}

/** A known deviation is matched against all before `Ladder`, so the other findings come after that. */
export function failureTextOf(finding: Described, seed: number, others: readonly Described[]): string {
  const { change, difference, rule, remark, file, message, replay, messages } = finding;
  return [
    printable(headlineOf(finding), LINE_LIMIT),
    ...labelled('Change', change, ...difference),
    ...labelled('Rule', rule),
    ...labelled('Note', remark),
    ...labelled('Ladder', ...(messages.length > 0 ? rungsOf(messages) : ['none'])),
    ...labelled('Message', file && `${file} (${message.length} bytes)`),
    ...labelled('Seed', String(seed)),
    ...labelled('Replay', replay),
    ...labelled('Also', ...others.map((other) => printable(headlineOf(other), 200))),
  ].join('\n');
}

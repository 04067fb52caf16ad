import { printable } from '#core';
import type { Found, Place } from './decoder.ts';

// JSON allows these as they are, but they can steer a terminal.
const UNSAFE_IN_JSON = /[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Undefined for a time that a damaged capture puts outside the calendar. */
function timeText(time: number): string | undefined {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
}

export function jsonLine(file: string, { protocol, name, problems, place, fields }: Found): string {
  const line = JSON.stringify({ protocol, name, problems, file, ...place, ...fields }, (_, value: unknown) =>
    value instanceof Map ? Object.fromEntries(value) : value,
  );
  return line.replace(UNSAFE_IN_JSON, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function placeText({ frame, time, source, destination, transport }: Place): string {
  return `frame ${frame}  ${timeText(time) ?? 'no time'}  ${source} -> ${destination} ${transport}`;
}

/** A message's own lines stand behind a bar, so that none can pass for a verdict. */
export function textLines(file: string, { title, place, lines, problems }: Found): string[] {
  return [
    `${place ? placeText(place) : file}  ${title}`,
    ...lines.map((line) => (line === '' ? '  |' : `  | ${line}`)),
    ...problems.map(({ severity, message, rule }) => `  ${severity}: ${message} (${rule})`),
    '',
  ].map((line) => printable(line, Infinity));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

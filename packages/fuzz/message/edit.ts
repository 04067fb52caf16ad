import type { Field } from './fields.ts';
import { CRLF, offsetOf, shown, withLength, write, type Line } from './lines.ts';

export const OPERATIONS = [
  'set',
  'append',
  'prepend',
  'remove',
  'repeat',
  'before',
  'after',
  'bare',
  'add',
  'alter',
  'shorten',
  'cut',
] as const;

/**
 * One change to one field, as data, so that it can be saved and made again to a message with other ports and tags.
 * `before` and `after` replace the delimiter there, `bare` takes a parameter's `=` and value, `add` adds `times` to a
 * number, `alter` changes the last character, and `cut` ends the message `times` percent into the field.
 */
export interface Edit {
  readonly op: (typeof OPERATIONS)[number];
  readonly text?: string;
  /** How often `text`, or the field, stands there. Once unless given. */
  readonly times?: number;
}

/** The most that fits a UDP datagram. */
export const MAX_BYTES = 65_507;

/** The next of its own sort, so that a number stays a number and a digest a digest. */
function altered(character: string): string {
  const wrapped = { '9': '0', f: 'a', z: 'y', Z: 'Y' }[character];
  return wrapped ?? (/[\da-z]/i.test(character) ? String.fromCharCode(character.charCodeAt(0) + 1) : 'x');
}

/** `text` is the line with its line end. */
function edited(text: string, { kind, start, end, whole }: Field, edit: Edit): string {
  const { op, times = 1 } = edit;
  const value = text.slice(start, end);
  const added = op === 'add' ? '' : (edit.text ?? '').repeat(times);
  const splice = (from: number, to: number, middle: string): string => text.slice(0, from) + middle + text.slice(to);
  const [from, to] = kind === 'line' ? [0, text.length] : whole;
  switch (op) {
    case 'set':
      // RFC 6761 §6.4: no name under .invalid resolves.
      return splice(start, end, kind === 'host' && /^[a-z]/i.test(added) ? `${added}.invalid` : added);
    case 'append':
      return splice(end, end, added);
    case 'prepend':
      return splice(start, start, added);
    case 'remove':
      return splice(from, to, '');
    case 'repeat':
      return splice(from, to, text.slice(from, to).repeat(times));
    case 'before':
      return splice(start - 1, start, edit.text === undefined ? text.charAt(start - 1).repeat(times) : added);
    case 'after':
      return splice(end, kind === 'line' ? text.length : end + 1, added);
    case 'bare':
      return splice(text.lastIndexOf('=', start), to, '');
    case 'add':
      return splice(start, end, String(Number(value) + times));
    case 'alter':
      return splice(end - 1, end, altered(value.slice(-1)));
    case 'shorten':
      return splice(start + 1, end, '');
    case 'cut':
      return text;
  }
}

/** The message with the edit made. Content-Length follows a change to the body, so that only one thing is wrong. */
export function applyEdit(lines: readonly Line[], field: Field, edit: Edit): string {
  const line = lines.find(({ name }) => name === field.line) as Line;
  if (edit.op === 'cut') {
    const within = Math.floor(((field.end - field.start) * (edit.times ?? 0)) / 100);
    return write(lines).slice(0, offsetOf(lines, line) + field.start + within);
  }
  const old = line.text + CRLF;
  const changed = edited(old, field, edit);
  const bodyLength = lines.reduce((sum, { text, inBody }) => (inBody ? sum + text.length + CRLF.length : sum), 0);
  const fitted = line.inBody ? withLength(lines, bodyLength + changed.length - old.length) : lines;
  const [text, offset] = [write(fitted), offsetOf(fitted, line)];
  return text.slice(0, offset) + changed + text.slice(offset + old.length);
}

/** For people: `append "A" × 300`. */
export function describeEdit({ op, text, times }: Edit): string {
  const what = text === undefined ? '' : ` ${shown(JSON.stringify(text))}`;
  if (op === 'cut') return `cut the message ${times}% into it`;
  if (op === 'add') return `add ${times}`;
  const verb = op === 'before' || op === 'after' ? `${text === undefined ? 'repeat' : 'replace'} what is ${op} it` : op;
  return `${verb}${what && verb !== op ? ' by' : ''}${what}${times === undefined || times === 1 ? '' : ` × ${times}`}`;
}

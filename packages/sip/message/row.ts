import type { Grammar } from './check/grammars.ts';
import { canonicalName, commonName } from './names.ts';
import type { ReadLine } from './recent-lines.ts';
import { isBlank, trimBlanks } from './syntax.ts';

const NOT_ASCII = /[\u0080-\uffff]/;

/** One header row with its continuation lines. Messages that have the same row may share it. */
export class Row implements ReadLine {
  readonly text: string;
  /** The canonical name; '' if the line is not "name: value". */
  readonly key: string;
  /** Unfolded and trimmed. */
  readonly value: string;
  /** It has been checked, and has no fault of its own. */
  isSound = false;
  /** That of its header, once it has been checked. */
  grammar: Grammar | undefined;
  #meaning: unknown;

  constructor(text: string, bytes: Buffer, start: number) {
    const colon = text.indexOf(':');
    const feed = text.indexOf('\n');
    const isHeader = colon > 0 && (feed < 0 || colon < feed) && !isBlank(text.charCodeAt(0));
    this.text = text;
    this.key = isHeader ? keyOf(this.name, bytes, start) : '';
    // RFC 3261 §7.3.1: a line break and the blanks after it are one space.
    this.value =
      feed < 0 ? trimBlanks(text, colon + 1) : trimBlanks(text.slice(colon + 1).replace(/\r?\n[ \t]*/g, ' '));
  }

  /** As written. */
  get name(): string {
    return trimBlanks(this.text, 0, this.text.indexOf(':'));
  }

  /** The value, parsed once. All rows of one name must be given the same `parse`. */
  meaning<Meaning>(parse: (value: string) => Meaning | undefined): Meaning | undefined {
    if (this.#meaning === undefined) this.#meaning = parse(this.value) ?? null;
    return (this.#meaning ?? undefined) as Meaning | undefined;
  }

  shrink(): void {
    this.#meaning = undefined;
  }
}

function keyOf(name: string, bytes: Buffer, start: number): string {
  const common = commonName(name);
  if (common !== undefined || !NOT_ASCII.test(name)) return common ?? canonicalName(name);
  // Only ASCII letters have a case here: in Unicode, the Kelvin sign would pass for a k.
  const written = trimBlanks(bytes.toString('latin1', start, bytes.indexOf(':', start)));
  return written.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

import { LF } from './syntax.ts';

/** In bytes. A longer line is read anew every time. */
export const MAX_RECENT_LINE = 256;
const SLOT_WORDS = 1 + MAX_RECENT_LINE / 4;

export interface ReadLine {
  readonly text: string;
  /** It is no longer recent, so what can be worked out again should go. */
  shrink?(): void;
}

/** A message's bytes, with a view that reads four at a time. */
export interface Source {
  readonly bytes: Buffer;
  readonly words: DataView;
}

export function sourceOf(bytes: Buffer): Source {
  return { bytes, words: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

/** Where the next LF is, or else `end`. */
export function nextLineFeed({ bytes, words }: Source, start: number, end: number): number {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    // An LF becomes a zero byte, and only a zero byte borrows.
    const word = words.getInt32(at, true) ^ 0x0a0a0a0a;
    if (((word - 0x01010101) & ~word & 0x80808080) !== 0) break;
  }
  while (at < end && bytes[at] !== LF) at++;
  return at;
}

/**
 * The messages of a call repeat most of their lines, and so do the calls of a load.
 * Lines of the same bytes share one reading, until another line takes its slot.
 */
export class RecentLines<Line extends ReadLine> {
  readonly #lines: (Line | undefined)[];
  /** For each slot, the length of its line and then its bytes. The last four may overlap those before. */
  readonly #kept: Int32Array;
  readonly #read: (text: string, bytes: Buffer, start: number) => Line;

  /** `slots` is a power of two. */
  constructor(slots: number, read: (text: string, bytes: Buffer, start: number) => Line) {
    this.#lines = Array.from({ length: slots });
    this.#kept = new Int32Array(slots * SLOT_WORDS);
    this.#read = read;
  }

  get({ bytes, words }: Source, start: number, end: number): Line {
    const length = end - start;
    if (length < 4 || length > MAX_RECENT_LINE) return this.#read(bytes.toString(undefined, start, end), bytes, start);
    const slot = hashOf(words, start, end) & (this.#lines.length - 1);
    const recent = this.#lines[slot];
    if (recent !== undefined && this.#holds(slot, words, start, end)) return recent;
    recent?.shrink?.();
    const line = (this.#lines[slot] = this.#read(bytes.toString(undefined, start, end), bytes, start));
    this.#keep(slot, words, start, end);
    return line;
  }

  #holds(slot: number, words: DataView, start: number, end: number): boolean {
    const kept = this.#kept;
    let place = slot * SLOT_WORDS;
    if (kept[place++] !== end - start) return false;
    for (let at = start; at < end - 4; at += 4) if (kept[place++] !== words.getInt32(at, true)) return false;
    return kept[place] === words.getInt32(end - 4, true);
  }

  #keep(slot: number, words: DataView, start: number, end: number): void {
    const kept = this.#kept;
    let place = slot * SLOT_WORDS;
    kept[place++] = end - start;
    for (let at = start; at < end - 4; at += 4) kept[place++] = words.getInt32(at, true);
    kept[place] = words.getInt32(end - 4, true);
  }
}

function hashOf(words: DataView, start: number, end: number): number {
  let hash = end - start;
  for (let at = end - 4; at >= start; at -= 4)
    hash = Math.imul((hash >>> 15) ^ hash ^ words.getInt32(at, true), 0x9e3779b1);
  return hash >>> 16;
}

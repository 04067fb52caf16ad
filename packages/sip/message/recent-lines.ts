/** In bytes. A longer line is read anew every time. */
export const MAX_RECENT_LINE = 512;

export interface ReadLine {
  /** The line as UTF-8, without its line break. */
  readonly text: string;
  /** It is no longer recent, so what can be worked out again should go. */
  shrink?(): void;
}

/**
 * The messages of a call repeat most of their lines, and so do the calls of a load.
 * Lines of the same bytes share one reading, until another line takes its slot.
 */
export class RecentLines<Line extends ReadLine> {
  readonly #slots: (Line | undefined)[];
  readonly #read: (text: string, bytes: Buffer, start: number) => Line;

  /** `slots` is a power of two. */
  constructor(slots: number, read: (text: string, bytes: Buffer, start: number) => Line) {
    this.#slots = Array.from({ length: slots });
    this.#read = read;
  }

  get(bytes: Buffer, start: number, end: number): Line {
    const slot = hashOf(bytes, start, end) & (this.#slots.length - 1);
    const recent = this.#slots[slot];
    if (recent !== undefined && spells(bytes, start, end, recent.text)) return recent;
    const line = this.#read(bytes.toString(undefined, start, end), bytes, start);
    // A character of several bytes could later be mistaken for the one byte that has its number.
    if (line.text.length === end - start && end - start <= MAX_RECENT_LINE) {
      recent?.shrink?.();
      this.#slots[slot] = line;
    }
    return line;
  }
}

/** Lines that are alike mostly differ near their end, so the rest is only sampled. */
function hashOf(bytes: Buffer, start: number, end: number): number {
  let hash = end - start;
  for (let at = end - 1; at >= start; at -= end - at < 12 ? 1 : 4) hash = (Math.imul(hash, 31) + (bytes[at] ?? 0)) | 0;
  return Math.imul(hash, 0x9e3779b1) >>> 16;
}

function spells(bytes: Buffer, start: number, end: number, text: string): boolean {
  if (text.length !== end - start) return false;
  for (let at = 0; at < text.length; at++) if (bytes[start + at] !== text.charCodeAt(at)) return false;
  return true;
}

import { skipExtensions, type Fragment, type IpPacket } from './ip.ts';
import { MAX_IP_LENGTH } from './wire.ts';

const MAX_UNFINISHED = 256;
const MAX_FRAGMENTS = 256;
// RFC 8200 §4.5. After that, the same identification belongs to a new packet.
const TIMEOUT = 60_000;

interface Piece {
  readonly offset: number;
  readonly length: number;
  readonly bytes: Buffer;
}

interface Unfinished {
  readonly since: number;
  /** By offset. */
  readonly pieces: Piece[];
  length: number | undefined;
}

/** Puts fragmented IP packets together again (RFC 791 §3.2, RFC 8200 §4.5). */
export class Defragmenter {
  readonly #unfinished = new Map<string, Unfinished>();
  #abandoned = 0;

  /** Packets of which fragments were seen, but not all. */
  get incomplete(): number {
    return this.#abandoned + this.#unfinished.size;
  }

  /** Returns the whole packet when this fragment completes it. */
  add(packet: IpPacket, { id, offset, isLast }: Fragment, time: number): IpPacket | undefined {
    const key = `${packet.source} ${packet.destination} ${packet.protocol} ${id}`;
    const entry = this.#entry(key, time);
    const { pieces } = entry;
    const { length, payload } = packet;
    const isRepeat = pieces.some((piece) => piece.offset === offset && piece.length >= length);
    if (isRepeat || pieces.length === MAX_FRAGMENTS || length < 0 || offset + length > MAX_IP_LENGTH) return undefined;
    // Overlaps aside, the pieces of one packet add up to no more than its limit.
    if (pieces.reduce((sum, piece) => sum + piece.length, length) > 2 * MAX_IP_LENGTH) return undefined;
    pieces.push({ offset, length, bytes: Buffer.from(payload) });
    pieces.sort((a, b) => a.offset - b.offset);
    if (isLast) entry.length = offset + length;
    if (entry.length === undefined || covered(pieces, (piece) => piece.length) < entry.length) return undefined;
    this.#unfinished.delete(key);
    return skipExtensions({ ...packet, payload: join(pieces, entry.length), length: entry.length });
  }

  #entry(key: string, time: number): Unfinished {
    const known = this.#unfinished.get(key);
    if (known && time - known.since <= TIMEOUT) return known;
    if (known || this.#unfinished.size === MAX_UNFINISHED) {
      const [oldest = key] = this.#unfinished.keys();
      this.#unfinished.delete(known ? key : oldest);
      this.#abandoned++;
    }
    const entry: Unfinished = { since: time, pieces: [], length: undefined };
    this.#unfinished.set(key, entry);
    return entry;
  }
}

/** How far the pieces reach from the start without a hole. */
function covered(pieces: readonly Piece[], sizeOf: (piece: Piece) => number): number {
  let end = 0;
  for (const piece of pieces) if (piece.offset <= end) end = Math.max(end, piece.offset + sizeOf(piece));
  return end;
}

/** The payload, up to the first byte that the capture did not keep. */
function join(pieces: readonly Piece[], length: number): Buffer {
  const kept = covered(pieces, (piece) => piece.bytes.length);
  const payload = Buffer.alloc(Math.min(length, kept));
  for (const { offset, bytes } of pieces) if (offset < payload.length) bytes.copy(payload, offset);
  return payload;
}

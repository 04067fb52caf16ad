import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';

/** Nonces whose counts are tracked. Past this, the older half is dropped, and those nonces are stale. */
export const MAX_TRACKED_NONCES = 65_536;
/** How far a count may lag behind the highest one and still be judged. */
export const COUNT_WINDOW = 256;

const WINDOW_MASK = (1n << BigInt(COUNT_WINDOW)) - 1n;
const SIGNATURE_LENGTH = 32;

interface Counts {
  readonly issued: number;
  highest: number;
  /** Bit n is set if `highest - n` has been used. */
  used: bigint;
}

/** A server's nonces. They are signed, so one costs no memory until somebody authenticates with it. */
export class Nonces {
  readonly #secret: Uint8Array;
  readonly #lifetime: number;
  readonly #now: () => number;
  readonly #counts = new Map<number, Counts>();
  #lastSerial = 0;
  #droppedUpTo = 0;
  #sweptAt = -Infinity;

  constructor(lifetime: number, now: () => number, secret: Uint8Array = randomBytes(32)) {
    this.#lifetime = lifetime;
    this.#now = now;
    this.#secret = secret;
  }

  issue(): string {
    return this.#signed(`${Math.floor(this.#now()).toString(36)}.${(++this.#lastSerial).toString(36)}.`);
  }

  /** Records one use. Without a count, as in the form of RFC 2069, a replay cannot be told from a new request. */
  use(nonce: string, count: number | undefined): 'fresh' | 'unknown' | 'expired' | 'replayed' {
    const stamp = nonce.slice(0, -SIGNATURE_LENGTH);
    if (!sameText(nonce, this.#signed(stamp))) return 'unknown';
    const [issued = 0, serial = 0] = stamp.split('.').map((part) => Number.parseInt(part, 36));
    if (this.#now() - issued > this.#lifetime) return 'expired';
    return count === undefined ? 'fresh' : this.#count(serial, issued, count);
  }

  #count(serial: number, issued: number, count: number): 'fresh' | 'expired' | 'replayed' {
    const counts = this.#counts.get(serial);
    if (!counts) return this.#track(serial, issued, count);
    if (count > counts.highest) {
      counts.used = (counts.used << BigInt(Math.min(count - counts.highest, COUNT_WINDOW))) & WINDOW_MASK;
      counts.highest = count;
    }
    if (counts.highest - count >= COUNT_WINDOW) return 'expired';
    const bit = 1n << BigInt(counts.highest - count);
    if (counts.used & bit) return 'replayed';
    counts.used |= bit;
    return 'fresh';
  }

  #track(serial: number, issued: number, count: number): 'fresh' | 'expired' {
    if (this.#now() - this.#sweptAt > this.#lifetime) this.#dropExpired();
    if (serial <= this.#droppedUpTo) return 'expired';
    this.#counts.set(serial, { issued, highest: count, used: 1n });
    if (this.#counts.size > MAX_TRACKED_NONCES) {
      for (const old of Float64Array.from(this.#counts.keys())
        .toSorted()
        .subarray(0, MAX_TRACKED_NONCES / 2))
        this.#drop(old);
    }
    return 'fresh';
  }

  #dropExpired(): void {
    this.#sweptAt = this.#now();
    for (const [serial, { issued }] of this.#counts) if (this.#sweptAt - issued > this.#lifetime) this.#drop(serial);
  }

  /** It stays stale even if the clock is set back. */
  #drop(serial: number): void {
    this.#counts.delete(serial);
    this.#droppedUpTo = Math.max(this.#droppedUpTo, serial);
  }

  #signed(stamp: string): string {
    return stamp + createHmac('sha256', this.#secret).update(stamp).digest('hex').slice(0, SIGNATURE_LENGTH);
  }
}

/** Compares in a time that does not depend on where the texts differ. */
export function sameText(first: string, second: string): boolean {
  const firstBytes = Buffer.from(first);
  const secondBytes = Buffer.from(second);
  return firstBytes.length === secondBytes.length && timingSafeEqual(firstBytes, secondBytes);
}

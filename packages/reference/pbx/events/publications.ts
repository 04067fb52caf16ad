import type { Clock, Timer } from '#core';
import { randomToken, rows, type SipMessage } from '#sip';
import type { Answer } from '../../registrar.ts';
import { grantedTo } from './expiry.ts';
import { PIDF_TYPE, readPresence, type Segment } from './pidf.ts';

/** Of one user. Together they fit one datagram. */
export const MAX_PUBLICATIONS = 8;
export const MAX_PUBLISHED_BYTES = 4096;

interface Publication {
  readonly tag: string;
  readonly segments: readonly Segment[];
  readonly expiry: Timer;
}

function publishedIn(request: SipMessage): readonly Segment[] | Answer {
  if (request.contentType !== PIDF_TYPE) return { status: 415, fields: rows('Accept', [PIDF_TYPE]) };
  if (request.body.length > MAX_PUBLISHED_BYTES) return { status: 413 };
  const segments = readPresence(request.text);
  if (!segments) return { status: 400 };
  // Each segment repeats the namespaces that it uses, so they may be longer than the document.
  return Buffer.byteLength(segments.map(({ xml }) => xml).join('')) > MAX_PUBLISHED_BYTES ? { status: 413 } : segments;
}

/** The presence that users have published: the event state compositor of RFC 3903. */
export class Publications {
  readonly #clock: Clock;
  readonly #onExpiry: (user: string) => void;
  readonly #byUser = new Map<string, readonly Publication[]>();

  constructor(clock: Clock, onExpiry: (user: string) => void) {
    this.#clock = clock;
    this.#onExpiry = onExpiry;
  }

  segments(user: string): Segment[] {
    return this.#of(user).flatMap(({ segments }) => segments);
  }

  /** RFC 3903 §6, from step 3. */
  publish(user: string, request: SipMessage): Answer {
    const named = request.headers('SIP-If-Match').flatMap((row) => row.split(','));
    if (named.length > 1) return { status: 400 };
    const old = this.#of(user).find(({ tag }) => tag === named[0]);
    if (named.length === 1 && !old) return { status: 412 };
    const granted = grantedTo(request);
    if (typeof granted !== 'number') return granted;
    const segments = request.body.length > 0 ? publishedIn(request) : (old?.segments ?? { status: 400 });
    if ('status' in segments) return segments;
    if (!old && granted > 0 && this.#of(user).length >= MAX_PUBLICATIONS) return { status: 403 };
    const tag = randomToken();
    const expire = (): void => {
      this.#replace(user, tag, []);
      this.#onExpiry(user);
    };
    const next = granted > 0 ? [{ tag, segments, expiry: this.#clock.after(granted * 1000, expire) }] : [];
    this.#replace(user, old?.tag, next);
    return { status: 200, fields: [...rows('SIP-ETag', [tag]), ...rows('Expires', [String(granted)])] };
  }

  close(): void {
    for (const { expiry } of [...this.#byUser.values()].flat()) expiry.cancel();
    this.#byUser.clear();
  }

  #of(user: string): readonly Publication[] {
    return this.#byUser.get(user) ?? [];
  }

  /** Keeps the order, so that a refresh does not change the composed document. */
  #replace(user: string, tag: string | undefined, next: readonly Publication[]): void {
    const all = this.#of(user);
    const index = all.findIndex((publication) => publication.tag === tag);
    all[index]?.expiry.cancel();
    this.#byUser.set(user, all.toSpliced(index < 0 ? all.length : index, 1, ...next));
  }
}

import type { Origin } from './description.ts';

/** The o= line of what we send. A version is never used for two texts, even if an offer is refused. RFC 3264 §8 */
export interface Versions {
  /** With the highest version so far, or the first one to use. */
  readonly origin: Origin;
  /** The text that had that version. */
  readonly text: string | undefined;
}

/** Writes a description, with the next version only if it differs from the last. */
export function writeVersioned(last: Versions, write: (origin: Origin) => string): Versions & { text: string } {
  const text = write(last.origin);
  if (last.text === undefined || last.text === text) return { origin: last.origin, text };
  const origin = { ...last.origin, sessionVersion: String(BigInt(last.origin.sessionVersion) + 1n) };
  return { origin, text: write(origin) };
}

/** Goes on from a description that the test wrote. */
export function adoptVersion(last: Versions, origin: Origin | undefined, text: string): Versions {
  if (!origin || !/^\d{1,20}$/.test(origin.sessionVersion)) return last;
  const sameSession = origin.sessionId === last.origin.sessionId;
  return sameSession && BigInt(origin.sessionVersion) < BigInt(last.origin.sessionVersion) ? last : { origin, text };
}

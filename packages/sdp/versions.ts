import type { Origin, SessionDescription } from './description.ts';
import { parseShared } from './parse-shared.ts';
import { remembered } from './remembered.ts';
import { type OwnOrigin, writeOrigin } from './write.ts';

/** What we write after the o= line, which many calls have in common. */
interface Body {
  readonly lines: string;
  readonly description: SessionDescription;
}

/** The o= line of what we send. A version is never used for two texts, even if an offer is refused. RFC 3264 §8 */
export interface Versions {
  /** With the highest version so far, or the first one to use. */
  readonly origin: OwnOrigin;
  /** What had that version: a body of ours, or the whole text if the test wrote it. */
  readonly content: Body | string | undefined;
}

const bodyOf = remembered((lines: string): Body => ({
  lines,
  description: parseShared(`v=0\r\no=- 0 0 IN IP4 0.0.0.0\r\n${lines}`),
}));

export function textOf({ origin, content }: Versions): string | undefined {
  return typeof content === 'object' ? writeOrigin(origin) + content.lines : content;
}

/** Goes on with the lines after o=, under the next version only if the text differs from the last. */
export function nextVersion(last: Versions, lines: string): Versions & { readonly content: Body } {
  const { origin } = last;
  const same = { origin, content: bodyOf(lines) };
  if (last.content === undefined || textOf(last) === textOf(same)) return same;
  return { origin: { ...origin, sessionVersion: String(BigInt(origin.sessionVersion) + 1n) }, content: same.content };
}

/** Goes on from a description that the test wrote. */
export function adoptVersion(last: Versions, origin: Origin | undefined, text: string): Versions {
  if (!origin || !/^\d{1,20}$/.test(origin.sessionVersion)) return last;
  const sameSession = origin.sessionId === String(last.origin.sessionId);
  const older = sameSession && BigInt(origin.sessionVersion) < BigInt(last.origin.sessionVersion);
  return older ? last : { origin, content: text };
}

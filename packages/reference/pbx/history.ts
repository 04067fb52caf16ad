import { parseNameAddress, sameUri, type SipMessage } from '#sip';
import type { Headers } from './attempt.ts';

/** Of the entries that a caller brings along, in each header. */
const MOST_INHERITED = 16;

/** The reasons of RFC 5806 §4.1, with their causes of RFC 4458 §2.2. */
const CAUSES = {
  unconditional: 302,
  'user-busy': 486,
  'no-answer': 408,
  unavailable: 503,
  deflection: 480,
  'follow-me': 302,
} as const;

export type DiversionReason = keyof typeof CAUSES;

/** One target that a call has had: an hi-entry of RFC 7044. */
export interface Stop {
  readonly uri: string;
  readonly index: string;
  /** How it was found, such as `;mp=1`. */
  readonly tag: string;
  /** The Diversion values on the way here, latest first. */
  readonly diversions: readonly string[];
  branches: number;
  /** The status that it failed with. */
  status?: number;
}

function withoutCause(uri: string): string {
  return uri.replace(/;cause=\d+/i, '');
}

function entryOf({ uri, index, tag, status }: Stop): string {
  const reason = status === undefined ? '' : `${uri.includes('?') ? '&' : '?'}Reason=SIP%3Bcause%3D${status}`;
  return `<${uri}${reason}>;index=${index}${tag}`;
}

/** Where a call has been, for Diversion (RFC 5806) and History-Info (RFC 7044). */
export class History {
  readonly first: Stop;
  readonly #inherited: readonly string[];
  readonly #stops: Stop[] = [];
  readonly #asked: boolean;

  constructor(uri: string, invite?: SipMessage) {
    this.#inherited = invite?.headers('History-Info').slice(0, MOST_INHERITED) ?? [];
    this.#asked = this.#inherited.length > 0 || (invite?.hasToken('Supported', 'histinfo') ?? false);
    const last = parseNameAddress(this.#inherited.at(-1) ?? '');
    const lastIndex = /^\d+(\.\d+)*$/.exec(last?.params.get('index') ?? '')?.[0];
    const listed = last !== undefined && sameUri(last.uri, uri);
    // RFC 7044 §10.3: a zero stands for a hop that left no entry.
    const index = lastIndex === undefined ? '1' : listed ? lastIndex : `${lastIndex}.0.1`;
    const diversions = invite?.headers('Diversion').slice(0, MOST_INHERITED) ?? [];
    this.first = { uri, index, tag: '', diversions, branches: 0 };
    if (!listed) this.#stops.push(this.first);
  }

  /** How many targets the call has had here. */
  get length(): number {
    return this.#stops.length;
  }

  /** The call goes on to another user. */
  divert(from: Stop, uri: string, reason: DiversionReason): Stop {
    const diversion = `<${withoutCause(from.uri)}>;reason=${reason};counter=1`;
    return this.#add(from, `${withoutCause(uri)};cause=${CAUSES[reason]}`, 'mp', [diversion, ...from.diversions]);
  }

  /** The call rings a contact of the user's. */
  ring(user: Stop, contact: string): Stop {
    return this.#add(user, contact, 'rc', user.diversions);
  }

  /** For the INVITE to this contact. Those that ring beside it are left out (RFC 7044 §10.3). */
  headersFor(contact: Stop): Headers {
    if (contact.diversions.length === 0 && !this.#asked) return {};
    const shown = this.#stops.filter((stop) => stop === contact || stop.status || !stop.tag.startsWith(';rc'));
    return { Diversion: contact.diversions, 'History-Info': [...this.#inherited, ...shown.map(entryOf)] };
  }

  #add(parent: Stop, uri: string, how: 'mp' | 'rc', diversions: readonly string[]): Stop {
    const index = `${parent.index}.${(parent.branches += 1)}`;
    const stop = { uri, index, tag: `;${how}=${parent.index}`, diversions, branches: 0 };
    this.#stops.push(stop);
    return stop;
  }
}

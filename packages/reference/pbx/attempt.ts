import type { BodyPart } from '#sip';
import type { Bridge } from './bridge.ts';
import type { History } from './history.ts';
import type { Leg } from './leg.ts';

export type Headers = Readonly<Record<string, readonly string[]>>;

export interface Caller {
  readonly user: string;
  readonly name?: string | undefined;
  /** The callee is not to learn who it is (RFC 3323). */
  readonly anonymous?: boolean;
}

export interface Progress {
  readonly status: number;
  readonly reliable?: boolean;
  /** The leg that sends early media. */
  readonly early?: Leg | undefined;
}

/** Someone's try to reach a number, from its first ring to its last forwarding. */
export interface Attempt {
  readonly caller: Caller;
  readonly history: History;
  /** The leg that waits for the outcome. When it ends, the ringing stops. */
  readonly waiting?: Leg;
  /** For the INVITEs that it leads to. */
  readonly maxForwards?: number;
  readonly headers?: Headers;
  readonly parts?: readonly BodyPart[];
  readonly codecs?: readonly string[];
  readonly srtp?: boolean;
  /** The conference that the callee is invited to. */
  readonly room?: string | undefined;
  /** Another target is next in line, so this one rings only for the no-answer time. */
  readonly impatient?: boolean;
  onProgress?(progress: Progress): void;
}

export interface Refusal {
  readonly status: number;
  readonly reason?: string;
  readonly headers?: Headers;
  /** Of a redirect: where to, best first. */
  readonly targets?: readonly string[];
}

/** The bridge for the caller to enter, or why there is none. */
export type Outcome = Bridge | Refusal;

export function isRefusal(outcome: Outcome): outcome is Refusal {
  return 'status' in outcome;
}

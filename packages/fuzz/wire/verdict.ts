export type Fault =
  | 'crashed'
  | 'stopped answering'
  | 'became unhealthy'
  | 'stopped serving'
  | 'stalled'
  | 'accepted it'
  | 'left a call behind'
  | 'answered badly'
  | 'answered differently';

/** What an oracle holds against the device. */
export interface Verdict {
  readonly fault: Fault;
  /** A sentence. It may hold the device's text. */
  readonly detail: string;
  readonly rule: string;
  /** MUST unless given. */
  readonly level?: 'MUST' | 'SHOULD' | undefined;
  /** Verdicts of one fault and one cause are one finding. */
  readonly cause: string;
}

/** The device is of no more use until it is restarted. */
export class Death extends Error {
  readonly verdict: Verdict;

  constructor(fault: Fault, detail: string, rule = 'RFC 3261 §26.1.5') {
    super(detail);
    // A crash is seen as silence where a firewall swallows ICMP.
    this.verdict = { fault, detail, rule, cause: fault === 'stopped serving' ? 'service' : 'life' };
  }
}

/** A valid request, which a case needs, was not served. */
export class Unserved extends Error {}

/** A case was not sent. The message completes "cases that …". */
export class Withheld extends Error {}

export const NOT_APPLICABLE = 'do not apply to this device';

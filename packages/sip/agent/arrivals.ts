import { appended, NOTHING, UsageError } from '#core';
import type { SipMessage } from '../message/index.ts';

/** How many messages back a retransmission can be traced. */
export const MAX_ARRIVALS = 128;

interface Arrival {
  readonly message: SipMessage;
  readonly time: number;
  taken?: boolean;
}

export interface Retransmission {
  readonly message: SipMessage;
  /** Milliseconds since the copy before it came. */
  readonly interval: number;
}

function identity({ isRequest, status, method, callId, cseq, to, via }: SipMessage): string {
  // The ACK for a 2xx is in no transaction, so a proxy may give each copy a new branch.
  return [status, method, callId, cseq?.number, to?.tag, isRequest && method === 'ACK' ? '' : via?.branch].join(' ');
}

/** When a party's latest messages came, with the repeats that its transactions absorb. */
export class Arrivals {
  #latest: readonly Arrival[] = NOTHING;

  add(arrival: Arrival): void {
    this.#latest = appended(this.#latest, arrival, MAX_ARRIVALS);
  }

  /** The oldest later copy of `original` that has not been taken yet. */
  takeRepeatOf(original: SipMessage): Retransmission | undefined {
    const first = this.#latest.findIndex(({ message }) => message === original);
    if (first < 0) throw new UsageError(`That is none of the last ${MAX_ARRIVALS} messages that this party received.`);
    const wanted = identity(original);
    const copies = this.#latest.slice(first).filter(({ message }) => identity(message) === wanted);
    const index = copies.findIndex(({ taken }, place) => place > 0 && !taken);
    const [before, repeat] = [copies[index - 1], copies[index]];
    if (!before || !repeat) return undefined;
    repeat.taken = true;
    return { message: repeat.message, interval: repeat.time - before.time };
  }
}

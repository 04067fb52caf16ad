import type { Address, MessageEntry, Transport } from '#core';
import type { SipMessage } from '../message/index.ts';
import type { Flow } from '../transport/flow.ts';

/** A journal entry that is worked out when it is read. Under load, nearly none is. */
export class Rung implements MessageEntry {
  readonly time: number;
  readonly party: string;
  readonly direction: 'sent' | 'received';
  readonly retransmission: boolean;
  readonly message: SipMessage;
  readonly #flow: Flow;

  constructor(
    time: number,
    party: string,
    direction: 'sent' | 'received',
    message: SipMessage,
    flow: Flow,
    retransmission: boolean,
  ) {
    this.time = time;
    this.party = party;
    this.direction = direction;
    this.retransmission = retransmission;
    this.message = message;
    this.#flow = flow;
  }

  get kind(): 'message' {
    return 'message';
  }

  get protocol(): string {
    return 'sip';
  }

  get transport(): Transport {
    return this.#flow.transport;
  }

  get local(): Address {
    return this.#flow.local;
  }

  get remote(): Address {
    return this.#flow.remote;
  }

  get label(): string {
    return this.message.summary;
  }

  get bytes(): Uint8Array {
    return this.message.bytes;
  }
}

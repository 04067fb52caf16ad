import type { Clock, Transport } from '#core';
import type { Field, Flow, ServerTransaction, SipMessage } from '#sip';
import type { Answer, Binding } from '../registrar.ts';

/** One call at a user's phone, as that phone sees it (RFC 4235 §4.1). An ended call is not listed. */
export interface CallInfo {
  readonly id: string;
  readonly state: 'trying' | 'early' | 'confirmed';
  readonly direction: 'initiator' | 'recipient';
  readonly callId: string;
  /** The phone's tag. */
  readonly localTag: string | undefined;
  /** The PBX's tag. */
  readonly remoteTag: string | undefined;
  /** The URI of the other party, which is anonymous if it was withheld. */
  readonly remote: string;
  /** The PBX's Contact in this call. */
  readonly remoteTarget: string;
}

export interface OutgoingRequest {
  readonly method: string;
  readonly uri: string;
  /** The connection that the peer came by. It is used while it is open. */
  readonly flow?: Flow | undefined;
  readonly routes?: readonly string[] | undefined;
  /** All headers but Via, Route and Content-Length. */
  readonly fields: readonly Field[];
  readonly body?: string | Uint8Array | undefined;
}

/** What the event server needs of the PBX. */
export interface EventHost {
  readonly clock: Clock;
  hasAccount(user: string): boolean;
  bindings(user: string): Binding[];
  calls(user: string): CallInfo[];
  /** How many new voice messages lie in the user's mailbox. */
  messages(user: string): number;
  /** The address of record. */
  uriOf(user: string, transport: Transport): string;
  /** The PBX's own URI, with no angle brackets. */
  contact(transport: Transport): string;
  answer(transaction: ServerTransaction, answer: Answer, toTag?: string): void;
  /** The final response, or 408 or 503 if none came. It sends only to loopback, and never rejects. */
  send(request: OutgoingRequest): Promise<SipMessage | number>;
}

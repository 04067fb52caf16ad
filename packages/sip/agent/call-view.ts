import { inspect } from 'node:util';
import type { OfferAnswer } from '#sdp';
import type { SipMessage } from '../message/index.ts';
import type { Call, CallState } from './call.ts';

/** What a test sees of a call, always as it is now. */
export class CallView implements Call {
  readonly id: string;
  readonly direction: Call['direction'];
  readonly remoteUri: string;
  readonly #call: CallState;

  constructor(call: CallState) {
    this.id = call.id;
    this.direction = call.received ? 'incoming' : 'outgoing';
    this.remoteUri = (call.received ? call.invite.from : call.invite.to)?.uri ?? '';
    this.#call = call;
  }

  get localTag(): string | undefined {
    return this.#call.dialog?.localTag;
  }

  get remoteTag(): string | undefined {
    return this.#call.dialog?.remoteTag;
  }

  get state(): Call['state'] {
    return this.#call.state;
  }

  get endedBy(): Call['endedBy'] {
    return this.#call.endedBy;
  }

  get invite(): SipMessage {
    return this.#call.invite;
  }

  get holding(): boolean {
    return this.#media?.localHold ?? false;
  }

  get held(): boolean {
    return this.#media?.remoteHold ?? false;
  }

  get codec(): string | undefined {
    return this.#call.dialog?.media?.negotiated?.codec.name;
  }

  get #media(): OfferAnswer | undefined {
    return this.state === 'connected' ? this.#call.dialog?.media : undefined;
  }

  /** A failed assertion prints this. */
  toJSON(): Call {
    const { id, direction, remoteUri, localTag, remoteTag, state, endedBy, invite, holding, held, codec } = this;
    return { id, direction, remoteUri, localTag, remoteTag, state, endedBy, invite, holding, held, codec };
  }

  [inspect.custom](): Call {
    return this.toJSON();
  }
}

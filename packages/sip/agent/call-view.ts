import { inspect } from 'node:util';
import type { OfferAnswer } from '#sdp';
import type { SipMessage } from '../message/index.ts';
import type { Call, CallState } from './call.ts';

const STATE: unique symbol = Symbol('state');

function mediaOf({ state, dialog }: CallState): OfferAnswer | undefined {
  return state === 'connected' ? dialog?.media : undefined;
}

/** What a test sees of a call, always as it is now. */
export class CallView implements Call {
  readonly id: string;
  readonly direction: Call['direction'];
  readonly remoteUri: string;
  /** Not a private field, which the copies that Vitest makes to show a difference would lack. */
  declare private readonly [STATE]: () => CallState;

  constructor(call: CallState) {
    this.id = call.id;
    this.direction = call.received ? 'incoming' : 'outgoing';
    this.remoteUri = (call.received ? call.invite.from : call.invite.to)?.uri ?? '';
    this[STATE] = (): CallState => call;
  }

  get localTag(): string | undefined {
    return this[STATE]().dialog?.localTag;
  }

  get remoteTag(): string | undefined {
    return this[STATE]().dialog?.remoteTag;
  }

  get state(): Call['state'] {
    return this[STATE]().state;
  }

  get endedBy(): Call['endedBy'] {
    return this[STATE]().endedBy;
  }

  get invite(): SipMessage {
    return this[STATE]().invite;
  }

  get holding(): boolean {
    return mediaOf(this[STATE]())?.localHold ?? false;
  }

  get held(): boolean {
    return mediaOf(this[STATE]())?.remoteHold ?? false;
  }

  get codec(): string | undefined {
    return this[STATE]().dialog?.media?.negotiated?.codec.name;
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

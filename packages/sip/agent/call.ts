import type { Miss } from '#core';
import type { SipMessage } from '../message/index.ts';
import type { Dialog, Leg } from './dialog.ts';
import type { Received, Sent } from './exchanges.ts';

/** One party's view of a call. Pass it as the `call` option when the party has several. */
export interface Call {
  /** The Call-ID. */
  readonly id: string;
  readonly direction: 'outgoing' | 'incoming';
  readonly state: 'calling' | 'ringing' | 'connected' | 'ended';
  /** Who sent the BYE or the CANCEL. Undefined for a call that was refused. */
  readonly endedBy: 'local' | 'remote' | undefined;
  /** The INVITE that began it. */
  readonly invite: SipMessage;
  /** The other side's address, from To or From. */
  readonly remoteUri: string;
  /** This party has put the call on hold. */
  readonly holding: boolean;
  /** The other side has put the call on hold. */
  readonly held: boolean;
  /** The audio codec agreed on, such as `PCMU`. */
  readonly codec: string | undefined;
}

/** What a call keeps beyond what users see of it. */
export interface CallState extends Call {
  readonly leg: Leg;
  state: Call['state'];
  endedBy: Call['endedBy'];
  /** The confirmed dialog, or else the latest early one. */
  dialog: Dialog | undefined;
  /** Our latest attempt at the first INVITE. */
  sent: Sent | undefined;
  readonly received: Received | undefined;
  /** A procedure looks after it, so requests in it are answered unasked. */
  managed: boolean;
  /** Methods that are left to the test all the same. */
  manual: readonly string[];
  /** A procedure is still sending INVITEs for it. */
  dialing: boolean;
  /** Why dialing failed, where no response says so. */
  miss: Miss | undefined;
  /** The first provisional response above 100. */
  progress: SipMessage | undefined;
  /** The BYE or the CANCEL that the other side ended it with. */
  ending: Received | undefined;
  /** Its end is no news: a step has reported it, or a later call has begun since. */
  endReported: boolean;
}

class TrackedCall implements CallState {
  readonly leg: Leg;
  readonly received: Received | undefined;
  sent: Sent | undefined;
  state: Call['state'];
  endedBy: Call['endedBy'];
  dialog: Dialog | undefined;
  managed = false;
  manual: readonly string[] = [];
  dialing = false;
  miss: Miss | undefined;
  progress: SipMessage | undefined;
  ending: Received | undefined;
  endReported = false;

  constructor(leg: Leg, received: Received | undefined) {
    this.leg = leg;
    this.received = received;
    this.state = received ? 'ringing' : 'calling';
  }

  get id(): string {
    return this.leg.callId;
  }

  get direction(): Call['direction'] {
    return this.received ? 'incoming' : 'outgoing';
  }

  get invite(): SipMessage {
    return (this.received ?? this.sent)?.message as SipMessage;
  }

  get remoteUri(): string {
    return (this.received ? this.invite.from : this.invite.to)?.uri ?? '';
  }

  get holding(): boolean {
    return this.state === 'connected' && (this.dialog?.media?.localHold ?? false);
  }

  get held(): boolean {
    return this.state === 'connected' && (this.dialog?.media?.remoteHold ?? false);
  }

  get codec(): string | undefined {
    return this.dialog?.media?.negotiated?.codec.name;
  }

  /** What a failed assertion prints, in place of the whole stack and its credentials. */
  toJSON(): Partial<Call> {
    const { id, direction, state, endedBy, remoteUri, holding, held, codec } = this;
    return { id, direction, state, endedBy, remoteUri, holding, held, codec };
  }
}

export function newCall(leg: Leg, received?: Received): CallState {
  return (leg.call = new TrackedCall(leg, received));
}

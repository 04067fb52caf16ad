import { NOTHING, type Miss } from '#core';
import type { SipMessage } from '../message/index.ts';
import type { Concluded } from '../procedures/exchange.ts';
import { viewOf } from './call-view.ts';
import type { Dialog, Leg } from './dialog.ts';
import type { Received, Sent } from './exchanges.ts';
import type { Lap } from './stopwatch.ts';

/** One party's view of a call. Pass it as the `call` option when the party has several. */
export interface Call {
  /** The Call-ID. */
  readonly id: string;
  /** With the Call-ID, these name the dialog, as Replaces and Join do. Undefined until there is one. */
  readonly localTag: string | undefined;
  readonly remoteTag: string | undefined;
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

/** What is kept of a call. Users get its `view`, which leads to nothing else: printing it can show no password. */
export class CallState {
  readonly leg: Leg;
  readonly received: Received | undefined;
  /** Our latest attempt at the first INVITE. */
  sent: Sent | undefined;
  state: Call['state'];
  endedBy: Call['endedBy'];
  /** The confirmed dialog, or else the latest early one. */
  dialog: Dialog | undefined;
  /** A procedure looks after it, so requests in it are answered unasked. */
  managed = false;
  /** Methods that are left to the test all the same. */
  manual: readonly string[] = NOTHING;
  /** A procedure is still sending INVITEs for it. */
  dialing = false;
  /** How the last of them ended. */
  outcome: Concluded | undefined;
  /** Why dialing failed, where no response says so. */
  miss: Miss | undefined;
  /** A step has ended on that. */
  missReported = false;
  /** The first provisional response above 100. */
  progress: SipMessage | undefined;
  /** The BYE or the CANCEL that the other side ended it with. */
  ending: Received | undefined;
  /** Its end is no news: a step has reported it, or has gone on to a later call. */
  endReported = false;
  /** It has only switched a service of the device, and is none of the test's calls. */
  aside = false;
  /** Kept only under load. */
  settingUp: Lap | undefined;
  answeredAt: number | undefined;
  hangingUp: Lap | undefined;
  #view: Call | undefined;

  constructor(leg: Leg, received: Received | undefined) {
    this.leg = leg;
    this.received = received;
    this.state = received ? 'ringing' : 'calling';
    leg.call = this;
  }

  get id(): string {
    return this.leg.callId;
  }

  get invite(): SipMessage {
    return (this.received ?? this.sent)?.message as SipMessage;
  }

  get view(): Call {
    return (this.#view ??= viewOf(this));
  }
}

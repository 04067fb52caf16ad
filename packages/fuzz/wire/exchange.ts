import type { Retransmitter } from '#core';
import { SipMessage, type Flow } from '#sip';
import { isAscii } from 'node:buffer';
import { bytesOf } from '../message/lines.ts';
import type { Change } from './change.ts';

/** The message with one character for each byte, so that what is copied from it goes back as it came. */
export function byBytes(message: SipMessage): SipMessage {
  return isAscii(message.bytes) ? message : SipMessage.parse(Buffer.from(message.bytes.toString('latin1')));
}

export function isSuccess(status: number | undefined): boolean {
  return status !== undefined && status >= 200 && status < 300;
}

/** A request of ours and its responses. It is no transaction: the request may be too broken to have one. */
export class Exchange {
  /** Those of the valid request. */
  readonly method: string;
  readonly branch: string;
  readonly valid: SipMessage;
  readonly sent: SipMessage;
  readonly change: Change | undefined;
  /** The latest provisional response, and the first final one. */
  provisional: SipMessage | undefined;
  final: SipMessage | undefined;
  /** It has come to our callee, through a proxy. */
  passedOn = false;
  isProbe = false;
  sentAt = 0;
  flow: Flow | undefined;
  repeats: Retransmitter | undefined;
  onResponse: ((response: SipMessage) => void) | undefined;

  constructor(valid: string, sent: string, change?: Change) {
    this.valid = SipMessage.parse(bytesOf(valid));
    this.sent = sent === valid ? this.valid : SipMessage.parse(bytesOf(sent));
    this.method = this.valid.method;
    this.branch = this.valid.via?.branch ?? '';
    this.change = change;
  }

  get status(): number | undefined {
    return (this.final ?? this.provisional)?.status;
  }

  get isRinging(): boolean {
    return !this.final && (this.status ?? 0) > 100;
  }

  get isOdd(): boolean {
    return this.change?.manner === 'odd';
  }

  /** How well a response fits, from 0 for not at all. One to an odd request may repeat any part of it wrongly. */
  fit(response: SipMessage): number {
    const sameBranch = response.via?.branch === this.sent.via?.branch;
    const sameMethod = response.cseq?.method === this.sent.cseq?.method;
    if (!this.isOdd) return sameBranch && sameMethod ? 8 : 0;
    return (
      1 + 4 * Number(sameBranch) + 2 * Number(sameMethod) + Number(response.cseq?.number === this.sent.cseq?.number)
    );
  }

  take(response: SipMessage): void {
    const isFinal = response.status >= 200;
    if (isFinal || this.method === 'INVITE') this.repeats?.cancel();
    if (isFinal) this.final ??= response;
    else if (response.status >= (this.isRinging ? 101 : 100)) this.provisional = response;
    this.onResponse?.(response);
  }
}

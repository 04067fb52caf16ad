import type { Timer } from '#core';
import { rows, splitParams, type Flow, type ServerTransaction, type SipMessage } from '#sip';
import type { EventHost } from '../event-host.ts';
import type { EventPackage, View } from './event-package.ts';

/** RFC 6665 §4.2.2. 408 and 503 also stand for a NOTIFY that was never answered, or could not be sent. */
const ENDS_SUBSCRIPTION = new Set([404, 405, 408, 410, 416, 480, 481, 482, 483, 484, 485, 489, 501, 503, 604]);

export interface Terms {
  /** Whose state is watched. */
  readonly user: string;
  /** The notifier's tag in the dialog. */
  readonly tag: string;
  readonly eventPackage: EventPackage;
  readonly view: View;
  onEnd(): void;
}

/** What identifies a subscription in an Event header (RFC 6665 §8.2.1). */
export function eventOf(request: SipMessage): string {
  const { value, params } = splitParams(request.header('Event') ?? '');
  return params.has('id') ? `${value.trim()};id=${params.get('id')}` : value.trim();
}

/** The notifier's end of one subscription. It has one NOTIFY under way at a time, so that they arrive in order. */
export class Subscription {
  readonly user: string;
  readonly event: string;
  /** The CSeq number of the latest SUBSCRIBE. */
  remoteSequence = 0;
  /** Its time is up. The last NOTIFY may still be to send. */
  expired = false;
  readonly #host: EventHost;
  readonly #terms: Terms;
  readonly #request: SipMessage;
  #flow: Flow;
  #target = '';
  #sequence = 0;
  #expiresAt = 0;
  #expiry: Timer | undefined;
  #pause: Timer | undefined;
  /** A NOTIFY is due whether or not the state has changed. */
  #owed = false;
  #sending = false;
  #ended = false;

  constructor(host: EventHost, { request, flow }: ServerTransaction, terms: Terms) {
    this.user = terms.user;
    this.event = eventOf(request);
    this.#host = host;
    this.#terms = terms;
    this.#request = request;
    this.#flow = flow;
  }

  /** Accepts the first SUBSCRIBE or a later one, and tells the state (RFC 6665 §4.2.1.2). */
  grant(transaction: ServerTransaction, seconds: number): void {
    const { request, flow } = transaction;
    const { clock } = this.#host;
    this.#flow = flow;
    this.#target = request.contacts[0]?.uri ?? this.#target;
    this.remoteSequence = request.cseq?.number ?? 0;
    const fields = [
      ...rows('Record-Route', request.headers('Record-Route')),
      ...rows('Contact', [this.#contact()]),
      ...rows('Expires', [String(seconds)]),
    ];
    this.#host.answer(transaction, { status: 200, fields }, this.#terms.tag);
    this.#expiresAt = clock.now() + seconds * 1000;
    this.#expiry?.cancel();
    if (seconds > 0) this.#expiry = clock.after(seconds * 1000, () => this.#owe(true));
    this.#owe(seconds === 0);
  }

  /** Sends a NOTIFY if one is due, and may be sent now. */
  update(): void {
    if (this.#sending || this.#ended) return;
    if (!this.#owed) {
      if (this.#pause || !this.#terms.view.isStale()) return;
      this.#pause = this.#host.clock.after(this.#terms.eventPackage.pause, () => {
        this.#pause = undefined;
        this.update();
      });
    }
    void this.#notify();
  }

  end(): void {
    this.#ended = true;
    this.#expiry?.cancel();
    this.#pause?.cancel();
    this.#terms.onEnd();
  }

  #owe(last: boolean): void {
    this.expired = last;
    this.#owed = true;
    this.update();
  }

  #contact(): string {
    return `<${this.#host.contact(this.#flow.transport)}>`;
  }

  async #notify(): Promise<void> {
    const { tag, eventPackage, view } = this.#terms;
    const request = this.#request;
    const left = Math.max(1, Math.round((this.#expiresAt - this.#host.clock.now()) / 1000));
    const headers = {
      'Max-Forwards': '70',
      From: `${request.header('To')};tag=${tag}`,
      To: request.header('From'),
      'Call-ID': request.callId,
      CSeq: `${++this.#sequence} NOTIFY`,
      Contact: this.#contact(),
      Event: this.event,
      'Subscription-State': this.expired ? 'terminated;reason=timeout' : `active;expires=${left}`,
      'Content-Type': eventPackage.contentType,
    };
    this.#owed = false;
    this.#sending = true;
    if (this.expired) this.end();
    const answer = await this.#host.send({
      method: 'NOTIFY',
      uri: this.#target,
      flow: this.#flow,
      routes: request.headers('Record-Route'),
      fields: Object.entries(headers).flatMap(([name, value]) => rows(name, [value])),
      body: view.nextDocument(),
    });
    this.#sending = false;
    if (ENDS_SUBSCRIPTION.has(typeof answer === 'number' ? answer : answer.status)) this.end();
    else this.update();
  }
}

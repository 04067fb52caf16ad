import { expect, request, type Duration, type SipEndpoint, type SipMessage, type Template } from 'offhook';

/** A wait gives up after so many notifications, though more keep coming. */
const MAX_NOTIFICATIONS = 100;

/** What a subscriber knows of some state. It takes in notifications only while it is asked to wait. */
export class Watch<State> {
  /** The NOTIFYs that carried state, as they came. */
  readonly notifications: SipMessage[] = [];
  /** Undefined until one has come. */
  state: State | undefined;
  readonly #party: SipEndpoint;
  readonly #match: Template;
  readonly #apply: (notification: SipMessage, before: State | undefined) => State;

  /** `source` is the first NOTIFY of a subscription, or a template for NOTIFYs that come without one. */
  constructor(
    party: SipEndpoint,
    source: SipMessage | Template,
    apply: (notification: SipMessage, before: State | undefined) => State,
  ) {
    this.#party = party;
    this.#apply = apply;
    this.#match = 'bytes' in source ? request('NOTIFY').header('Call-ID', source.callId ?? '') : source;
    if ('bytes' in source) this.#take(source);
  }

  /** Waits until the state is as wanted, which it may be already. `wanted` says so in words, for the failure. */
  async until(wanted: string, holds: (state: State) => boolean, timeout?: Duration): Promise<State> {
    const reached = await this.reaches(holds, timeout);
    const told = JSON.stringify(this.state) ?? 'nothing';
    expect(reached, `whether ${this.#party.name} was told that ${wanted} (last told: ${told})`).toBe(true);
    return this.state as State;
  }

  /** As `until`, but it only says whether the state became so before the notifications paused for `timeout`. */
  async reaches(holds: (state: State) => boolean, timeout?: Duration): Promise<boolean> {
    for (let count = 0; count < MAX_NOTIFICATIONS; count += 1) {
      if (this.state !== undefined && holds(this.state)) return true;
      const options = { match: this.#match, resolve: { Timeout: 'SUCCESS' } } as const;
      const result = await this.#party
        .waitNotify(timeout === undefined ? options : { ...options, timeout })
        .allow('Timeout');
      if (result.output === 'Timeout') return false;
      this.#take(result.message);
    }
    return false;
  }

  #take(notification: SipMessage): void {
    // RFC 6665 §4.2.1.2: these tell nothing of the state.
    if (notification.body.length === 0 || notification.hasToken('Subscription-State', 'pending')) return;
    const overtaken = this.notifications.some(
      ({ callId, from, cseq }) =>
        callId === notification.callId &&
        from?.tag === notification.from?.tag &&
        (cseq?.number ?? 0) > (notification.cseq?.number ?? 0),
    );
    this.notifications.push(notification);
    if (!overtaken) this.state = this.#apply(notification, this.state);
  }
}

import type { Activity, Chain, OptionNames, StepOptions } from '#core';
import { isUnanswered } from '../agent/exchanges.ts';
import { judge } from '../agent/judge.ts';
import { sendResponse } from '../agent/send-response.ts';
import type { Target } from '../build/builder.ts';
import { request, type Template } from '../match/template.ts';
import { takeRequest } from '../match/wait.ts';
import type { SipMessage } from '../message/index.ts';
import { challenge, type ChallengeOptions } from '../procedures/challenge.ts';
import { draftOf, statusOf, transact, type ExchangeOptions } from '../procedures/exchange.ts';
import { acceptSubscription, notify, type EventState, type NotifyOptions } from '../procedures/notifier.ts';
import {
  fetchBindings,
  register,
  unregister,
  type RegisterOptions,
  type UnregisterOptions,
} from '../procedures/registration.ts';
import {
  liveSubscription,
  subscribe,
  takeNotify,
  unsubscribe,
  type SubscribeOptions,
} from '../procedures/subscriber.ts';
import { describeTarget, SipCallSteps, type Unsuccessful } from './call-steps.ts';
import type { WithMessage } from './message-steps.ts';
import { SIP_OPTIONS } from './options.ts';

export interface WithNotification extends WithMessage {
  /** The first NOTIFY. Undefined only if `expect` named a refusal. */
  readonly notification: SipMessage | undefined;
}

interface EventOptions {
  /** Which subscription, if the party has several. The latest unless given. */
  readonly event?: string;
}

interface MatchOptions extends StepOptions {
  /** Takes only a request that fits this template. */
  readonly match?: Template;
}

type Procedure = Chain<SipEndpoint, WithMessage, Unsuccessful>;

/** A SIP party of a test. Every step returns a chain: call the next step on it, or await it. */
export class SipEndpoint extends SipCallSteps<SipEndpoint> {
  /** The account's user name or number. */
  get user(): string {
    return this.actor.account.user;
  }

  /** The address of record, such as `sip:1001@example.com`. */
  get uri(): string {
    return this.actor.uri;
  }

  /** The URI at which this party itself can be reached. */
  get contact(): string {
    return this.actor.contact;
  }

  /** Whether the registrar has accepted a binding from this party that has neither been removed nor run out. */
  get registered(): boolean {
    const now = this.actor.session.clock.now();
    const { bindings, traits } = this.actor;
    const { all } = bindings.leg ? bindings : (traits.principal?.bindings ?? bindings);
    return all.some(({ expiresAt = 0 }) => expiresAt > now);
  }

  /** Registers, and keeps the binding fresh until teardown removes it. The message is the final response. */
  register(options: StepOptions & RegisterOptions = {}): Procedure {
    return this.#procedure('register', this.user, options, (activity, all) => register(this.actor, activity, all));
  }

  unregister(options: StepOptions & UnregisterOptions = {}): Procedure {
    return this.#procedure('unregister', this.user, options, (activity, all) => unregister(this.actor, activity, all));
  }

  /** Asks the registrar for the account's bindings, and changes none. They are the Contacts of the message. */
  fetchBindings(options: StepOptions & ExchangeOptions = {}): Procedure {
    return this.#procedure('fetchBindings', this.user, options, (activity, all) =>
      fetchBindings(this.actor, activity, all),
    );
  }

  /** Subscribes to an event package, waits for the first NOTIFY, and keeps the subscription fresh. */
  subscribe(
    target: Target,
    event: string,
    options: StepOptions & SubscribeOptions = {},
  ): Chain<SipEndpoint, WithNotification, Unsuccessful> {
    return this.step(
      'subscribe',
      `${event} of ${describeTarget(target)}`,
      options,
      async (activity, all): Promise<WithNotification> => {
        return { output: 'OK', ...(await subscribe(this.actor, activity, target, event, all)) };
      },
    );
  }

  /** Ends a subscription. The message is the last NOTIFY. */
  unsubscribe(options: StepOptions & ExchangeOptions & EventOptions = {}): Procedure {
    return this.#procedure('unsubscribe', options.event ?? '', options, (activity, all) =>
      unsubscribe(this.actor, activity, all.event, all),
    );
  }

  /** Takes the next NOTIFY, subscribed to or not, and answers it with 200. */
  waitNotify(options: MatchOptions = {}): Procedure {
    return this.#procedure('waitNotify', '', options, (activity, { match }) => takeNotify(this.actor, activity, match));
  }

  /** Waits for a SUBSCRIBE to an event package, accepts it and sends the first NOTIFY. The message is the SUBSCRIBE. */
  acceptSubscription(event: string, options: StepOptions & EventState = {}): Procedure {
    return this.#procedure('acceptSubscription', event, options, (activity, all) =>
      acceptSubscription(this.actor, activity, event, all),
    );
  }

  /** Tells the subscriber a new state, or ends the subscription. */
  notify(options: StepOptions & NotifyOptions & EventOptions = {}): Procedure {
    return this.#procedure('notify', options.event ?? '', options, (activity, all) =>
      notify(this.actor, activity, liveSubscription(this.actor, 'notifier', all.event), all),
    );
  }

  /** Sends a MESSAGE (RFC 3428). The message is the final response. */
  sendMessage(
    target: Target,
    body: string | Uint8Array,
    options: StepOptions & ExchangeOptions & { readonly type?: string } = {},
  ): Procedure {
    return this.#procedure('sendMessage', describeTarget(target), options, (activity, all) => {
      const draft = {
        ...draftOf('MESSAGE', undefined, { type: all.type ?? 'text/plain;charset=UTF-8', body }),
        target,
      };
      return transact(this.actor, activity, { draft, placement: { leg: this.actor.legs.create() }, options: all });
    });
  }

  /** Waits for a MESSAGE and answers it with 200. */
  receiveMessage(options: MatchOptions = {}): Procedure {
    return this.#procedure('receiveMessage', '', options, async (activity, { match = request('MESSAGE') }) => {
      const received = await takeRequest(
        this.actor,
        activity,
        match,
        ({ message }) => message.method === 'MESSAGE',
        'no MESSAGE came',
      );
      if (!isUnanswered(received)) return received.message;
      judge(this.actor, received.message);
      await sendResponse(this.actor, activity, received, statusOf(200));
      return received.message;
    });
  }

  /** Sends an OPTIONS to the target, or without one to the device itself. The message is the final response. */
  sendOptions(target?: Target, options: StepOptions & ExchangeOptions = {}): Procedure {
    return this.#procedure(
      'sendOptions',
      target === undefined ? '' : describeTarget(target),
      options,
      (activity, all) => {
        const draft = { ...draftOf('OPTIONS', { Accept: 'application/sdp' }), target };
        return transact(this.actor, activity, { draft, placement: { leg: this.actor.legs.create() }, options: all });
      },
    );
  }

  /** Challenges the next request of this method, checks the credentials of its repeat, and leaves that for the next step. */
  challenge(method: string, options: StepOptions & ChallengeOptions): Procedure {
    return this.#procedure('challenge', method, options, (activity, all) =>
      challenge(this.actor, activity, method, all),
    );
  }

  protected override optionsOf(step: string): OptionNames | undefined {
    return SIP_OPTIONS[step as keyof typeof SIP_OPTIONS] ?? super.optionsOf(step);
  }

  #procedure<Options extends StepOptions>(
    name: string,
    detail: string,
    options: Options,
    body: (activity: Activity, options: Options) => Promise<SipMessage>,
  ): Procedure {
    return this.step(name, detail, options, async (activity, all): Promise<WithMessage> => ({
      output: 'OK',
      message: await body(activity, all),
    }));
  }
}

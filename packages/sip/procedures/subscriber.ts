import { inRange, Miss, type Activity } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import type { Leg } from '../agent/dialog.ts';
import { isSuccess, isUnanswered, type Received } from '../agent/exchanges.ts';
import { judge } from '../agent/judge.ts';
import { sendResponse } from '../agent/send-response.ts';
import {
  eventOf,
  eventPackage,
  findSubscription,
  isSameEvent,
  isTerminating,
  seconds,
  type Subscription,
} from '../agent/subscription.ts';
import type { Target } from '../build/builder.ts';
import { request, type Template } from '../match/template.ts';
import { takeRequest } from '../match/wait.ts';
import { splitParams, type SipMessage } from '../message/index.ts';
import { draftOf, statusOf, transact, type ExchangeOptions } from './exchange.ts';
import { upkeep } from './upkeep.ts';
import { longerExpiry, MAX_EXPIRES, REFRESH_AT } from './registration.ts';

const DEFAULT_EXPIRES = 600;

export interface SubscribeOptions extends ExchangeOptions {
  /** Seconds to ask for; 0 fetches the state once. 600 unless given. */
  readonly expires?: number;
  /** The Accept header. */
  readonly accept?: string;
}

/** Takes the next NOTIFY that fits, and answers it if nothing has. */
export async function takeNotify(
  agent: SipAgent,
  activity: Activity,
  template: Template = request('NOTIFY'),
  fits: (received: Received) => boolean = (): boolean => true,
): Promise<SipMessage> {
  const received = await takeRequest(
    agent,
    activity,
    template,
    (candidate) => candidate.message.method === 'NOTIFY' && fits(candidate),
    'no NOTIFY came',
  );
  if (isUnanswered(received)) {
    judge(agent, received.message);
    await acceptNotify(
      agent,
      activity,
      received,
      findSubscription(received.leg, 'subscriber', eventOf(received.message)),
    );
  }
  return received.message;
}

export function belongsTo({ leg, event }: Subscription): (received: Received) => boolean {
  return (received) => received.leg === leg && isSameEvent(event, eventOf(received.message));
}

/** Whichever of the 2xx and the NOTIFYs gives the earliest expiry decides, since they may come in any order. */
function refreshWithin(agent: SipAgent, subscription: Subscription, granted: number): void {
  const { clock } = agent.session;
  const expiresAt = clock.now() + granted * 1000;
  if (granted === 0 || subscription.ended || expiresAt >= (subscription.expiresAt ?? Infinity)) return;
  subscription.expiresAt = expiresAt;
  subscription.timer?.cancel();
  subscription.timer = clock.after(granted * 1000 * REFRESH_AT, () =>
    upkeep(agent, 'subscription refresh', async (activity) => {
      const { asked = DEFAULT_EXPIRES } = subscription;
      const response = await resubscribe(agent, activity, subscription, asked, {});
      refreshWithin(agent, subscription, seconds(response.header('Expires')) ?? asked);
    }),
  );
}

/** RFC 6665 §4.1.3: a NOTIFY may shorten the subscription. A transfer's is left to run out. */
export function acceptNotify(
  agent: SipAgent,
  activity: Activity,
  received: Received,
  subscription: Subscription | undefined,
): Promise<SipMessage> {
  const left = seconds(splitParams(received.message.header('Subscription-State') ?? '').params.get('expires'));
  if (subscription?.managed && left !== undefined && eventPackage(subscription.event) !== 'refer')
    refreshWithin(agent, subscription, left);
  return sendResponse(agent, activity, received, statusOf(200));
}

export function resubscribe(
  agent: SipAgent,
  activity: Activity,
  subscription: Subscription,
  expires: number,
  options: ExchangeOptions,
): Promise<SipMessage> {
  const { leg, dialog, event, headers } = subscription;
  subscription.timer?.cancel();
  subscription.expiresAt = undefined;
  const draft = draftOf('SUBSCRIBE', { ...headers, Event: event, Expires: expires });
  return transact(agent, activity, { draft, placement: { leg, dialog }, options });
}

/** The subscription that the leg's latest SUBSCRIBE or REFER began. */
export function latestSubscription(leg: Leg, response: SipMessage, event: string): Subscription {
  return findSubscription(
    leg,
    'subscriber',
    response.method === 'REFER' ? `refer;id=${response.cseq?.number}` : event,
  ) as Subscription;
}

/** Returns the response, and the first NOTIFY, which must follow a 2xx (RFC 6665 §4.2.1.2). */
export async function subscribe(
  agent: SipAgent,
  activity: Activity,
  target: Target,
  event: string,
  options: SubscribeOptions,
): Promise<{ message: SipMessage; notification: SipMessage | undefined }> {
  const expires = inRange(options.expires ?? DEFAULT_EXPIRES, 0, MAX_EXPIRES, 'expires');
  const leg = agent.legs.create();
  const headers: Record<string, string> = options.accept === undefined ? {} : { Accept: options.accept };
  const draft = { ...draftOf('SUBSCRIBE', { Event: event, Expires: expires, ...headers }), target };
  const message = await transact(agent, activity, { draft, placement: { leg }, options, retry: longerExpiry });
  if (!isSuccess(message)) return { message, notification: undefined };
  const subscription = Object.assign(latestSubscription(leg, message, event), { headers, asked: expires });
  refreshWithin(agent, subscription, seconds(message.header('Expires')) ?? expires);
  const notification = await takeNotify(agent, activity, undefined, belongsTo(subscription));
  if (expires === 0 || !isTerminating(notification)) return { message, notification };
  throw new Miss('Rejected', `the first NOTIFY says ${notification.header('Subscription-State')}`, {
    message: notification,
  });
}

export function liveSubscription(agent: SipAgent, role: Subscription['role'], event: string | undefined): Subscription {
  const all = agent.legs.all.flatMap((leg) => leg.subscriptions);
  const found = all.findLast(
    (own) => own.role === role && !own.ended && own.dialog && (event === undefined || isSameEvent(own.event, event)),
  );
  if (found) return found;
  throw new Miss('Error', `there is no active subscription${event === undefined ? '' : ` to ${event}`}`);
}

/** Ends a subscription, and returns the NOTIFY that must confirm it (RFC 6665 §4.1.2.3). */
export async function unsubscribe(
  agent: SipAgent,
  activity: Activity,
  event: string | undefined,
  options: ExchangeOptions,
): Promise<SipMessage> {
  const subscription = liveSubscription(agent, 'subscriber', event);
  const response = await resubscribe(agent, activity, subscription, 0, options);
  if (!isSuccess(response)) return response;
  const template = request('NOTIFY').header('Subscription-State', /^terminated/i);
  return takeNotify(
    agent,
    activity,
    template,
    (received) => belongsTo(subscription)(received) && isTerminating(received.message),
  );
}

import type { Activity } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import { isUnanswered, type Received } from '../agent/exchanges.ts';
import { judge } from '../agent/judge.ts';
import { sendResponse } from '../agent/send-response.ts';
import { eventOf, eventPackage, findSubscription, seconds, type Subscription } from '../agent/subscription.ts';
import { request } from '../match/template.ts';
import { takeRequest } from '../match/wait.ts';
import type { SipMessage } from '../message/index.ts';
import { draftOf, statusOf, transact, type ExchangeOptions } from './exchange.ts';
import { upkeep } from './upkeep.ts';

const LONGEST_SUBSCRIPTION = 3600;

export interface EventState {
  /** The content type of `body`. */
  readonly type?: string;
  readonly body?: string | Uint8Array;
}

export interface NotifyOptions extends ExchangeOptions, EventState {
  /** Ends the subscription, with this reason, such as `noresource`. */
  readonly terminate?: string | undefined;
}

export function notify(
  agent: SipAgent,
  activity: Activity,
  subscription: Subscription,
  options: NotifyOptions,
): Promise<SipMessage> {
  const { leg, dialog, event, expiresAt } = subscription;
  const { type = 'text/plain', body, terminate } = options;
  if (body !== undefined) subscription.state = { type, body };
  const left =
    expiresAt === undefined
      ? LONGEST_SUBSCRIPTION
      : Math.max(0, Math.round((expiresAt - agent.session.clock.now()) / 1000));
  const state = terminate === undefined ? `active;expires=${left}` : `terminated;reason=${terminate}`;
  const draft = draftOf('NOTIFY', { Event: event, 'Subscription-State': state }, subscription.state);
  return transact(agent, activity, { draft, placement: { leg, dialog }, options });
}

/** RFC 6665 §4.2.1: accepts or refreshes a subscription, tells the state at once, and ends it when its time is up. */
export async function grantSubscription(
  agent: SipAgent,
  activity: Activity,
  received: Received,
  state: EventState,
): Promise<void> {
  const { clock } = agent.session;
  const granted = Math.min(seconds(received.message.header('Expires')) ?? LONGEST_SUBSCRIPTION, LONGEST_SUBSCRIPTION);
  await sendResponse(agent, activity, received, statusOf(200, { Expires: granted }));
  const subscription = findSubscription(received.leg, 'notifier', eventOf(received.message)) as Subscription;
  subscription.managed = true;
  subscription.expiresAt = clock.now() + granted * 1000;
  subscription.timer?.cancel();
  const expire = (): void =>
    upkeep(agent, 'NOTIFY', (own) => notify(agent, own, subscription, { terminate: 'timeout', expect: ['2xx', 481] }));
  if (granted > 0) subscription.timer = clock.after(granted * 1000, expire);
  await notify(agent, activity, subscription, {
    type: state.type,
    body: state.body,
    terminate: granted === 0 ? 'timeout' : undefined,
  });
}

export async function acceptSubscription(
  agent: SipAgent,
  activity: Activity,
  event: string,
  state: EventState,
): Promise<SipMessage> {
  const isEvent = (value: string): boolean => eventPackage(value) === event;
  const template = request('SUBSCRIBE').header(
    'Event',
    Object.defineProperty(isEvent, 'name', { value: `the package ${event}` }),
  );
  const received = await takeRequest(agent, activity, template, isUnanswered, 'no SUBSCRIBE came');
  judge(agent, received.message);
  await grantSubscription(agent, activity, received, state);
  return received.message;
}

import type { Timer } from '#core';
import { splitParams, type SipMessage } from '../message/index.ts';
import type { Dialog, Leg } from './dialog.ts';

/** One subscription of RFC 6665, from either end. */
export interface Subscription {
  readonly leg: Leg;
  readonly role: 'subscriber' | 'notifier';
  /** The value of the Event header. */
  readonly event: string;
  dialog: Dialog | undefined;
  ended: boolean;
  /** A procedure looks after it: refreshes, and answers to NOTIFY and SUBSCRIBE. */
  managed: boolean;
  /** The refresh at a subscriber, the expiry at a notifier. */
  timer?: Timer | undefined;
  expiresAt?: number | undefined;
  /** At a subscriber: the seconds that each SUBSCRIBE asks for. */
  asked?: number;
  /** At a subscriber: the headers that each SUBSCRIBE repeats. */
  headers?: Readonly<Record<string, string | readonly string[]>>;
  /** At a notifier: the state last told, which a refresh is told again. */
  state?: { readonly type: string; readonly body: string | Uint8Array } | undefined;
}

export function eventPackage(event: string | undefined): string {
  return splitParams(event ?? '').value.trim();
}

/** RFC 6665 §8.2.1: the package and its id. The first REFER's id may be left out (RFC 3515 §2.4.6). */
export function isSameEvent(ours: string, theirs: string | undefined): boolean {
  if (eventPackage(ours) !== eventPackage(theirs)) return false;
  const id = splitParams(theirs ?? '').params.get('id');
  return splitParams(ours).params.get('id') === id || (id === undefined && eventPackage(ours) === 'refer');
}

/** The Event that a SUBSCRIBE or a REFER subscribes to. */
export function eventOf(request: SipMessage): string | undefined {
  return request.method === 'REFER' ? `refer;id=${request.cseq?.number}` : request.header('Event');
}

export function findSubscription(
  leg: Leg | undefined,
  role: Subscription['role'],
  event: string | undefined,
): Subscription | undefined {
  return leg?.subscriptions.findLast(
    (subscription) => subscription.role === role && isSameEvent(subscription.event, event),
  );
}

/** The subscription that a SUBSCRIBE or a REFER begins or refreshes. */
export function openSubscription(
  leg: Leg,
  role: Subscription['role'],
  request: SipMessage,
  dialog: Dialog | undefined,
): Subscription {
  const event = eventOf(request) ?? '';
  const known = findSubscription(leg, role, event);
  if (known && !known.ended) return known;
  const subscription = { leg, role, event, dialog, ended: false, managed: false };
  leg.subscriptions = [...leg.subscriptions, subscription];
  return subscription;
}

export function endSubscription(subscription: Subscription | undefined): void {
  if (!subscription) return;
  subscription.ended = true;
  subscription.timer?.cancel();
}

export function isTerminating(notify: SipMessage): boolean {
  return (
    splitParams(notify.header('Subscription-State') ?? '')
      .value.trim()
      .toLowerCase() === 'terminated'
  );
}

/** A header's value as whole seconds, if it is that. */
export function seconds(value: string | undefined): number | undefined {
  return value !== undefined && /^\d{1,10}$/.test(value.trim()) ? Number(value) : undefined;
}

import { randomToken, rows, splitParams, type ServerTransaction, type SipMessage } from '#sip';
import type { Answer } from '../../registrar.ts';
import type { EventHost } from '../event-host.ts';
import type { EventPackage } from './event-package.ts';
import { grantedTo } from './expiry.ts';
import { eventOf, Subscription } from './subscription.ts';

/** To one user's state. The accounts are limited, and so the whole table is. */
export const MAX_SUBSCRIPTIONS = 64;

function dialogKey({ callId, from }: SipMessage, ownTag: string | undefined): string {
  return `${callId} ${from?.tag} ${ownTag}`;
}

/** With no Accept, the package's own format is meant (RFC 6665 §3.1.3). */
function accepts(request: SipMessage, type: string): boolean {
  const ranges = [type, type.replace(/\/.*/, '/*'), '*/*'];
  const listed = request.headers('Accept').map((range) => splitParams(range).value.replace(/\s/g, '').toLowerCase());
  return request.header('Accept') === undefined || listed.some((range) => ranges.includes(range));
}

/** The subscriptions to all users (RFC 6665 §4.2). Each method returns a refusal, or has answered the request. */
export class Notifier {
  readonly #host: EventHost;
  readonly #byDialog = new Map<string, Subscription>();

  constructor(host: EventHost) {
    this.#host = host;
  }

  knows(request: SipMessage): boolean {
    return this.#byDialog.has(dialogKey(request, request.to?.tag));
  }

  subscribe(
    transaction: ServerTransaction,
    eventPackage: EventPackage,
    user: string,
    watcher: string,
  ): Answer | undefined {
    const { request, flow } = transaction;
    if (request.contacts.length === 0) return { status: 400 };
    const view = eventPackage.view({ user, entity: this.#host.uriOf(user, flow.transport), watcher, request });
    if (!view || this.#watching(user).length >= MAX_SUBSCRIPTIONS) return { status: 403 };
    if (!accepts(request, eventPackage.contentType))
      return { status: 406, fields: rows('Accept', [eventPackage.contentType]) };
    const granted = grantedTo(request);
    if (typeof granted !== 'number') return granted;
    const tag = randomToken(10);
    const key = dialogKey(request, tag);
    const onEnd = (): void => void this.#byDialog.delete(key);
    const subscription = new Subscription(this.#host, transaction, { user, tag, eventPackage, view, onEnd });
    this.#byDialog.set(key, subscription);
    subscription.grant(transaction, granted);
    return undefined;
  }

  refresh(transaction: ServerTransaction): Answer | undefined {
    const { request } = transaction;
    const subscription = this.#byDialog.get(dialogKey(request, request.to?.tag));
    if (!subscription || subscription.expired) return { status: 481 };
    // RFC 6665 §4.5.2: a dialog is not shared with another subscription.
    if (eventOf(request) !== subscription.event) return { status: 403 };
    // RFC 3261 §12.2.2
    if ((request.cseq?.number ?? 0) < subscription.remoteSequence) return { status: 500 };
    const granted = grantedTo(request);
    if (typeof granted !== 'number') return granted;
    subscription.grant(transaction, granted);
    return undefined;
  }

  changed(user: string): void {
    for (const subscription of this.#watching(user)) subscription.update();
  }

  close(): void {
    for (const subscription of this.#byDialog.values()) subscription.end();
  }

  #watching(user: string): Subscription[] {
    return [...this.#byDialog.values()].filter((subscription) => subscription.user === user);
  }
}

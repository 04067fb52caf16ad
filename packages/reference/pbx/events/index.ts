import { parseUri, rows, splitParams, type ServerTransaction, type SipMessage } from '#sip';
import type { Answer } from '../../registrar.ts';
import type { EventHost } from '../event-host.ts';
import { dialogPackage } from './dialog-info.ts';
import type { EventPackage } from './event-package.ts';
import { MessageRelay } from './message-relay.ts';
import { messageSummaryPackage } from './message-summary.ts';
import { Notifier } from './notifier.ts';
import { presencePackage } from './presence.ts';
import { Publications } from './publications.ts';

const PACKAGES = { presence: presencePackage, dialog: dialogPackage, 'message-summary': messageSummaryPackage };

/** For Allow-Events. */
export const EVENT_PACKAGES: readonly string[] = Object.keys(PACKAGES);
/** What the event server adds to the PBX's profile. */
export const EVENT_FEATURES = { presence: true, dialogEvents: true, messaging: true } as const;

/** The PBX's part in SUBSCRIBE, PUBLISH and MESSAGE outside calls. */
export class EventServer {
  readonly #host: EventHost;
  readonly #notifier: Notifier;
  readonly #publications: Publications;
  readonly #relay: MessageRelay;
  readonly #packages: ReadonlyMap<string, EventPackage>;

  constructor(host: EventHost) {
    this.#host = host;
    this.#notifier = new Notifier(host);
    this.#publications = new Publications(host.clock, (user) => this.changed(user));
    this.#relay = new MessageRelay(host);
    this.#packages = new Map(Object.entries(PACKAGES).map(([name, make]) => [name, make(host, this.#publications)]));
  }

  /** Whether the request is in the dialog of a subscription. */
  knows(request: SipMessage): boolean {
    return this.#notifier.knows(request);
  }

  /** `sender` is the authenticated user of a request outside a dialog, and undefined inside one. */
  handle(transaction: ServerTransaction, sender: string | undefined): void {
    const answer = sender === undefined ? this.#inDialog(transaction) : this.#outsideDialog(transaction, sender);
    if (answer) this.#host.answer(transaction, answer);
  }

  /** The user's bindings, calls or mailbox may have changed. */
  changed(user: string): void {
    this.#notifier.changed(user);
  }

  close(): void {
    this.#notifier.close();
    this.#publications.close();
  }

  #inDialog(transaction: ServerTransaction): Answer | undefined {
    if (transaction.request.method === 'SUBSCRIBE') return this.#notifier.refresh(transaction);
    return { status: 405, fields: rows('Allow', ['SUBSCRIBE']) };
  }

  #outsideDialog(transaction: ServerTransaction, sender: string): Answer | undefined {
    const { request } = transaction;
    const user = parseUri(request.uri)?.user;
    if (user === undefined || !this.#host.hasAccount(user)) return { status: 404 };
    if (request.method === 'MESSAGE') return this.#relay.relay(transaction, user, sender);
    const name = splitParams(request.header('Event') ?? '').value.trim();
    if (request.method === 'PUBLISH') return this.#publish(request, name, user, sender);
    const eventPackage = this.#packages.get(name);
    if (!eventPackage) return { status: 489, fields: rows('Allow-Events', [EVENT_PACKAGES.join(', ')]) };
    return this.#notifier.subscribe(transaction, eventPackage, user, sender);
  }

  #publish(request: SipMessage, event: string, user: string, sender: string): Answer {
    if (event !== 'presence') return { status: 489, fields: rows('Allow-Events', ['presence']) };
    if (user !== sender) return { status: 403 };
    const answer = this.#publications.publish(user, request);
    this.changed(user);
    return answer;
  }
}

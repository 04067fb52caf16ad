import { appended, NOTHING, type Timer } from '#core';
import { parseNameAddress, sameUri, type SipMessage } from '../message/index.ts';
import type { Leg } from './dialog.ts';
import { isSuccess, type Sent } from './exchanges.ts';
import { seconds } from './subscription.ts';

/** RFC 3261 §10.2.1.1 */
const DEFAULT_EXPIRES = 3600;

export interface Binding {
  readonly address: string;
  readonly contact: string;
  /** How it was registered, which is how it must be removed. */
  options: Sent['options'];
  /** Set once the registrar has said yes. Until then it may have, unheard. */
  expiresAt?: number;
}

/** The seconds that a REGISTER asks for, or its response grants, for one Contact (RFC 3261 §10.2.1.1). */
export function expiryOf(message: SipMessage, contact: string): number | undefined {
  const own = message.contacts.find(({ uri }) => sameUri(uri, contact));
  return seconds(own?.params.get('expires')) ?? seconds(message.header('Expires'));
}

/** What a party has registered, by procedure or by hand, so that teardown can remove it. */
export class Bindings {
  /** One Call-ID for all registrations (RFC 3261 §10.2). */
  leg: Leg | undefined;
  refresh: Timer | undefined;
  #all: readonly Binding[] = NOTHING;

  get all(): readonly Binding[] {
    return this.#all;
  }

  /** Leaves those bindings out of teardown that another party holds too. */
  leaveTo({ all }: Bindings): void {
    this.#all = this.#all.filter(
      (own) => !all.some(({ address, contact }) => address === own.address && contact === own.contact),
    );
  }

  requested({ message: request, options }: Sent): void {
    const address = request.to?.uri;
    if (address === undefined) return;
    for (const contact of contactsOf(request)) {
      if (contact === '*' || expiryOf(request, contact) === 0) continue;
      if (!this.#all.some((binding) => names(request, contact, binding)))
        this.#all = appended(this.#all, { address, contact, options });
    }
  }

  /** With no response, the request has failed for good. */
  settled({ message: request, options }: Sent, response: SipMessage | undefined, now: number): void {
    const accepted = response !== undefined && isSuccess(response);
    for (const contact of contactsOf(request)) {
      const named = this.#all.filter((binding) => names(request, contact, binding));
      const asked = contact === '*' ? 0 : expiryOf(request, contact);
      const granted = accepted && asked !== 0 ? (expiryOf(response, contact) ?? asked ?? DEFAULT_EXPIRES) : 0;
      for (const binding of granted > 0 ? named : [])
        Object.assign(binding, { options, expiresAt: now + granted * 1000 });
      const gone = named.filter(({ expiresAt }) => (accepted ? granted === 0 : expiresAt === undefined));
      this.#all = this.#all.filter((binding) => !gone.includes(binding));
    }
    if (this.#all.length === 0) this.refresh?.cancel();
  }
}

function contactsOf(request: SipMessage): string[] {
  return request.headers('Contact').flatMap((value) => (value === '*' ? value : (parseNameAddress(value)?.uri ?? [])));
}

function names(request: SipMessage, contact: string, binding: Binding): boolean {
  return binding.address === request.to?.uri && (contact === '*' || contact === binding.contact);
}

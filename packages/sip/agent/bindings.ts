import type { Timer } from '#core';
import { parseNameAddress, sameUri, type SipMessage } from '../message/index.ts';
import type { Leg } from './dialog.ts';
import { isSuccess } from './exchanges.ts';
import { seconds } from './subscription.ts';

export interface Binding {
  readonly address: string;
  readonly contact: string;
  /** The registrar has said yes. Until then it may have, unheard. */
  confirmed: boolean;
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
  #all: Binding[] = [];

  get all(): readonly Binding[] {
    return this.#all;
  }

  requested(request: SipMessage): void {
    const address = request.to?.uri;
    if (address === undefined) return;
    for (const contact of contactsOf(request)) {
      if (contact === '*' || expiryOf(request, contact) === 0) continue;
      if (!this.#all.some((binding) => names(request, contact, binding)))
        this.#all.push({ address, contact, confirmed: false });
    }
  }

  /** With no response, the request never left. */
  settled(request: SipMessage, response: SipMessage | undefined): void {
    const accepted = response !== undefined && isSuccess(response);
    for (const contact of contactsOf(request)) {
      const removed = accepted && (contact === '*' || expiryOf(request, contact) === 0);
      for (const binding of this.#all) if (accepted && names(request, contact, binding)) binding.confirmed = true;
      this.#all = this.#all.filter((binding) => !names(request, contact, binding) || (binding.confirmed && !removed));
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

import type { Clock } from '#core';
import {
  formatNameAddress,
  rows,
  sameUri,
  seconds,
  type Field,
  type Flow,
  type NameAddress,
  type SipMessage,
} from '#sip';

export const MIN_EXPIRES = 2;
export const MAX_EXPIRES = 3600;
export const MAX_BINDINGS = 16;

export interface Binding {
  readonly contact: NameAddress;
  readonly callId: string | undefined;
  readonly sequence: number;
  readonly expiresAt: number;
  /** How the REGISTER came. A client that cannot take connections is reached over it. */
  readonly flow: Flow;
}

export interface Answer {
  readonly status: number;
  readonly fields?: readonly Field[];
}

/** The location service, and the steps of RFC 3261 §10.3 that follow authentication. */
export class Registrar {
  readonly #clock: Clock;
  readonly #bindings = new Map<string, readonly Binding[]>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  lookup(user: string): Binding[] {
    return (this.#bindings.get(user) ?? []).filter(({ expiresAt }) => expiresAt > this.#clock.now());
  }

  register(user: string, request: SipMessage, flow: Flow): Answer {
    const current = this.lookup(user);
    const { callId } = request;
    const sequence = request.cseq?.number ?? 0;
    const headerExpires = seconds(request.header('Expires'));
    const removesAll = request.headers('Contact').includes('*');
    if (removesAll && (request.headers('Contact').length > 1 || headerExpires !== 0)) return { status: 400 };
    const changes = request.contacts.map((contact) => ({
      contact,
      expires: seconds(contact.params.get('expires')) ?? headerExpires ?? MAX_EXPIRES,
    }));
    if (changes.some(({ expires }) => expires > 0 && expires < MIN_EXPIRES))
      return { status: 423, fields: rows('Min-Expires', [String(MIN_EXPIRES)]) };
    const touched = (binding: Binding): boolean =>
      removesAll || changes.some(({ contact }) => sameUri(contact.uri, binding.contact.uri));
    if (current.some((binding) => touched(binding) && binding.callId === callId && binding.sequence >= sequence))
      return { status: 500 };
    const added = changes
      .filter(({ expires }) => expires > 0)
      .map(({ contact, expires }) => ({
        contact,
        callId,
        sequence,
        flow,
        expiresAt: this.#clock.now() + Math.min(expires, MAX_EXPIRES) * 1000,
      }));
    const next = [...current.filter((binding) => !touched(binding)), ...added];
    if (next.length > MAX_BINDINGS) return { status: 403 };
    this.#bindings.set(user, next);
    return {
      status: 200,
      fields: [...this.contactFields(user), { name: 'Date', value: new Date(this.#clock.now()).toUTCString() }],
    };
  }

  contactFields(user: string): Field[] {
    const values = this.lookup(user).map(({ contact: { uri, params }, expiresAt }) => {
      const left = Math.max(1, Math.round((expiresAt - this.#clock.now()) / 1000));
      return formatNameAddress({ uri, params: new Map(params).set('expires', String(left)) });
    });
    return rows('Contact', values);
  }
}

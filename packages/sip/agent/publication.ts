import type { SipMessage } from '../message/index.ts';
import { isSuccess, type Sent } from './exchanges.ts';
import type { Legs } from './legs.ts';
import { seconds } from './subscription.ts';

/** Event state that a party has published (RFC 3903), kept so that teardown can remove it. */
export interface Publication {
  readonly uri: string;
  readonly event: string | undefined;
  readonly tag: string;
  /** How it was published, which is how it must be removed. */
  readonly options: Sent['options'];
}

/** RFC 3903 §4.1: each accepted PUBLISH gives its state a new entity-tag. */
export function trackPublication(legs: Legs, { message: request, leg, options }: Sent, response: SipMessage): void {
  if (!isSuccess(response)) return;
  const replaced = request.header('SIP-If-Match');
  for (const other of legs.all) if (other.publication?.tag === replaced) other.publication = undefined;
  const tag = response.header('SIP-ETag');
  if (tag === undefined || seconds(request.header('Expires')) === 0) return;
  leg.publication = { uri: request.uri, event: request.header('Event'), tag, options };
}

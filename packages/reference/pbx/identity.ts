import { formatNameAddress, parseUri, type SipAccount, type SipMessage } from '#sip';
import type { Caller, Headers } from './attempt.ts';

/** RFC 3323 §4.1.1.3 */
const ANONYMOUS = { user: 'anonymous', domain: 'anonymous.invalid', displayName: 'Anonymous' } as const;

/** RFC 5079 §3 */
export function hasAnonymousFrom({ from }: SipMessage): boolean {
  const uri = parseUri(from?.uri ?? '');
  return uri?.host.toLowerCase() === ANONYMOUS.domain || uri?.user?.toLowerCase() === ANONYMOUS.user;
}

/** `user` is the account that the request has proved. `hides` is its standing wish, which `Privacy: none` overrules. */
export function callerOf(invite: SipMessage, user: string, hides: boolean): Caller {
  const wishes = invite.headers('Privacy').flatMap((value) => value.toLowerCase().split(/\s*[;,]\s*/));
  const asked = wishes.some((wish) => ['id', 'user', 'header'].includes(wish));
  const anonymous = asked || hasAnonymousFrom(invite) || (hides && !wishes.includes('none'));
  return { user, name: invite.from?.name, anonymous };
}

/** Whom a callee's From names. */
export function presented({ user, name, anonymous }: Caller): SipAccount {
  return anonymous ? ANONYMOUS : { user, displayName: name };
}

/** RFC 3325 §7: phones are not trusted, so a withheld identity does not reach them. */
export function identityHeaders({ name, anonymous }: Caller, uri: string): Headers {
  return anonymous ? { Privacy: ['id'] } : { 'P-Asserted-Identity': [formatNameAddress({ name, uri })] };
}

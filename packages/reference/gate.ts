import type { Problem } from '#core';
import { DigestServer, type DigestAlgorithm } from '#digest';
import { parseUri, rows, type SipMessage } from '#sip';
import type { Answer } from './registrar.ts';

/** What a request must pass before it is registered or routed. */

/** Headers that only inform, so that no device here reads them. */
const UNNEEDED = ['Date', 'Subject', 'Organization', 'Priority', 'Reply-To', 'Timestamp', 'User-Agent', 'Warning'];

/** RFC 3261 §8.2.2, §16.3: a malformed header that nothing needs is ignored. A problem begins with its header's name. */
function isFatal({ severity, message }: Problem): boolean {
  return severity === 'error' && !UNNEEDED.some((name) => message.startsWith(`${name} `));
}

/** RFC 3261 §16.3 */
export function validate(request: SipMessage): Answer | undefined {
  if (request.version !== 'SIP/2.0' && /^SIP\/\d+\.\d+$/.test(request.version)) return { status: 505 };
  if (request.problems.some(isFatal)) return { status: 400 };
  if (!parseUri(request.uri)) return { status: 416 };
  // RFC 3261 §10.2: an address of record is a SIP URI.
  if (request.method === 'REGISTER' && !parseUri(request.to?.uri ?? '')) return { status: 400 };
  const required = request.headers(request.method === 'REGISTER' ? 'Require' : 'Proxy-Require');
  if (required.length > 0 && request.method !== 'CANCEL')
    return { status: 420, fields: rows('Unsupported', [required.join(', ')]) };
  return undefined;
}

interface Challenger {
  readonly status: number;
  readonly challenge: string;
  readonly credentials: string;
}

// RFC 3261 §22.2, §22.3
const AS_SERVER: Challenger = { status: 401, challenge: 'WWW-Authenticate', credentials: 'Authorization' };
const AS_PROXY: Challenger = { status: 407, challenge: 'Proxy-Authenticate', credentials: 'Proxy-Authorization' };

export class Authenticator {
  readonly realm: string;
  readonly #server: DigestServer;
  readonly #passwords: ReadonlyMap<string, string>;

  constructor(realm: string, passwords: ReadonlyMap<string, string>, algorithms: readonly DigestAlgorithm[]) {
    this.realm = realm;
    // RFC 3261 §22.4: the signed URI need not be the Request-URI. SIPp signs only the host and port.
    this.#server = new DigestServer({ realm, algorithms, qop: ['auth', 'auth-int'], anyUri: true });
    this.#passwords = passwords;
  }

  /** The user that a request proves to come from, or the challenge of a user agent server (RFC 3261 §22.2). */
  identify(request: SipMessage): string | Answer {
    return this.#verify(request, AS_SERVER);
  }

  /** The refusal of a request that does not prove to come from `user`. All but REGISTER is challenged as by a proxy. */
  check(request: SipMessage, user: string | undefined): Answer | undefined {
    const proven = this.#verify(request, request.method === 'REGISTER' ? AS_SERVER : AS_PROXY);
    if (typeof proven !== 'string') return proven;
    return proven === user ? undefined : { status: 403 };
  }

  #verify(request: SipMessage, { status, challenge, credentials }: Challenger): string | Answer {
    const verdict = this.#server.verify(request.headers(credentials), request, (name) => this.#passwords.get(name));
    if (verdict.result === 'ok') return verdict.user;
    return { status, fields: rows(challenge, this.#server.challenge(verdict.result === 'stale')) };
  }
}

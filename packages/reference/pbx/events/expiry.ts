import { rows, seconds, type SipMessage } from '#sip';
import type { Answer } from '../../registrar.ts';

const MIN_EXPIRES = 2;
const MAX_EXPIRES = 3600;

/** The seconds to grant a SUBSCRIBE or a PUBLISH, or its refusal (RFC 6665 §4.2.1.1, RFC 3903 §6). */
export function grantedTo(request: SipMessage): number | Answer {
  const asked = seconds(request.header('Expires')) ?? MAX_EXPIRES;
  if (asked > 0 && asked < MIN_EXPIRES) return { status: 423, fields: rows('Min-Expires', [String(MIN_EXPIRES)]) };
  return Math.min(asked, MAX_EXPIRES);
}

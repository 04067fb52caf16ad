import * as sip from '#sip';
import { validate } from '../gate.ts';
import { notUnderstood } from '../understanding.ts';

/** What a request must pass before the phone acts on it, in the order of RFC 3261 §8.2. */

export const NUMBERS = { answer: 'phone', ringing: 'ringing', unassigned: 'nobody' } as const;

const ALLOWED = sip.CAPABILITIES.Allow.split(', ');
const NOT_ALLOWED = ['REGISTER', 'PUBLISH'];
const NEEDS_DIALOG = ['BYE', 'INFO', 'NOTIFY', 'PRACK', 'UPDATE'];

function syntax(request: sip.SipMessage): sip.Draft | undefined {
  // The gate's other refusals are those of a proxy.
  const status = validate(request)?.status;
  return status === 400 || status === 505 ? sip.statusOf(status) : undefined;
}

function method(request: sip.SipMessage): sip.Draft | undefined {
  if (ALLOWED.includes(request.method)) return undefined;
  return sip.statusOf(NOT_ALLOWED.includes(request.method) ? 405 : 501, { Allow: sip.CAPABILITIES.Allow });
}

function address(request: sip.SipMessage): sip.Draft | undefined {
  const uri = sip.parseUri(request.uri);
  if (!uri) return sip.statusOf(416);
  if (request.to?.tag) return undefined;
  if (NEEDS_DIALOG.includes(request.method)) return sip.statusOf(481);
  const isOurs = uri.user === undefined || uri.user === NUMBERS.answer || uri.user === NUMBERS.ringing;
  return isOurs ? undefined : sip.statusOf(404);
}

/** The response that refuses a request, if one does. */
export function inspect(phone: sip.SipAgent, received: sip.Received): sip.Draft | undefined {
  const { message: request, outOfOrder } = received;
  // A CANCEL is judged by the transaction that it names alone (RFC 3261 §8.2.2.3, §9.2).
  if (request.method === 'CANCEL') return syntax(request);
  const refusal = syntax(request) ?? method(request) ?? address(request);
  if (refusal) return refusal;
  if (sip.isNewCall(received) && sip.isMerged(phone, received)) return sip.statusOf(482);
  // RFC 3261 §12.2.2
  if (outOfOrder) return sip.statusOf(500);
  // RFC 6665 §4.1.3: the phone subscribes to nothing.
  if (request.method === 'NOTIFY') return sip.statusOf(481);
  return notUnderstood(request);
}

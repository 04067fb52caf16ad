import type { SipMessage } from '../message/index.ts';

/** A device can make up any number of methods. */
const MAX_REMEMBERED = 1000;

const REPEATS = { sent: 'sip.retransmissions.sent', received: 'sip.retransmissions.received' };
const NAMES = { sent: new Map<string | number, string>(), received: new Map<string | number, string>() };

/** The counter that a message adds to. */
export function counterOf(direction: 'sent' | 'received', message: SipMessage, retransmission: boolean): string {
  if (retransmission) return REPEATS[direction];
  const names = direction === 'sent' ? NAMES.sent : NAMES.received;
  const kind = message.isResponse ? message.status : message.method;
  const known = names.get(kind);
  if (known) return known;
  if (!/^\w{1,20}$/.test(String(kind))) return `sip.${direction}.other`;
  const name = `sip.${direction}.${kind}`;
  if (names.size < MAX_REMEMBERED) names.set(kind, name);
  return name;
}

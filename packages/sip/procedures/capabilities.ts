import { formatAddress } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import type { Draft } from '../build/builder.ts';
import type { SipMessage } from '../message/index.ts';
import { statusOf } from './exchange.ts';

const EXTENSIONS = ['100rel', 'timer', 'replaces'];

/** What procedures tell the other side that they can do. */
export const CAPABILITIES = {
  Allow: 'INVITE, ACK, CANCEL, BYE, OPTIONS, PRACK, UPDATE, INFO, REFER, NOTIFY, SUBSCRIBE, MESSAGE',
  Supported: EXTENSIONS.join(', '),
} as const;

/** The same, to make drafts from. */
export const CAPABLE: Draft = {
  edits: Object.entries(CAPABILITIES).map(([name, value]) => ({ kind: 'set', name, value })),
};

/** RFC 3261 §11.2 */
export const ACCEPTS = { Accept: 'application/sdp', 'Accept-Encoding': 'identity', 'Accept-Language': 'en' } as const;

/** RFC 3261 §13.3.1.3 */
export function noCommonMedia({ host }: SipAgent): Draft {
  return statusOf(488, { Warning: `305 ${formatAddress(host.advertised)} "Incompatible media format"` });
}

/** RFC 3261 §8.2.2.3 */
export function unsupportedExtensions(request: SipMessage): string[] {
  return request.headers('Require').filter((tag) => !EXTENSIONS.includes(tag.toLowerCase()));
}

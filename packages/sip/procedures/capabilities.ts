import type { SipMessage } from '../message/index.ts';

const EXTENSIONS = ['100rel', 'timer', 'replaces'];

/** What procedures tell the other side that they can do. */
export const CAPABILITIES = {
  Allow: 'INVITE, ACK, CANCEL, BYE, OPTIONS, PRACK, UPDATE, INFO, REFER, NOTIFY, SUBSCRIBE, MESSAGE',
  Supported: EXTENSIONS.join(', '),
} as const;

/** RFC 3261 §8.2.2.3 */
export function unsupportedExtensions(request: SipMessage): string[] {
  return request.headers('Require').filter((tag) => !EXTENSIONS.includes(tag.toLowerCase()));
}

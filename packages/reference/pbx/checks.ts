import * as sip from '#sip';
import type { Answer } from '../registrar.ts';
import { notUnderstood } from '../understanding.ts';

export const ALLOW = `${sip.CAPABILITIES.Allow}, REGISTER, PUBLISH`;
const METHODS: ReadonlySet<string> = new Set(ALLOW.split(', '));

export function answerWith(status: number, headers: Readonly<Record<string, string>>): Answer {
  return { status, fields: Object.entries(headers).map(([name, value]) => ({ name, value })) };
}

/** RFC 3261 §8.2.1, §8.2.2.3 */
export function checkHead(request: sip.SipMessage): Answer | undefined {
  if (!METHODS.has(request.method)) return answerWith(501, { Allow: ALLOW });
  const unsupported = request.method === 'CANCEL' ? '' : sip.unsupportedExtensions(request).join(', ');
  return unsupported ? answerWith(420, { Unsupported: unsupported }) : undefined;
}

/** Of a request whose body is for the PBX itself (RFC 3261 §8.2.3). */
export function checkBody(request: sip.SipMessage): Answer | undefined {
  const refusal = ['INVITE', 'UPDATE', 'INFO', 'OPTIONS'].includes(request.method) ? notUnderstood(request) : undefined;
  const fields = refusal?.edits.flatMap((edit) =>
    edit.kind === 'set' ? { name: edit.name, value: String(edit.value) } : [],
  );
  return refusal && { status: refusal.status ?? 400, fields };
}

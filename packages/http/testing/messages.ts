import { Masker } from '../message/mask.ts';
import { HttpMessage } from '../message/message.ts';

/** A 200 with this body, which is written as JSON unless it is text. */
export function messageWith(body, parts = {}) {
  const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  const all = { method: 'GET', target: '/', status: 200, reason: 'OK', fields: [], body: bytes, ...parts };
  return new HttpMessage(all, new Masker([]));
}

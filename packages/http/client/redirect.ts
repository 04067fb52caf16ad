import { Miss } from '#core';
import { isSecretName } from '../message/mask.ts';
import type { HttpMessage } from '../message/message.ts';
import type { Outgoing } from './transfer.ts';
import { isHttp } from './url.ts';

const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** The request that follows a redirect, if the response is one. RFC 9110 §15.4 */
export function redirected(request: Outgoing, response: HttpMessage): Outgoing | undefined {
  const { status } = response;
  const location = response.header('Location');
  if (!REDIRECTS.has(status) || location === undefined) return undefined;
  const url = URL.canParse(location, request.url.href) ? new URL(location, request.url) : undefined;
  if (!url || !isHttp(url)) {
    throw new Miss('Error', `the Location of ${response.summary} is no http or https URL`, { message: response });
  }
  const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  const fields = request.fields.filter(([name]) => {
    if (becomesGet && /^content-/i.test(name)) return false;
    return url.origin === request.url.origin || !(isSecretName(name) || name.toLowerCase() === 'host');
  });
  return becomesGet ? { method: 'GET', url, fields, body: Buffer.alloc(0) } : { ...request, url, fields };
}

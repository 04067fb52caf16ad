import { Miss, type Activity } from '#core';
import { DigestServer, type DigestAlgorithm } from '#digest';
import type { SipAgent } from '../agent/agent.ts';
import { isUnanswered, type Received } from '../agent/exchanges.ts';
import { sendResponse } from '../agent/send-response.ts';
import type { Addressee } from '../build/builder.ts';
import { request } from '../match/template.ts';
import { takeRequest } from '../match/wait.ts';
import type { SipMessage } from '../message/index.ts';
import { statusOf } from './exchange.ts';

export interface ChallengeOptions {
  /** The password that the sender must know, or the party whose account's password it is. */
  readonly password: string | Addressee;
  /** The device's domain unless given. */
  readonly realm?: string;
  /** One challenge for each, best first. MD5 unless given. */
  readonly algorithms?: readonly DigestAlgorithm[];
  /** `['auth']` unless given. An empty list challenges as RFC 2069 did. */
  readonly qop?: readonly ('auth' | 'auth-int')[];
  /** Challenges as a proxy, with 407. */
  readonly proxy?: boolean;
}

/** Challenges the next request, and leaves its authenticated repeat in the queue for the next step. */
export async function challenge(
  agent: SipAgent,
  activity: Activity,
  method: string,
  options: ChallengeOptions,
): Promise<SipMessage> {
  const { password, realm = agent.host.network.domain, algorithms = ['MD5'], qop = ['auth'], proxy } = options;
  // A proxy on the way has replaced the Request-URI that the sender signed.
  const server = new DigestServer({ realm, algorithms, qop, anyUri: true });
  const passwordOf = (): string | undefined =>
    typeof password === 'string' ? password : (agent.cast.get(password.name) as SipAgent | undefined)?.account.password;
  const first = await takeRequest(agent, activity, request(method), isUnanswered, `no ${method} came`);
  await sendResponse(
    agent,
    activity,
    first,
    statusOf(proxy ? 407 : 401, { [proxy ? 'Proxy-Authenticate' : 'WWW-Authenticate']: server.challenge() }),
  );
  const header = proxy ? 'Proxy-Authorization' : 'Authorization';
  const isRetry = (candidate: Received): boolean =>
    isUnanswered(candidate) && candidate.message.from?.uri === first.message.from?.uri;
  const second = await takeRequest(
    agent,
    activity,
    request(method).header(header),
    isRetry,
    `no ${method} with credentials came`,
  );
  const { message } = second;
  const verdict = server.verify(message.headers(header), message, passwordOf);
  if (verdict.result === 'ok') {
    agent.inbox.putBack(second);
    agent.changed();
    return message;
  }
  await sendResponse(agent, activity, second, statusOf(403));
  throw new Miss('Rejected', `the credentials are wrong: ${verdict.reason}`, { rule: 'RFC 3261 §22.4', message });
}

import type { SipAgent } from '../agent/agent.ts';
import type { Sent } from '../agent/exchanges.ts';
import { sendRequest, type AuthorizationOptions, type Placement, type RequestOptions } from '../agent/send-request.ts';
import type { Draft } from '../build/builder.ts';
import type { SipMessage } from '../message/index.ts';
import { upkeep } from './upkeep.ts';

/** Challenges, redirects and the like that are followed before giving up. */
export const MAX_ATTEMPTS = 10;

/** Decides what follows a 401 or a 407. It answers each realm once, and once more if the nonce was only stale. */
export class Authentication {
  refusal: string | undefined;
  readonly #who: string;
  readonly #hasPassword: boolean;
  readonly #answered = new Set<string>();

  constructor({ account }: SipAgent, { leg, dialog }: Placement, options: AuthorizationOptions) {
    const credentials = options.credentials ?? (dialog && leg.credentials);
    this.#who = typeof credentials?.user === 'string' ? credentials.user : (account.authUser ?? account.user);
    this.#hasPassword = (credentials?.password ?? account.password) !== undefined;
  }

  answers({ challenges }: Sent, response: SipMessage): boolean {
    if (response.status === 403 && this.#answered.size > 0) {
      this.refusal = `the device refused the password of account ${this.#who}, or does not allow it this request`;
    }
    if (!challenges) return false;
    const keys = challenges.map(({ realm, stale }) => `${response.status} ${stale} ${realm}`);
    if (keys.length === 0) this.refusal = 'it carries no digest challenge with an algorithm that we support';
    else if (!this.#hasPassword) this.refusal = `account ${this.#who} has no password in the profile`;
    else if (keys.every((key) => this.#answered.has(key)))
      this.refusal = `the device refused the password of account ${this.#who}`;
    for (const key of keys) this.#answered.add(key);
    return this.refusal === undefined;
  }
}

/** Answers the challenges to a hand-sent request out of the test's sight. Its waits then see the last attempt. */
export function challengeAnswerer(
  agent: SipAgent,
  draft: Draft,
  placement: Placement,
  options: RequestOptions,
): Sent['retries'] {
  const authentication = new Authentication(agent, placement, options);
  let attempts = 1;
  return (sent, response): boolean => {
    if (agent.releasing || attempts === MAX_ATTEMPTS || !authentication.answers(sent, response)) return false;
    attempts += 1;
    Object.assign(sent, { final: undefined, provisional: undefined, challenges: undefined });
    upkeep(agent, 'authenticating', (activity) =>
      sendRequest(
        agent,
        activity,
        { ...draft, authorize: true },
        { ...placement, leg: sent.leg, continues: sent },
        options,
      ),
    );
    return true;
  };
}

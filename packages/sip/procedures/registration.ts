import { formatDuration, inRange, Miss, type Activity } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import { expiryOf } from '../agent/bindings.ts';
import { isSuccess } from '../agent/exchanges.ts';
import { seconds } from '../agent/subscription.ts';
import type { Draft } from '../build/builder.ts';
import type { SipMessage } from '../message/index.ts';
import { draftOf, transact, withHeaders, type ExchangeOptions } from './exchange.ts';
import { upkeep } from './upkeep.ts';

export const MAX_EXPIRES = 2 ** 32 - 1;
/** The share of its lifetime after which a binding or a subscription is refreshed. */
export const REFRESH_AT = 0.8;

export interface RegisterOptions extends ExchangeOptions {
  /** Seconds to ask for, in place of the setting `sip.registerExpires`. */
  readonly expires?: number;
  /** False lets the binding run out. */
  readonly refresh?: boolean;
}

export interface UnregisterOptions extends ExchangeOptions {
  /** Removes every binding of the address, not only this party's. */
  readonly all?: boolean;
}

/** RFC 3261 §10.2.8 */
export function longerExpiry(response: SipMessage, draft: Draft): Draft | undefined {
  const least = response.status === 423 ? seconds(response.header('Min-Expires')) : undefined;
  return least === undefined ? undefined : withHeaders(draft, { Expires: least });
}

function send(agent: SipAgent, activity: Activity, draft: Draft, options: ExchangeOptions): Promise<SipMessage> {
  const leg = (agent.bindings.leg ??= agent.legs.create());
  return transact(agent, activity, { draft, placement: { leg }, options, retry: longerExpiry });
}

export async function register(agent: SipAgent, activity: Activity, options: RegisterOptions): Promise<SipMessage> {
  const { bindings, session } = agent;
  const asked = inRange(options.expires ?? agent.settings.registerExpires, 0, MAX_EXPIRES, 'expires');
  const started = session.clock.now();
  const response = await send(agent, activity, draftOf('REGISTER', { Expires: asked }), options);
  if (!isSuccess(response)) return response;
  agent.log('times', `registered in ${formatDuration(session.clock.now() - started)}`);
  bindings.refresh?.cancel();
  const granted = expiryOf(response, agent.contact) ?? asked;
  // A registrar may round the shortest expiry down.
  if (granted === 0 && asked > 1)
    throw new Miss('Rejected', 'the registrar granted the binding for 0 seconds', { message: response });
  if (options.refresh === false || granted === 0 || agent.releasing) return response;
  const again = (): void => upkeep(agent, 'registration refresh', (own) => register(agent, own, options));
  bindings.refresh = session.clock.after(granted * 1000 * REFRESH_AT, again);
  return response;
}

export function unregister(
  agent: SipAgent,
  activity: Activity,
  options: UnregisterOptions,
  address?: string,
): Promise<SipMessage> {
  agent.bindings.refresh?.cancel();
  return send(
    agent,
    activity,
    { ...draftOf('REGISTER', { Expires: 0, Contact: options.all ? '*' : undefined }), target: address },
    options,
  );
}

/** RFC 3261 §10.2.3 */
export function fetchBindings(agent: SipAgent, activity: Activity, options: ExchangeOptions): Promise<SipMessage> {
  return send(agent, activity, draftOf('REGISTER', { Contact: [], Expires: [] }), options);
}

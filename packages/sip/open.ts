import { actorOf, type Cast } from '#core';
import type { ImpairmentOptions } from '#net';
import { SipAgent } from './agent/agent.ts';
import { SipHost } from './agent/host.ts';
import type { SipAccount, SipNetwork } from './agent/network.ts';
import { SipEndpoint } from './steps/endpoint.ts';

export interface OpenOptions {
  readonly account: SipAccount;
  /** The network to open a new port on, or a party whose port and connections are shared. */
  readonly on: SipNetwork | SipEndpoint;
  readonly autoAnswer?: boolean | undefined;
  readonly media?: boolean | undefined;
  readonly impair?: ImpairmentOptions | undefined;
}

/** Opens a party. It is closed with its cast. */
export async function openEndpoint(
  cast: Cast,
  name: string,
  { account, on, autoAnswer, media, impair }: OpenOptions,
): Promise<SipEndpoint> {
  const { clock, settings } = cast.session;
  const isShared = on instanceof SipEndpoint;
  const host = isShared ? actorOf(on).host : await SipHost.open(on, clock, settings.sip);
  let agent: SipAgent;
  try {
    agent = new SipAgent(name, cast, host, account, { autoAnswer, media });
  } catch (error) {
    if (!isShared && host instanceof SipHost) await host.close();
    throw error;
  }
  if (impair !== undefined) agent.impair(impair);
  if (host.stunServer && media !== false) await agent.mediaPorts.prepare();
  return new SipEndpoint(agent);
}

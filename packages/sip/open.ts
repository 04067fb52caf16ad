import { actorOf, type Cast } from '#core';
import { SipAgent } from './agent/agent.ts';
import { SipHost } from './agent/host.ts';
import type { SipAccount, SipNetwork } from './agent/network.ts';
import { SipEndpoint } from './steps/endpoint.ts';

export interface OpenOptions {
  readonly account: SipAccount;
  /** The network to open a new port on, or a party whose port and connections are shared. */
  readonly on: SipNetwork | SipEndpoint;
  readonly autoAnswer?: boolean | undefined;
}

/** Opens a party. It is closed with its cast. */
export async function openEndpoint(
  cast: Cast,
  name: string,
  { account, on, autoAnswer }: OpenOptions,
): Promise<SipEndpoint> {
  const { clock, settings } = cast.session;
  if (on instanceof SipEndpoint)
    return new SipEndpoint(new SipAgent(name, cast, actorOf(on).host, account, autoAnswer));
  const host = await SipHost.open(on, clock, settings.sip.disableTcp);
  try {
    return new SipEndpoint(new SipAgent(name, cast, host, account, autoAnswer));
  } catch (error) {
    await host.close();
    throw error;
  }
}

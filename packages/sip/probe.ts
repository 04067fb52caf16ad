import {
  Cast,
  DEFAULT_SETTINGS,
  formatAddress,
  mergeSettings,
  messageOf,
  Session,
  actorOf,
  type Address,
  type Transport,
} from '#core';
import { udpPortIsClosed } from '#net';
import type { SipNetwork } from './agent/network.ts';
import { options } from './build/builder.ts';
import { response } from './match/template.ts';
import { openEndpoint } from './open.ts';

const PROBE_TIMEOUT = 10_000;
const REFUSAL_WAIT = 100;

export type ProbeResult =
  | {
      readonly reachable: true;
      readonly address: Address;
      readonly transport: Transport;
      readonly userAgent: string | undefined;
    }
  | { readonly reachable: false; readonly reason: string };

async function ask(cast: Cast, network: SipNetwork, timeout: number): Promise<ProbeResult> {
  const prober = await openEndpoint(cast, 'probe', { account: { user: 'offhook' }, on: network });
  const { firstHops, stack } = actorOf(prober).host;
  const [first] = firstHops;
  if (
    firstHops.length === 1 &&
    first?.transport === 'udp' &&
    (await udpPortIsClosed(first.address, stack.sockets.local.host, REFUSAL_WAIT))
  ) {
    return { reachable: false, reason: `UDP port ${formatAddress(first.address)} is closed` };
  }
  let reason = '';
  for (const { address, transport, name } of firstHops) {
    const own =
      firstHops.length === 1
        ? {}
        : {
            destination: transport === 'udp' ? address : { host: name ?? address.host, port: address.port },
            transport,
          };
    const sent = await prober
      .sendRequest(options(), { ...own, timeout: timeout / firstHops.length })
      .allow('Transport Failure');
    const result =
      sent.output === 'OK'
        ? await prober
            .waitResponse(response(), { timeout: timeout / firstHops.length, lenient: true })
            .allow('Timeout', 'Transport Failure')
        : sent;
    if (result.output === 'OK')
      return {
        reachable: true,
        address,
        transport,
        userAgent: result.message.header('Server') ?? result.message.header('User-Agent'),
      };
    const silent = `${formatAddress(address)} did not answer OPTIONS over ${transport.toUpperCase()}. If it never does, set sip.probe to false`;
    reason ||= result.output === 'Timeout' ? silent : result.reason;
  }
  return { reachable: false, reason };
}

/** Finds out whether anything speaks SIP at the device's address. Any response to an OPTIONS will do. */
export async function probeDevice(network: SipNetwork, timeout: number = PROBE_TIMEOUT): Promise<ProbeResult> {
  const session = new Session({
    detail: false,
    stacks: false,
    settings: mergeSettings(DEFAULT_SETTINGS, { sip: { lenient: true } }),
  });
  try {
    return await ask(new Cast(session), network, timeout);
  } catch (error) {
    return { reachable: false, reason: messageOf(error).split('\n')[0] ?? '' };
  } finally {
    await session.close(true);
  }
}

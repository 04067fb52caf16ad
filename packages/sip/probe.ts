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
import type { SipEndpoint } from './steps/endpoint.ts';
import type { Hop } from './transport/flow.ts';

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

async function askAt(prober: SipEndpoint, hop: Hop, isOnly: boolean, timeLeft: () => number): Promise<ProbeResult> {
  const { address, transport, name = address.host } = hop;
  const way = isOnly
    ? {}
    : { destination: transport === 'udp' ? address : { host: name, port: address.port }, transport };
  const sent = await prober.sendRequest(options(), { ...way, timeout: timeLeft() }).allow('Transport Failure');
  if (sent.output !== 'OK') return { reachable: false, reason: sent.reason };
  const result = await prober.waitResponse(response(), { timeout: timeLeft() }).allow('Timeout', 'Transport Failure');
  if (result.output === 'OK') {
    return {
      reachable: true,
      address,
      transport,
      userAgent: result.message.header('Server') ?? result.message.header('User-Agent'),
    };
  }
  const silent = `${formatAddress(address)} did not answer OPTIONS over ${transport.toUpperCase()}. If it never does, set sip.probe to false`;
  return { reachable: false, reason: result.output === 'Timeout' ? silent : result.reason };
}

async function ask(cast: Cast, network: SipNetwork, timeout: number): Promise<ProbeResult> {
  const { clock } = cast.session;
  // Opening the party may already spend time on a connection that never stands.
  const deadline = clock.now() + timeout;
  const prober = await openEndpoint(cast, 'probe', { account: { user: 'offhook' }, on: network });
  const { firstHops, stack } = actorOf(prober).host;
  let first: ProbeResult | undefined;
  for (const [index, hop] of firstHops.entries()) {
    const share = clock.now() + (deadline - clock.now()) / (firstHops.length - index);
    const closed =
      hop.transport === 'udp' && (await udpPortIsClosed(hop.address, stack.sockets.local.host, REFUSAL_WAIT));
    const result: ProbeResult = closed
      ? { reachable: false, reason: `UDP port ${formatAddress(hop.address)} is closed` }
      : await askAt(prober, hop, firstHops.length === 1, () => Math.max(1, share - clock.now()));
    if (result.reachable) return result;
    first ??= result;
  }
  return first ?? { reachable: false, reason: 'it has no address' };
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

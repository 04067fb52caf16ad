import { isIP } from 'node:net';
import type { Address, JournalRecord } from '#core';
import type { PcapPacket } from '#net';
import { exchangesOf, plainHost, type Exchange } from './exchanges.ts';

const STANDARD_PORTS: ReadonlyMap<string, number> = new Map([
  ['sip', 5060],
  ['http', 80],
]);
/** Added to a port that Wireshark would try before the standard one. */
const PORT_SHIFT = 50_000;
/** A test may try to send more, but that never reaches the wire. */
const MAX_DATAGRAM = 65_507;

/**
 * The journal's messages as plain packets. Wireshark picks a dissector by port, the lower one first, and would take
 * plain SIP on 5061 for TLS. So the far end of every flow gets its protocol's standard port.
 */
export function packetsOf({ entries }: JournalRecord): PcapPacket[] {
  const farEnds = new Map<string, string>();
  return exchangesOf(entries).flatMap((exchange) => {
    const { time, protocol, direction, transport, bytes } = exchange.message;
    if (transport === 'udp' && bytes.length > MAX_DATAGRAM) return [];
    const [local, remote] = endsOf(exchange);
    // Between two of our parties, each is the other's far end; the first message decides.
    const flow = [protocol, transport, ...[keyOf(local), keyOf(remote)].toSorted()].join(' ');
    const isFirst = !farEnds.has(flow);
    if (isFirst) farEnds.set(flow, keyOf(remote));
    const remoteIsFar = farEnds.get(flow) === keyOf(remote);
    const [near, far] = standardize(remoteIsFar ? [local, remote] : [remote, local], STANDARD_PORTS.get(protocol));
    const carrier = transport === 'udp' ? 'udp' : 'tcp';
    const outward: PcapPacket = { time, transport: carrier, source: near, destination: far, payload: bytes };
    if (remoteIsFar === (direction === 'sent')) return [outward];
    // Wireshark tries first the port that a connection was opened to, so an empty packet opens it from the near end.
    const opening = isFirst && carrier === 'tcp' && STANDARD_PORTS.has(protocol);
    const inward = { ...outward, source: far, destination: near };
    return opening ? [{ ...outward, payload: new Uint8Array() }, inward] : [inward];
  });
}

/** Local, then remote; both IP addresses of one family, as a packet needs them. */
function endsOf({ message: { local, remote }, receipt }: Exchange): [Address, Address] {
  const remoteHost = isIP(plainHost(remote.host)) ? plainHost(remote.host) : '0.0.0.0';
  // A socket bound to a wildcard does not know its address, but a party that heard from it does.
  const localHost = plainHost((receipt?.remote ?? local).host);
  const unknown = isIP(remoteHost) === 6 ? '::' : '0.0.0.0';
  return [
    { host: isIP(localHost) === isIP(remoteHost) ? localHost : unknown, port: local.port },
    { host: remoteHost, port: remote.port },
  ];
}

function standardize([near, far]: readonly [Address, Address], port: number | undefined): [Address, Address] {
  if (port === undefined) return [near, far];
  const inTheWay = near.port < port || (near.port === port && near.host === far.host);
  return [inTheWay ? { ...near, port: near.port + PORT_SHIFT } : near, { ...far, port }];
}

function keyOf({ host, port }: Address): string {
  return `${host} ${port}`;
}
